//! Whether recursive sections survive the rounding of their coefficients and of their state.
//!
//! A corner near 0 or 0.5 puts the poles near 1 or -1. The gain there is a quotient of sums that
//! nearly cancel, so the last bits of each term decide it.

use alloc::format;
use core::f64::consts::PI;

use super::error::require;
use super::{Error, PreciseSection, Section};
use crate::Biquad;

/// 1 dB, as a factor of amplitude.
const DECIBEL: f64 = 1.122;
/// How many heights of a step are tried. They must end within 0.8 dB, since others may do worse.
const TRIALS: usize = 24;
const TRIAL_FACTOR: f64 = 1.096;
/// The most sections of one design.
pub(super) const MOST_SECTIONS: usize = 32;
/// The most firings in the trial of one step. A filter that needs more is too slow for `f32`.
const MOST_FIRINGS: f64 = 5e6;

pub(super) fn round(section: &PreciseSection) -> Section {
    Section { b: section.b.map(|b| b as f32), a: section.a.map(|a| a as f32) }
}

/// Refuses sections that, in `f32`, are unstable or off by more than 1 dB. `design` is their name.
pub(super) fn require_single(
    sections: &[PreciseSection],
    corner: f64,
    design: &str,
) -> Result<(), Error> {
    let fault = if !sections.iter().all(|section| is_stable(&rounded(section))) {
        "unstable"
    } else if !keeps_its_gain(sections, corner)
        || !is_quiet(sections, corner)
        || !settles(sections, corner)
    {
        "off by 1 dB or more"
    } else {
        return Ok(());
    };
    Err(Error(format!(
        "at a corner of {corner} cycles per sample, f32 sections could be {fault}; use \
         `design::precise_{design}` with `PreciseBiquad`"
    )))
}

/// Refuses sections that, in `f64`, could be off by 0.01 dB.
pub(super) fn require_double(sections: &[PreciseSection], corner: f64) -> Result<(), Error> {
    let holds =
        sections.iter().all(is_stable) && sensitivity(sections, corner) * f64::EPSILON < 1e-3;
    require(
        holds,
        "the corner",
        corner,
        "further from 0 and 0.5, even in f64; change the rate first",
    )
}

pub(super) fn rounded(section: &PreciseSection) -> PreciseSection {
    let Section { b, a } = round(section);
    PreciseSection { b: b.map(f64::from), a: a.map(f64::from) }
}

pub(super) fn is_stable(&PreciseSection { a: [a1, a2], .. }: &PreciseSection) -> bool {
    a2 < 1.0 && a1.abs() < 1.0 + a2
}

/// The value of `z` at the end of the axis that is nearer to `corner`.
fn nearer_end(corner: f64) -> f64 {
    if corner < 0.25 { 1.0 } else { -1.0 }
}

/// The numerator and the denominator.
pub(super) fn polynomials(section: &PreciseSection) -> [[f64; 3]; 2] {
    [section.b, [1.0, section.a[0], section.a[1]]]
}

/// The value of a polynomial where `z` is 1 or -1.
pub(super) fn at_end([p0, p1, p2]: [f64; 3], z: f64) -> f64 {
    p0 + p1 * z + p2
}

/// A bound on the relative change of the gain, if each term is off by a given relative error.
fn sensitivity(sections: &[PreciseSection], corner: f64) -> f64 {
    let of = |polynomial: [f64; 3]| {
        let sum = at_end(polynomial, nearer_end(corner)).abs();
        let size: f64 = polynomial.iter().map(|term| term.abs()).sum();
        // The zeros of a Butterworth filter are exact in any precision.
        if sum == 0.0 { 0.0 } else { size / sum }
    };
    sections.iter().flat_map(polynomials).map(of).sum()
}

/// Whether the rounded coefficients are within 1 dB, for ten octaves on either side of the corner.
fn keeps_its_gain(sections: &[PreciseSection], corner: f64) -> bool {
    let warped = libm::tan(PI * corner);
    (-48..=48).all(|step| {
        // The steps are finest at the corner, where the resonances are.
        let t = warped * libm::exp2(f64::from(step * i32::abs(step)) / 230.0);
        let power = |section: &PreciseSection| {
            let [above, below] = polynomials(section).map(|p| {
                let re = at_end(p, 1.0) - at_end(p, -1.0) * t * t;
                let im = 2.0 * (p[0] - p[2]) * t;
                re * re + im * im
            });
            above / below
        };
        let ratio: f64 = sections.iter().map(|s| power(&rounded(s)) / power(s)).product();
        is_within(DECIBEL, libm::sqrt(ratio))
    })
}

/// Whether the noise of rounding stays 30 dB below the signal. That of one section rings in those
/// after it, whose resonances multiply; this matters from an order of about 30 on.
fn is_quiet(sections: &[PreciseSection], corner: f64) -> bool {
    let quality = |section: &PreciseSection| {
        let [_, a] = polynomials(section);
        libm::sqrt(at_end(a, 1.0) * at_end(a, -1.0)) / (2.0 * (1.0 - a[2]))
    };
    let peaking: f64 = sections.iter().map(|section| quality(section).max(1.0)).product();
    let bandwidth = corner.min(0.5 - corner) / sections.iter().map(quality).fold(0.0, f64::max);
    let [_, last] = polynomials(&sections[sections.len() - 1]);
    let noise = f64::from(f32::EPSILON) / 2.0 / at_end(last, nearer_end(corner));
    noise * peaking * libm::sqrt(2.0 * bandwidth) < 0.03
}

/// Whether steps end within 1 dB of where they should. A [`Biquad`] stops moving once its change
/// is below the last bit of its state, however good the coefficients are.
fn settles(sections: &[PreciseSection], corner: f64) -> bool {
    let z = nearer_end(corner);
    let gains = sections.iter().map(polynomials).map(|[b, a]| at_end(b, z) / at_end(a, z));
    let gain: f64 = gains.product();
    if gain == 0.0
        || is_within(DECIBEL, 1.0 - sensitivity(sections, corner) * f64::from(f32::EPSILON))
    {
        return true;
    }
    let radius = |&PreciseSection { a: [a1, a2], .. }: &PreciseSection| {
        if a2 == 0.0 { a1.abs() } else { libm::sqrt(a2.abs()) }
    };
    let slowest = sections.iter().map(radius).fold(0.0, f64::max);
    let time_constants = 12.0 + libm::log(gain).abs();
    let samples = time_constants / (1.0 - slowest);
    let trial = |height: f32| {
        // An array, since a program may design a shelf where it must not allocate.
        let mut chain: [Biquad<f32>; MOST_SECTIONS] =
            core::array::from_fn(|k| Biquad::new(round(&sections[k % sections.len()])));
        let mut x = height;
        (0..samples as usize).all(|n| {
            x *= z as f32;
            let y = chain[..sections.len()].iter_mut().fold(x, |x, biquad| biquad.fire(x));
            (n as f64) < samples / 2.0 || is_within(TRIAL_FACTOR, f64::from(y / x) / gain)
        })
    };
    // Where a step stops depends on its place between two powers of two, and is worst just above one.
    let mut heights = (0..TRIALS).map(|k| 1.002 + (k * k) as f32 / (TRIALS * TRIALS) as f32);
    samples * sections.len() as f64 <= MOST_FIRINGS && heights.all(trial)
}

fn is_within(factor: f64, ratio: f64) -> bool {
    (1.0 / factor..=factor).contains(&ratio)
}
