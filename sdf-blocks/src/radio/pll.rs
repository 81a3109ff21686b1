use core::f64::consts::TAU;

use crate::Complex32;
use crate::elementary::argument;
use crate::oscillator::{Oscillator, coarse_phase_of};

/// A phase-locked loop of second order, which gives a clean copy of the carrier in its input.
///
/// The detector is the angle between the two, so the amplitude does not matter. Through silence,
/// and samples that are not finite, the loop coasts.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none once locked, at any steady frequency.
/// - **Gain:** the output has an amplitude of 1.
///
/// ```
/// use sdf_blocks::{Pll, Tone};
///
/// let (mut tone, mut pll) = (Tone::new(0.11, 5.0), Pll::new(0.1, 0.02));
/// for _ in 0..1000 {
///     pll.fire(tone.fire());
/// }
/// assert!((pll.frequency() - 0.11).abs() < 1e-6);
/// ```
#[derive(Clone, Debug)]
pub struct Pll {
    oscillator: Oscillator,
    frequency: f64,
    /// The frequency that the loop starts at.
    start: f64,
    /// From an error in radians to turns, and to turns per sample.
    proportional: f64,
    integral: f64,
}

impl Pll {
    /// Makes a loop that starts at `frequency` and has a one-sided noise bandwidth of `bandwidth`,
    /// both in cycles per sample. The damping is 1/√2, and the bandwidth should stay below 0.1.
    #[must_use]
    pub fn new(frequency: f64, bandwidth: f64) -> Self {
        let oscillator = Oscillator::default();
        let mut pll =
            Self { oscillator, frequency, start: frequency, proportional: 0.0, integral: 0.0 };
        pll.set_bandwidth(bandwidth);
        pll
    }

    /// Changes the noise bandwidth, and keeps the phase and the frequency that the loop has found.
    pub fn set_bandwidth(&mut self, bandwidth: f64) {
        // At this damping the natural frequency is 4√2 / 3 times the noise bandwidth.
        let proportional = 8.0 / 3.0 * bandwidth;
        self.proportional = proportional / TAU;
        self.integral = proportional * proportional / 2.0 / TAU;
    }

    /// Makes the loop go on from `frequency` without a jump in phase, and start there after a reset.
    pub fn set_frequency(&mut self, frequency: f64) {
        self.frequency = frequency;
        self.start = frequency;
    }

    /// The frequency that the loop has found, in cycles per sample.
    #[must_use]
    pub fn frequency(&self) -> f64 {
        self.frequency
    }
}

#[sdf_core::block]
impl Pll {
    /// Gives the carrier for this sample, and then learns from the sample.
    #[weight(45)]
    pub fn fire(&mut self, x: Complex32) -> Complex32 {
        let carrier = self.oscillator.value();
        let angle = argument(x * carrier.conj());
        let error = if angle.is_nan() { 0.0 } else { f64::from(angle) };
        self.frequency += self.integral * error;
        // Frequencies a whole cycle per sample apart are the same, and noise must not carry it off.
        if self.frequency.abs() > 0.5 {
            self.frequency -= libm::round(self.frequency);
        }
        self.oscillator.turn(coarse_phase_of(self.frequency + self.proportional * error));
        carrier
    }

    /// Goes back to phase 0 and to the frequency that it was given.
    #[reset]
    pub fn reset(&mut self) {
        self.oscillator = Oscillator::default();
        self.frequency = self.start;
    }
}
