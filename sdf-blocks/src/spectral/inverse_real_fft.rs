use std::fmt;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner};

use crate::Complex32;

/// Turns the bins of a [`RealFft`](crate::RealFft) back into `N` real samples.
///
/// A real signal has no imaginary part at 0 Hz or at half the sample rate, so those are ignored.
///
/// - **Rates:** `N / 2 + 1` in, `N` out. Stateless.
/// - **Delay:** none.
/// - **Gain:** it does not scale, so the two transforms in a row multiply by `N`.
///
/// ```
/// use sdf_blocks::{Complex32, InverseRealFft};
///
/// let inverse: InverseRealFft<4> = InverseRealFft::new();
/// let bins = [0.0, 2.0, 0.0].map(Complex32::from);
/// let mut y = [0.0; 4];
/// inverse.fire(&bins, &mut y, &mut vec![Complex32::ZERO; inverse.scratch()]);
/// assert_eq!(y, [4.0, 0.0, -4.0, 0.0]);
/// ```
#[derive(Clone)]
pub struct InverseRealFft<const N: usize> {
    plan: Arc<dyn ComplexToReal<f32>>,
}

impl<const N: usize> InverseRealFft<N> {
    /// Makes the transform from bins to samples.
    #[must_use]
    pub fn new() -> Self {
        const { assert!(N > 0, "a transform must have at least 1 sample") };
        Self { plan: RealFftPlanner::new().plan_fft_inverse(N) }
    }

    /// How much working space `fire` needs.
    #[must_use]
    pub fn scratch(&self) -> usize {
        N / 2 + 1 + self.plan.get_scratch_len()
    }
}

impl<const N: usize> Default for InverseRealFft<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> fmt::Debug for InverseRealFft<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "InverseRealFft<{N}>")
    }
}

#[sdf_core::block]
impl<const N: usize> InverseRealFft<N> {
    /// Transforms each `N / 2 + 1` of the `bins` into `N` samples of `y`.
    #[weight(N as f64 * 0.11 * (N + 1).ilog2() as f64)]
    pub fn fire(
        &self,
        #[rate(N / 2 + 1)] bins: &[Complex32],
        #[rate(N)] y: &mut [f32],
        #[scratch(self.scratch())] scratch: &mut [Complex32],
    ) {
        // The plan overwrites its input, so it gets a copy.
        let (copy, scratch) = scratch.split_at_mut(N / 2 + 1);
        for (bins, y) in bins.chunks_exact(N / 2 + 1).zip(y.chunks_exact_mut(N)) {
            copy.copy_from_slice(bins);
            copy[0].im = 0.0;
            if N.is_multiple_of(2) {
                copy[N / 2].im = 0.0;
            }
            self.plan.process_with_scratch(copy, y, scratch).expect("too little scratch space");
        }
    }
}
