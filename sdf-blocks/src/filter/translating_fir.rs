use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;

use super::taps::{Extent, TapCountError};
use crate::oscillator::{Oscillator, phase_of};
use crate::{Complex32, ComplexFir};

/// Picks out a channel: moves its centre to 0 Hz, filters, and keeps one output in `DECIMATION`.
///
/// The result is that of a [`Mixer`](crate::Mixer) and a [`Fir`](crate::Fir), but the oscillator
/// runs at the output rate. Its phase is an integer, so it neither drifts nor depends on how the
/// input is cut up.
///
/// - **Rates:** `DECIMATION` in, 1 out. Stateful.
/// - **Delay:** `(taps.len() - 1) / 2` input samples, for symmetric taps.
/// - **Gain:** the sum of the taps, at the centre.
///
/// ```
/// use sdf_blocks::{Complex32, Tone, TranslatingFir};
///
/// let mut channel: TranslatingFir<2> = TranslatingFir::new(&[0.5, 0.5], 0.1);
/// let mut tone = Tone::new(0.1, 1.0);
/// let mut x = vec![Complex32::ZERO; channel.history()];
/// x.extend((0..8).map(|_| -> Complex32 { tone.fire() }));
/// let mut y = [Complex32::ZERO; 4];
/// channel.fire(&x, &mut y);
/// assert!((y[3] - 1.0).norm() < 1e-6);
/// ```
#[derive(Clone, Debug)]
pub struct TranslatingFir<const DECIMATION: usize = 1> {
    bandpass: ComplexFir<DECIMATION>,
    oscillator: Oscillator,
    step: u64,
    lowpass: Vec<f32>,
    extent: Extent,
    centre: f64,
    /// Working space for the taps of `bandpass`.
    shifted: Vec<Complex32>,
}

impl<const DECIMATION: usize> TranslatingFir<DECIMATION> {
    /// Makes the filter from low-pass `taps`, for the channel at `centre` cycles per input sample.
    #[must_use]
    pub fn new(taps: &[f32], centre: f64) -> Self {
        let shifted = vec![Complex32::ZERO; taps.len()];
        let mut filter = Self {
            bandpass: ComplexFir::new(&shifted),
            oscillator: Oscillator::default(),
            step: 0,
            lowpass: taps.to_vec(),
            extent: Extent::of(taps, Into::into),
            centre,
            shifted,
        };
        filter.set_centre(centre);
        filter
    }

    /// Retunes to `centre` cycles per input sample, without allocating. The oscillator keeps its phase.
    pub fn set_centre(&mut self, centre: f64) {
        for (k, (shifted, &tap)) in self.shifted.iter_mut().zip(&self.lowpass).enumerate() {
            let (sin, cos) = libm::sincos(TAU * centre * k as f64);
            *shifted = Complex32::new((f64::from(tap) * cos) as f32, (f64::from(tap) * sin) as f32);
        }
        self.bandpass.load(&self.shifted);
        self.step = phase_of(-centre).wrapping_mul(DECIMATION as u64);
        self.centre = centre;
    }

    /// Takes new low-pass taps, without allocating. The oscillator keeps its phase.
    ///
    /// # Errors
    ///
    /// If they are not as many as the filter was made with.
    pub fn set_taps(&mut self, taps: &[f32]) -> Result<(), TapCountError> {
        self.extent.update(taps, Into::into)?;
        self.lowpass.copy_from_slice(taps);
        self.set_centre(self.centre);
        Ok(())
    }

    /// How many earlier samples the input of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.bandpass.history()
    }
}

#[sdf_core::block]
impl<const DECIMATION: usize> TranslatingFir<DECIMATION> {
    /// Filters `x`, which starts with the history, into `y`.
    #[group_delay(self.extent.delay)]
    pub fn fire(
        &mut self,
        #[rate(DECIMATION)]
        #[history(self.history())]
        x: &[Complex32],
        #[rate(1)] y: &mut [Complex32],
    ) {
        self.bandpass.fire(x, y);
        for y in y {
            *y *= self.oscillator.value();
            self.oscillator.turn(self.step);
        }
    }

    /// Turns the oscillator back to phase 0.
    #[reset]
    pub fn reset(&mut self) {
        self.oscillator = Oscillator::default();
    }
}
