//! One section of an analogue filter, on the warped axis where `s = i tan(π f)`.
//!
//! There its gain is that of its bilinear transform at `f` cycles per sample. Unlike the digital
//! coefficients, the analogue ones lose no digits near 0 and 0.5, so they say what a design should do.

use core::f64::consts::PI;

use num_complex::Complex64;

use super::rounding::{at_end, polynomials};
use super::{PreciseSection, bilinear};

/// A quotient of polynomials in `s`, lowest power first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Analogue {
    pub(super) above: [f64; 3],
    pub(super) below: [f64; 3],
}

/// The place of a frequency on the warped axis.
pub(super) fn warp(frequency: f64) -> f64 {
    libm::tan(PI * frequency)
}

/// The value of a polynomial where `s` is `i t`.
pub(super) fn evaluate([c0, c1, c2]: [f64; 3], t: f64) -> Complex64 {
    Complex64::new(c0 - c2 * t * t, c1 * t)
}

/// The magnitude, without the cost of guarding against overflow.
pub(super) fn magnitude(value: Complex64) -> f64 {
    libm::sqrt(value.norm_sqr())
}

impl Analogue {
    /// The section whose bilinear transform is `section`. Sums that nearly cancel are exact here.
    pub(super) fn of(section: &PreciseSection) -> Self {
        let [above, below] =
            polynomials(section).map(|p| [at_end(p, 1.0), 2.0 * (p[0] - p[2]), at_end(p, -1.0)]);
        Self { above, below }
    }

    /// The bilinear transform.
    pub(super) fn digital(&self) -> PreciseSection {
        let [b, a] = [self.above, self.below].map(|[c0, c1, c2]| {
            if self.below[2] == 0.0 {
                [c0 + c1, c0 - c1, 0.0]
            } else {
                [c0 + c1 + c2, 2.0 * (c0 - c2), c0 - c1 + c2]
            }
        });
        bilinear::normalize(b, a)
    }

    /// The gain where `s` is `i t`.
    pub(super) fn gain(&self, t: f64) -> Complex64 {
        evaluate(self.above, t) / evaluate(self.below, t)
    }

    /// The same curve, with what lay at `s = i` moved to `s = i t`.
    pub(super) fn moved_to(self, t: f64) -> Self {
        let [above, below] = [self.above, self.below].map(|[c0, c1, c2]| [c0 * t * t, c1 * t, c2]);
        Self { above, below }
    }

    pub(super) fn amplified(self, factor: f64) -> Self {
        Self { above: self.above.map(|c| c * factor), ..self }
    }
}
