//! What the rounding of their state adds to the output of a chain of biquads, for an input of 1.
//!
//! A firing rounds a few sums, each about as large as the section's input or output. Those errors pass
//! through the poles of that section, and then through all later sections.

use super::analogue::{Analogue, evaluate, magnitude};
use super::rounding::MOST_SECTIONS;

/// The largest relative error of rounding to `f32`.
pub(super) const SINGLE_ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// Estimates the noise for the worst tone, with errors that are random.
pub(super) struct Noise<'a> {
    sections: &'a [Analogue],
    rounding: f64,
    /// For each section, the square of the largest value in its sums.
    levels: [f64; MOST_SECTIONS],
    /// For each section, the power gain from its errors to the end of the chain.
    gains: [f64; MOST_SECTIONS],
    /// The largest power gain of the chain.
    peak: f64,
}

impl<'a> Noise<'a> {
    /// The `sections` come from [`Analogue::of`], and their sums have the relative error `rounding`.
    pub(super) fn new(sections: &'a [Analogue], rounding: f64) -> Self {
        let zeros = [0.0; MOST_SECTIONS];
        Self { sections, rounding, levels: zeros, gains: zeros, peak: 0.0 }
    }

    /// Takes in the `bandwidth` cycles per sample around the warped frequency `t`.
    pub(super) fn visit(&mut self, t: f64, bandwidth: f64) {
        let mut before = 1.0;
        for (section, level) in self.sections.iter().zip(&mut self.levels) {
            let after = before * section.gain(t).norm_sqr();
            *level = level.max(after).max(before * size(section) * size(section));
            before = after;
        }
        self.peak = self.peak.max(before);

        // The negative frequencies count as much.
        let mut later = 2.0 * bandwidth;
        for (section, gain) in self.sections.iter().zip(&mut self.gains).rev() {
            let feedback = self.rounding * feedback(section, t);
            // Whatever the type of the sums, the sample that is passed on may be an `f32`.
            *gain += later * (feedback * feedback + SINGLE_ROUNDING * SINGLE_ROUNDING);
            later *= section.gain(t).norm_sqr();
        }
    }

    /// The RMS of the noise, as a share of the largest output.
    pub(super) fn share(&self) -> f64 {
        let power: f64 =
            self.levels.iter().zip(&self.gains).map(|(level, gain)| level * gain).sum();
        libm::sqrt(power / self.peak)
    }
}

/// A bound on the error of the output at an end of the axis, if every firing rounds the same way.
pub(super) fn stall(sections: &[Analogue], t: f64, rounding: f64) -> f64 {
    let mut input = 1.0;
    let mut error = 0.0;
    for section in sections {
        let gain = magnitude(section.gain(t));
        let largest = input * gain.max(size(section));
        error = error * gain + 4.0 * rounding * largest * feedback(section, t);
        input *= gain;
    }
    error
}

/// The gain of the digital poles alone.
fn feedback(section: &Analogue, t: f64) -> f64 {
    (1.0 + t * t) / magnitude(evaluate(section.below, t))
}

/// The larger of the digital coefficients `b0` and `b2`.
fn size(section: &Analogue) -> f64 {
    let [c0, c1, c2] = section.above;
    ((c0 + c2).abs() + c1.abs()) / 4.0
}
