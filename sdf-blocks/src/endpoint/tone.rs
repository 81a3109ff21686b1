use core::marker::PhantomData;

use crate::oscillator::{Oscillator, cycles_per_sample, phase_of};
use crate::{Sample, design};

/// An endless tone: `amplitude exp(2πi frequency n)`, or the cosine that is its real part.
///
/// The phase is a 64-bit integer. After 10^9 samples it is still within 10^-7 of a cycle.
///
/// - **Rates:** 1 out.
///
/// ```
/// // 12 kHz at 48 kHz, with an amplitude of 2.
/// let mut tone: sdf_blocks::Tone<f32> = sdf_blocks::Tone::from_hertz(12e3, 48e3, 2.0)?;
/// assert_eq!([(); 4].map(|()| tone.fire()), [2.0, 0.0, -2.0, 0.0]);
/// # Ok::<(), sdf_blocks::design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tone<T> {
    /// The amplitude, which may be changed between the calls of a graph.
    pub amplitude: f32,
    oscillator: Oscillator,
    step: u64,
    /// The phase of the first sample.
    start: u64,
    sample: PhantomData<T>,
}

impl<T: Sample> Tone<T> {
    /// Makes a tone of `hertz` at `rate` samples a second.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive, or the frequency is more than half of it.
    pub fn from_hertz(hertz: f64, rate: f64, amplitude: f32) -> Result<Self, design::Error> {
        Ok(Self::new(cycles_per_sample(hertz, rate)?, amplitude))
    }

    /// Makes a tone of `frequency` cycles per sample, **not hertz**. Whole cycles make no
    /// difference, so `Tone::new(440.0, 1.0)` is a constant.
    #[must_use]
    pub fn new(frequency: f64, amplitude: f32) -> Self {
        let oscillator = Oscillator::default();
        Self { amplitude, oscillator, step: phase_of(frequency), start: 0, sample: PhantomData }
    }

    /// Sets the phase of the next sample, in cycles. A sine starts at -0.25.
    #[must_use]
    pub fn with_phase(mut self, phase: f64) -> Self {
        self.start = phase_of(phase);
        self.reset();
        self
    }

    /// Retunes to `frequency` cycles per sample, without a jump in phase.
    pub fn set_frequency(&mut self, frequency: f64) {
        self.step = phase_of(frequency);
    }

    /// Moves on exactly as `samples` firings would.
    pub fn skip(&mut self, samples: u64) {
        self.oscillator.turn(self.step.wrapping_mul(samples));
    }
}

#[sdf_core::block]
impl<T: Sample> Tone<T> {
    /// Gives the next sample.
    #[weight(0.4)]
    pub fn fire(&mut self) -> T {
        let value = self.oscillator.value();
        self.oscillator.turn(self.step);
        T::from_parts(value.re, value.im) * self.amplitude
    }

    /// Goes back to phase 0, or to that of [`with_phase`](Self::with_phase).
    #[reset]
    pub fn reset(&mut self) {
        self.oscillator.phase = self.start;
    }
}
