use alloc::vec::Vec;

use crate::channels::Float;
use crate::filter::taps::Extent;
use crate::{Complex32, Real, TapCountError};

/// The most taps in one sum. A longer filter adds up segments, which keeps its rounding below 0.1 %.
const SEGMENT: usize = 4096;

/// [`Resampler`](crate::Resampler) for any [`Real`] token: changes the sample rate by `UP / DOWN`.
///
/// Each channel has the same bits for every number of lanes and at every SIMD level. For a single
/// channel of `f32`, the block at the root is faster.
///
/// - **Rates:** `DOWN` in, `UP` out. Stateless.
/// - **Delay:** `(taps.len() - 1) / (2 UP)` input samples, for symmetric taps.
/// - **Gain:** the sum of the taps over `UP`, at 0 Hz.
///
/// ```
/// use sdf_blocks::generic::Resampler;
///
/// // Straight lines between the samples, read at 3/2 of the rate.
/// let resampler: Resampler<f64, 3, 2> = Resampler::new(&[1.0, 2.0, 3.0, 2.0, 1.0]);
/// let mut y = [0.0; 6];
/// // One sample of history comes first.
/// resampler.fire(&[0.0, 1.0, 2.0, 3.0, 4.0], &mut y);
/// assert_eq!(y, [1.0, 3.0, 5.0, 7.0, 9.0, 11.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Resampler<T: Real, const UP: usize, const DOWN: usize> {
    taps: Vec<T::Scalar>,
    extent: Extent,
}

/// [`Fir`](crate::Fir) for any [`Real`] token: a [`Resampler`] that keeps one output in `DECIMATION`.
///
/// ```
/// let fir: sdf_blocks::generic::Fir<f64> = sdf_blocks::generic::Fir::new(&[0.1, 0.2]);
/// let mut y = [0.0; 2];
/// fir.fire(&[0.0, 1.0, 0.0], &mut y);
/// assert_eq!(y, [0.1, 0.2]);
/// ```
pub type Fir<T, const DECIMATION: usize = 1> = Resampler<T, 1, DECIMATION>;

/// [`Interpolator`](crate::Interpolator) for any [`Real`] token: a [`Resampler`] that keeps every output.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Interpolator};
///
/// let hold: Interpolator<Lanes<2>, 2> = Interpolator::new(&[1.0, 1.0]);
/// let mut y = [Lanes::default(); 2];
/// hold.fire(&[Lanes([3.0, 5.0])], &mut y);
/// assert_eq!(y, [Lanes([3.0, 5.0]); 2]);
/// ```
pub type Interpolator<T, const UP: usize> = Resampler<T, UP, 1>;

impl<T: Real, const UP: usize, const DOWN: usize> Resampler<T, UP, DOWN> {
    /// Makes the resampler whose filter, at `UP` times the input rate, has these taps of `f32` or `f64`.
    #[must_use]
    pub fn new(taps: &[impl Copy + Into<f64>]) -> Self {
        const { assert!(UP > 0 && DOWN > 0, "the factors of a resampler must be at least 1") };
        let extent = Extent::of(taps, rounded);
        Self { taps: taps.iter().map(|&tap| Float::nearest(tap.into())).collect(), extent }
    }

    /// Takes new taps, without allocating.
    ///
    /// # Errors
    ///
    /// If they are not as many as the filter was made with.
    pub fn set_taps(&mut self, taps: &[impl Copy + Into<f64>]) -> Result<(), TapCountError> {
        self.extent.update(taps, rounded)?;
        for (slot, &tap) in self.taps.iter_mut().zip(taps) {
            *slot = Float::nearest(tap.into());
        }
        Ok(())
    }

    /// How many earlier samples the input of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.taps.len().saturating_sub(1) / UP
    }

    /// Computes `COUNT` firings side by side, so that their sums do not wait for each other.
    #[inline(always)]
    fn firings<const COUNT: usize>(&self, x: &[T], y: &mut [[T; UP]]) {
        for output in 0..UP {
            let mut newest = self.history() + output * DOWN / UP;
            let mut totals = [T::default(); COUNT];
            let branch = self.taps.get(output * DOWN % UP..).unwrap_or_default();
            for segment in branch.chunks(SEGMENT * UP) {
                let mut sums = [T::default(); COUNT];
                for age in 0..segment.len().div_ceil(UP) {
                    let x = &x[newest - age..][..(COUNT - 1) * DOWN + 1];
                    for n in 0..COUNT {
                        sums[n] = sums[n] + x[n * DOWN] * segment[age * UP];
                    }
                }
                for n in 0..COUNT {
                    totals[n] = totals[n] + sums[n];
                }
                newest = newest.saturating_sub(SEGMENT);
            }
            for (firing, total) in y.iter_mut().zip(totals) {
                firing[output] = total;
            }
        }
    }

    /// Does as many groups of `COUNT` firings from `start` on as `y` holds, and returns their end.
    #[inline(always)]
    fn groups<const COUNT: usize>(&self, x: &[T], y: &mut [[T; UP]], mut start: usize) -> usize {
        while start + COUNT <= y.len() {
            self.firings::<COUNT>(&x[start * DOWN..], &mut y[start..start + COUNT]);
            start += COUNT;
        }
        start
    }
}

#[sdf_core::block]
impl<T: Real, const UP: usize, const DOWN: usize> Resampler<T, UP, DOWN> {
    /// Resamples `x`, which starts with the history, into `y`.
    #[group_delay(self.extent.delay / UP as f64)]
    pub fn fire(
        &self,
        #[rate(DOWN)]
        #[history(self.history())]
        x: &[T],
        #[rate(UP)] y: &mut [T],
    ) {
        let y = y.as_chunks_mut().0;
        // The sums of a group fill up to eight vectors of 256 bits.
        let done = match size_of::<T>() {
            ..=8 => self.groups::<16>(x, y, 0),
            9..=64 => self.groups::<4>(x, y, 0),
            _ => 0,
        };
        self.groups::<1>(x, y, done);
    }
}

fn rounded(tap: impl Into<f64>) -> Complex32 {
    (tap.into() as f32).into()
}
