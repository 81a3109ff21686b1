use crate::oscillator::{Oscillator, cycles_per_sample, phase_of};
use crate::{Complex32, design};

/// Moves the spectrum up by a frequency: `y[n] = x[n] exp(2πi frequency n)`.
///
/// The phase is a 64-bit integer, so neither it nor the amplitude drifts.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{Complex32, Mixer};
///
/// // Down by 25 kHz, at 100 kS/s.
/// let mut mixer = Mixer::from_hertz(-25e3, 100e3)?;
/// assert_eq!([Complex32::ONE, Complex32::I].map(|x| mixer.fire(x)), [Complex32::ONE; 2]);
/// # Ok::<(), sdf_blocks::design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mixer {
    oscillator: Oscillator,
    step: u64,
}

impl Mixer {
    /// Makes the mixer for a shift of `hertz` at `rate` samples a second; a negative one moves down.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive, or the shift is more than half of it.
    pub fn from_hertz(hertz: f64, rate: f64) -> Result<Self, design::Error> {
        cycles_per_sample(hertz, rate).map(Self::new)
    }

    /// Makes the mixer for a shift of `frequency` cycles per sample, **not hertz**. Whole cycles
    /// make no difference, so `Mixer::new(-25e3)` shifts nothing.
    #[must_use]
    pub fn new(frequency: f64) -> Self {
        Self { oscillator: Oscillator::default(), step: phase_of(frequency) }
    }

    /// Retunes to `frequency` cycles per sample, without a jump in phase.
    pub fn set_frequency(&mut self, frequency: f64) {
        self.step = phase_of(frequency);
    }
}

#[sdf_core::block]
impl Mixer {
    /// Mixes one sample.
    #[weight(0.6)]
    pub fn fire(&mut self, x: Complex32) -> Complex32 {
        let y = x * self.oscillator.value();
        self.oscillator.turn(self.step);
        y
    }

    /// Turns the oscillator back to phase 0.
    #[reset]
    pub fn reset(&mut self) {
        self.oscillator = Oscillator::default();
    }
}
