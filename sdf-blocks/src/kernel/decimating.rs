//! Decimation: dot products that share their loads.
//!
//! Plain dot products are bound by their unaligned loads. But every few outputs the window has moved
//! on by a whole number of lines, the stride. Such outputs read the same vectors, for lines of taps
//! that lie one stride apart. They are therefore computed side by side, comb by comb, as in
//! [`sliding`](super::sliding).

use alloc::vec::Vec;

use fearless_simd::{dispatch, prelude::*};

use super::LINE;
use super::dot::{Branches, Steps, store};
use crate::Sample;

#[derive(Clone, Debug)]
pub(crate) struct Decimating<T, const DECIMATION: usize> {
    taps: Branches<T>,
    /// The first lines of the groups of three, two and one lines of taps, each a stride apart.
    groups: [Vec<u32>; 3],
}

impl<T: Sample, const DECIMATION: usize> Decimating<T, DECIMATION> {
    /// Floats from one window to the next.
    const STEP: usize = DECIMATION * T::PARTS;
    /// After this many outputs, the window has moved on by `STRIDE` lines.
    const PERIOD: usize = (LINE >> Self::STEP.trailing_zeros()).next_power_of_two();
    const STRIDE: usize = Self::PERIOD * Self::STEP / LINE;

    pub(crate) fn new(taps: &[f32]) -> Self {
        let (taps, mut groups) = (Branches::new(taps, 1, 1), [const { Vec::new() }; 3]);
        for mut line in 0..Self::STRIDE.min(taps.lines.len()) {
            for (firsts, size) in groups.iter_mut().zip([3, 2, 1]) {
                while line + (size - 1) * Self::STRIDE < taps.lines.len() {
                    firsts.push(line as u32);
                    line += size * Self::STRIDE;
                }
            }
        }
        Self { taps, groups }
    }

    /// Takes as many taps as `new` did.
    pub(crate) fn set_taps<Tap: Copy>(&mut self, taps: &[Tap], value: fn(Tap) -> f32) {
        self.taps.set_taps(taps, 1, value);
    }

    #[inline]
    pub(crate) fn history(&self) -> usize {
        self.taps.window() - 1
    }

    #[inline(never)]
    pub(crate) fn filter(&self, x: &[T], y: &mut [T]) {
        // With less than two lines to a comb there is little to share.
        if self.taps.lines.len() < 2 * Self::STRIDE {
            self.taps.apply(0, x, y, Steps { x_step: DECIMATION, y_step: 1 });
        } else {
            dispatch!(super::level(), simd => self.run(simd, T::floats(x), T::floats_mut(y)));
        }
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, x: &[f32], y: &mut [f32]) {
        let (len, mut done) = (y.len() / T::PARTS, 0);
        while done < len {
            let (x, y) = (&x[done * Self::STEP..], &mut y[done * T::PARTS..]);
            done += match (len - done) / Self::PERIOD {
                8.. => self.outputs::<S, 8>(simd, x, y, Self::PERIOD),
                4.. => self.outputs::<S, 4>(simd, x, y, Self::PERIOD),
                _ => self.outputs::<S, 1>(simd, x, y, len - done),
            };
        }
    }

    /// From each of the first `starts` outputs on, computes `N` that lie a period apart. Returns how
    /// many that makes.
    #[inline(always)]
    fn outputs<S: Simd, const N: usize>(
        &self,
        simd: S,
        x: &[f32],
        y: &mut [f32],
        starts: usize,
    ) -> usize {
        for start in 0..starts {
            let x = x[start * Self::STEP..].as_chunks().0;
            let mut sums = [S::f32s::splat(simd, 0.0); N];
            self.add::<S, N, 3>(simd, x, &mut sums);
            self.add::<S, N, 2>(simd, x, &mut sums);
            self.add::<S, N, 1>(simd, x, &mut sums);
            store::<S, N>(sums, T::PARTS, &mut y[start * T::PARTS..], Self::PERIOD * T::PARTS);
        }
        N * starts
    }

    /// Adds the products of the groups of `SIZE` lines. The compiler merges the loads that repeat.
    #[inline(always)]
    fn add<S: Simd, const N: usize, const SIZE: usize>(
        &self,
        simd: S,
        x: &[[f32; LINE]],
        sums: &mut [S::f32s; N],
    ) {
        let (width, stride) = (S::f32s::LEN, Self::STRIDE);
        for first in self.groups[3 - SIZE].iter().map(|&first| first as usize) {
            let taps = &self.taps.lines[first..first + (SIZE - 1) * stride + 1];
            let x = &x[first..first + (N + SIZE - 2) * stride + 1];
            for part in 0..LINE / width {
                for (n, sum) in sums.iter_mut().enumerate() {
                    for k in 0..SIZE {
                        let taps =
                            S::f32s::from_slice(simd, &taps[k * stride].0[part * width..][..width]);
                        let samples = &x[(n + k) * stride][part * width..][..width];
                        *sum = S::f32s::from_slice(simd, samples).mul_add(taps, *sum);
                    }
                }
            }
        }
    }
}
