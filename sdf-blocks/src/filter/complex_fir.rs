use alloc::vec::Vec;

use super::taps::{Extent, TapCountError};
use crate::{Complex32, Fir};

/// Outputs computed at a time, on the stack.
const PASS: usize = 128;

/// A FIR filter with complex taps, which may keep one output in `DECIMATION`.
///
/// It can tell positive frequencies from negative ones, at twice the cost of a [`Fir`].
///
/// - **Rates:** `DECIMATION` in, 1 out. Stateless.
/// - **Delay:** `(taps.len() - 1) / 2` input samples, for taps of linear phase.
/// - **Gain:** the sum of the taps, at 0 Hz.
///
/// ```
/// use sdf_blocks::{Complex32, ComplexFir};
///
/// let quarter_turn: ComplexFir = ComplexFir::new(&[Complex32::I]);
/// let mut y = [Complex32::ZERO];
/// quarter_turn.fire(&[Complex32::new(2.0, 1.0)], &mut y);
/// assert_eq!(y, [Complex32::new(-1.0, 2.0)]);
/// ```
#[derive(Clone, Debug)]
pub struct ComplexFir<const DECIMATION: usize = 1> {
    re: Fir<Complex32, DECIMATION>,
    im: Fir<Complex32, DECIMATION>,
    extent: Extent,
}

impl<const DECIMATION: usize> ComplexFir<DECIMATION> {
    /// Makes the filter whose impulse response is `taps`.
    #[must_use]
    pub fn new(taps: &[Complex32]) -> Self {
        let (re, im): (Vec<f32>, Vec<f32>) = taps.iter().map(|tap| (tap.re, tap.im)).unzip();
        Self { re: Fir::new(&re), im: Fir::new(&im), extent: Extent::of(taps, Into::into) }
    }

    /// Takes new taps, without allocating.
    ///
    /// # Errors
    ///
    /// If they are not as many as the filter was made with.
    pub fn set_taps(&mut self, taps: &[Complex32]) -> Result<(), TapCountError> {
        self.extent.update(taps, Into::into)?;
        self.load(taps);
        Ok(())
    }

    /// Hands the kernels as many taps as they have.
    pub(super) fn load(&mut self, taps: &[Complex32]) {
        self.re.load(taps, |tap| tap.re);
        self.im.load(taps, |tap| tap.im);
    }

    /// How many earlier samples the input of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.re.history()
    }
}

#[sdf_core::block]
impl<const DECIMATION: usize> ComplexFir<DECIMATION> {
    /// Filters `x`, which starts with the history, into `y`.
    #[group_delay(self.extent.delay)]
    pub fn fire(
        &self,
        #[rate(DECIMATION)]
        #[history(self.history())]
        x: &[Complex32],
        #[rate(1)] y: &mut [Complex32],
    ) {
        let mut by_im = [Complex32::ZERO; PASS];
        for (pass, y) in y.chunks_mut(PASS).enumerate() {
            let x = &x[pass * PASS * DECIMATION..][..self.history() + y.len() * DECIMATION];
            self.re.fire(x, y);
            self.im.fire(x, &mut by_im[..y.len()]);
            for (y, by_im) in y.iter_mut().zip(&by_im) {
                *y += Complex32::new(-by_im.im, by_im.re);
            }
        }
    }
}
