//! The frequencies at which a recursive filter is measured.
//!
//! A gain changes on the scale of the distance to the nearest pole or zero. So the walk takes a fixed
//! share of that distance as its step, and finds the narrowest resonance with few points. It works on
//! the logarithm of the warped frequency.

use core::f64::consts::PI;

use super::analogue::Analogue;
use super::rounding::MOST_SECTIONS;

/// A step, as a share of the distance to the nearest pole or zero.
const STEP: f64 = 0.125;
/// How far the walk goes beyond the outermost of them. From there on, errors no longer change.
const BEYOND: f64 = 7.0;
/// A resonance that is narrower than this share of its frequency is uncertain even before rounding.
const NARROWEST: f64 = 1e-9;
/// A zero on the axis has no width, and is given this share of that of its pole.
const ZERO_WIDTH: f64 = 0.01;

/// The roots of one polynomial: where they lie, and how far from the axis.
#[derive(Clone, Copy, Default)]
struct Roots {
    low: f64,
    high: f64,
    width: f64,
}

impl Roots {
    /// `None` if all lie at 0 or at infinity.
    fn of(polynomial: [f64; 3]) -> Option<Self> {
        let (middle, damping) = match polynomial.map(f64::abs) {
            [0.0, _, _] | [_, 0.0, 0.0] => return None,
            [c0, c1, 0.0] => (c0 / c1, 1.0),
            [c0, c1, c2] => (libm::sqrt(c0 / c2), c1 / (2.0 * libm::sqrt(c0 * c2))),
        };
        let middle = libm::log(middle);
        let spread = libm::acosh(damping.max(1.0));
        Some(Self { low: middle - spread, high: middle + spread, width: damping.min(1.0) })
    }

    fn squared_distance(&self, place: f64) -> f64 {
        let along = f64::min((place - self.low).abs(), (place - self.high).abs());
        along * along + self.width * self.width
    }
}

/// Whether the poles of `section` lie too near the axis to be measured.
pub(super) fn is_too_sharp(section: &Analogue) -> bool {
    Roots::of(section.below).is_none_or(|poles| poles.width < NARROWEST)
}

/// Gives warped frequencies from low to high, and with each the cycles per sample that it stands for.
/// The sections are stable, and none is too sharp.
pub(super) fn walk(sections: &[Analogue]) -> impl Iterator<Item = (f64, f64)> {
    let mut all = [Roots::default(); 2 * MOST_SECTIONS];
    let count = 2 * sections.len();
    for (pair, section) in all.chunks_exact_mut(2).zip(sections) {
        let poles = Roots::of(section.below).unwrap_or_default();
        let zeros = Roots::of(section.above).unwrap_or(poles);
        let width = if zeros.width > 0.0 { zeros.width } else { ZERO_WIDTH * poles.width };
        pair[0] = poles;
        pair[1] = Roots { width: width.max(ZERO_WIDTH * NARROWEST), ..zeros };
    }
    let mut place = all[..count].iter().map(|roots| roots.low).fold(f64::MAX, f64::min) - BEYOND;
    let end = all[..count].iter().map(|roots| roots.high).fold(f64::MIN, f64::max) + BEYOND;
    core::iter::from_fn(move || {
        let distances = all[..count].iter().map(|roots| roots.squared_distance(place));
        let step = STEP * libm::sqrt(distances.fold(f64::MAX, f64::min));
        let t = (place < end).then(|| libm::exp(place))?;
        place += step;
        Some((t, step * t / (PI * (1.0 + t * t))))
    })
}
