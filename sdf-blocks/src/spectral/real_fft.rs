use std::fmt;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::Complex32;

/// The discrete Fourier transform of each `N` real samples, for any `N`, computed by RealFFT.
///
/// It gives the bins from 0 Hz up to half the sample rate. The others would only mirror these.
///
/// - **Rates:** `N` in, `N / 2 + 1` out. Stateless.
/// - **Delay:** none.
/// - **Gain:** a cosine of amplitude 1 gives `N / 2` in its bin, or `N` at 0 Hz and at half the
///   sample rate.
///
/// ```
/// use sdf_blocks::{Complex32, RealFft};
///
/// let fft: RealFft<4> = RealFft::new();
/// let mut bins = [Complex32::ZERO; 3];
/// fft.fire(&[1.0, 0.0, -1.0, 0.0], &mut bins, &mut vec![Complex32::ZERO; fft.scratch()]);
/// assert_eq!(bins.map(|bin| bin.re), [0.0, 2.0, 0.0]);
/// ```
#[derive(Clone)]
pub struct RealFft<const N: usize> {
    plan: Arc<dyn RealToComplex<f32>>,
}

impl<const N: usize> RealFft<N> {
    /// Makes the transform from samples to bins.
    #[must_use]
    pub fn new() -> Self {
        const { assert!(N > 0, "a transform must have at least 1 sample") };
        Self { plan: RealFftPlanner::new().plan_fft_forward(N) }
    }

    /// How much working space `fire` needs.
    #[must_use]
    pub fn scratch(&self) -> usize {
        N.div_ceil(2) + self.plan.get_scratch_len()
    }
}

impl<const N: usize> Default for RealFft<N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize> fmt::Debug for RealFft<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "RealFft<{N}>")
    }
}

#[sdf_core::block]
impl<const N: usize> RealFft<N> {
    /// Transforms each `N` samples of `x` into `N / 2 + 1` of the `bins`.
    #[weight(N as f64 * 0.11 * (N + 1).ilog2() as f64)]
    pub fn fire(
        &self,
        #[rate(N)] x: &[f32],
        #[rate(N / 2 + 1)] bins: &mut [Complex32],
        #[scratch(self.scratch())] scratch: &mut [Complex32],
    ) {
        // The plan overwrites its input, so it gets a copy.
        let (copy, scratch) = scratch.split_at_mut(N.div_ceil(2));
        let copy = &mut bytemuck::cast_slice_mut(copy)[..N];
        for (x, bins) in x.chunks_exact(N).zip(bins.chunks_exact_mut(N / 2 + 1)) {
            copy.copy_from_slice(x);
            self.plan.process_with_scratch(copy, bins, scratch).expect("too little scratch space");
        }
    }
}
