use crate::Complex32;
use crate::oscillator::{Oscillator, coarse_phase_of};

/// An FM modulator: each sample turns a carrier of amplitude 1, which starts at phase 0.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none; [`FmDemod`](crate::FmDemod) gives back each sample in its place.
/// - **Gain:** an input of 1 gives full deviation.
///
/// ```
/// use sdf_blocks::{Complex32, FmMod};
///
/// let mut modulator = FmMod::new(0.25);
/// assert_eq!([1.0, 1.0].map(|x| modulator.fire(x)), [Complex32::I, -Complex32::ONE]);
/// ```
#[derive(Clone, Debug)]
pub struct FmMod {
    deviation: f64,
    carrier: Oscillator,
}

impl FmMod {
    /// Makes the modulator for a full deviation of `deviation` cycles per sample, which is the
    /// deviation in hertz over the sample rate.
    #[must_use]
    pub fn new(deviation: f64) -> Self {
        Self { deviation, carrier: Oscillator::default() }
    }

    /// Changes the full deviation, in cycles per sample, without a jump in phase.
    pub fn set_deviation(&mut self, deviation: f64) {
        self.deviation = deviation;
    }
}

#[sdf_core::block]
impl FmMod {
    /// Modulates one sample.
    #[weight(5)]
    pub fn fire(&mut self, x: f32) -> Complex32 {
        self.carrier.turn(coarse_phase_of(f64::from(x) * self.deviation));
        self.carrier.value()
    }

    /// Turns the carrier back to phase 0.
    #[reset]
    pub fn reset(&mut self) {
        self.carrier = Oscillator::default();
    }
}
