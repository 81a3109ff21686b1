//! The token that carries several channels.

use core::ops::{Add, Mul, Sub};

use crate::channels::Channels;
use crate::sample::Parts;

/// One sample of each of `N` channels.
///
/// A recursive filter must finish one sample before it starts on the next, so a single channel
/// cannot fill a vector. On `Lanes` it runs one channel to a SIMD lane, and each channel gets the
/// bits that the same block gives on `f32`. A multiple of 8 channels is fastest.
///
/// [`ToLanes`](crate::ToLanes) and [`JoinLanes`](crate::JoinLanes) make these tokens, and the
/// arithmetic and filters for them are in [`generic`](crate::generic). The operators work channel by channel.
///
/// ```
/// use sdf_blocks::Lanes;
///
/// let stereo = Lanes([1.0, -2.0]);
/// assert_eq!(stereo * 0.5 + Lanes([10.0; 2]), Lanes([10.5, 9.0]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(transparent)]
pub struct Lanes<const N: usize>(pub [f32; N]);

impl<const N: usize> Lanes<N> {
    #[inline(always)]
    fn zip(mut self, other: Self, join: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..N {
            self.0[lane] = join(self.0[lane], other.0[lane]);
        }
        self
    }
}

impl<const N: usize> Default for Lanes<N> {
    #[inline(always)]
    fn default() -> Self {
        Self([0.0; N])
    }
}

impl<const N: usize> Add for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, f32::add)
    }
}

impl<const N: usize> Sub for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, f32::sub)
    }
}

impl<const N: usize> Mul for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.zip(other, f32::mul)
    }
}

impl<const N: usize> Mul<f32> for Lanes<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Self([factor; N])
    }
}

impl<const N: usize> Channels for Lanes<N> {
    type Part = f32;
    type Precise = [f64; N];
    const PRECISE_ZERO: [f64; N] = [0.0; N];

    #[inline(always)]
    fn parts(&self) -> &[f32] {
        &self.0
    }

    #[inline(always)]
    fn parts_mut(&mut self) -> &mut [f32] {
        &mut self.0
    }

    #[inline(always)]
    fn times(self, factor: f32) -> Self {
        self * factor
    }

    #[inline(always)]
    fn times_plus(mut self, factor: f32, term: Self) -> Self {
        // No closure, which could be left out of line and so without the CPU's multiply-add.
        for lane in 0..N {
            self.0[lane] = self.0[lane].scale_add(factor, term.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn has_faint_channel(&self) -> bool {
        // Without an early exit, this is one test of a whole vector.
        let mut any = false;
        for lane in 0..N {
            any |= self.0[lane].is_faint();
        }
        any
    }

    #[inline(always)]
    fn is_faint_at(&self, lane: usize) -> bool {
        self.0[lane].is_faint()
    }

    #[inline(always)]
    fn clear_faint(&mut self) {
        *self = self.zip(*self, zero_if_faint);
    }

    #[inline(always)]
    fn clear_faded(self, near: &mut Self, far: &mut Self) {
        // Floats are all faint if the union of their bits is.
        let union = |a: f32, b: f32| f32::from_bits(a.to_bits() | b.to_bits());
        let all = self.zip(*near, union).zip(*far, union);
        *near = near.zip(all, zero_if_faint);
        *far = far.zip(all, zero_if_faint);
    }
}

#[inline(always)]
fn zero_if_faint(part: f32, level: f32) -> f32 {
    if level.is_faint() { 0.0 } else { part }
}
