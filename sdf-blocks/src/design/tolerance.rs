//! Holds rounded sections against the analogue ones that they stand for.
//!
//! The checks in `rounding` rely on one corner and a smooth curve. These take any poles and zeros: they
//! walk along the frequency axis in steps that shrink near each. Nothing here allocates unless a design
//! is refused, since a program may design a section where it must not.

use alloc::format;

use num_complex::Complex64;

use super::analogue::{Analogue, magnitude};
use super::noise::{Noise, SINGLE_ROUNDING, stall};
use super::rounding::{MOST_SECTIONS, is_stable, rounded};
use super::walk::{is_too_sharp, walk};
use super::{Error, PreciseSection};

/// The share of a tolerance that may be used up, since the error can be larger between two steps.
const MARGIN: f64 = 0.85;
/// The gain below which a null is held to an absolute error. That makes it 40 dB deep in `f32`, and
/// 80 dB in `f64`.
const NULL: f64 = 0.085;

/// What a design must do.
#[derive(Clone, Copy, Debug)]
pub(super) struct Specification<'a> {
    pub(super) sections: &'a [Analogue],
    /// In decibels. The pass band may be off by a tenth of it.
    pub(super) ripple: Option<f64>,
    pub(super) stop: Stop,
}

/// What is asked of the places where the gain falls to zero, and no relative error can hold.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    /// There are none but at 0 and 0.5, which rounding keeps exact.
    Ends,
    /// A null of no stated depth.
    Null,
    /// A band that is so many decibels down.
    Attenuation(f64),
}

/// The arithmetic of a kind of section, and how well it must do.
struct Precision {
    /// The largest relative error of one operation.
    rounding: f64,
    /// How far the gain may be off, as a share of itself.
    tolerance: f64,
    /// The most noise, as a share of the loudest output.
    noise: f64,
}

impl Specification<'_> {
    /// Refuses a design that misses in `f32`. `design` is its name.
    pub(super) fn require_single(&self, design: &str) -> Result<(), Error> {
        let noise = self.stop_gain().map_or(0.03, |gain| f64::min(0.03, gain / 4.0));
        let precision = Precision { rounding: SINGLE_ROUNDING, tolerance: 0.108, noise };
        self.check(&precision, |section| rounded(&section)).map_err(|fault| {
            Error(format!(
                "f32 sections could {fault}; use `design::precise_{design}` with `PreciseBiquad`"
            ))
        })
    }

    /// Refuses a design that misses in `f64`.
    pub(super) fn require_double(&self) -> Result<(), Error> {
        let precision = Precision { rounding: f64::EPSILON / 2.0, tolerance: 1.15e-3, noise: 1e-3 };
        self.check(&precision, |section| section).map_err(|fault| {
            Error(format!(
                "even f64 sections could {fault}; ask for a less sharp filter, or change the rate \
                 so that it lies further from 0 and 0.5"
            ))
        })
    }

    fn check(
        &self,
        precision: &Precision,
        round: impl Fn(PreciseSection) -> PreciseSection,
    ) -> Result<(), &'static str> {
        let mut actual = [self.sections[0]; MOST_SECTIONS];
        let actual = &mut actual[..self.sections.len()];
        for (actual, exact) in actual.iter_mut().zip(self.sections) {
            let section = round(exact.digital());
            if !is_stable(&section) || is_too_sharp(exact) {
                return Err("be unstable");
            }
            *actual = Analogue::of(&section);
        }

        let mut noise = Noise::new(actual, precision.rounding);
        for (t, bandwidth) in walk(self.sections) {
            self.check_gain(precision, gain(self.sections, t), gain(actual, t))?;
            noise.visit(t, bandwidth);
        }
        if noise.share() > precision.noise {
            return Err("add too much noise");
        }

        // A constant or alternating input can meet the same error in every firing.
        for t in [1e-30, 1e30] {
            let exact = gain(self.sections, t);
            let error = magnitude(gain(actual, t) - exact) + stall(actual, t, precision.rounding);
            let scale = magnitude(exact).max(self.stop_gain().unwrap_or(1.0));
            if error > precision.tolerance * scale {
                return Err("settle at the wrong level");
            }
        }
        Ok(())
    }

    fn check_gain(
        &self,
        precision: &Precision,
        exact: Complex64,
        actual: Complex64,
    ) -> Result<(), &'static str> {
        let level = magnitude(exact);
        let floor = match self.stop {
            // Far down a steep slope, the square of the gain would underflow.
            Stop::Ends => 1e-100,
            Stop::Null => NULL,
            Stop::Attenuation(decibels) => attenuated(decibels),
        };
        let allowed = MARGIN * precision.tolerance * level.max(floor);
        let error = (magnitude(actual) - level).abs();
        // Twice the tolerance is left for the phase. A NaN passes neither test.
        let is_near = error <= allowed && magnitude(actual - exact) <= 2.0 * allowed;
        if !is_near {
            return Err("miss the gain or the phase");
        }
        // The troughs of the ripple belong to the pass band, and so does a little of its skirts.
        let ripple = self.ripple.filter(|&ripple| level > attenuated(ripple + 0.2));
        if ripple.is_some_and(|ripple| error > MARGIN * level * (1.0 - attenuated(ripple / 10.0))) {
            return Err("exceed the ripple");
        }
        Ok(())
    }

    fn stop_gain(&self) -> Option<f64> {
        if let Stop::Attenuation(decibels) = self.stop { Some(attenuated(decibels)) } else { None }
    }
}

fn gain(sections: &[Analogue], t: f64) -> Complex64 {
    sections.iter().map(|section| section.gain(t)).product()
}

/// The gain that is so many decibels down.
fn attenuated(decibels: f64) -> f64 {
    libm::pow(10.0, -decibels / 20.0)
}
