//! Analogue low-pass filters with their edge at `s = i`, and their change into other responses.

use alloc::{vec, vec::Vec};
use core::f64::consts::{FRAC_PI_2, LN_10};

use num_complex::Complex64;

use super::analogue::{Analogue, magnitude, warp};
use super::elliptic::Modulus;
use super::{Family, Response, bessel};

/// A real pole or a conjugate pair, with as many zeros.
#[derive(Clone, Copy, Debug)]
struct Factor {
    pole: Complex64,
    is_pair: bool,
    /// The zeros lie at `s = ±i zero`. This may be infinite.
    zero: f64,
}

/// The sections of a filter whose parameters have been checked. Each has a gain of 1 where the
/// prototype's 0 Hz comes to lie, except that the first gives the filter its gain there.
pub(super) fn sections(family: Family, order: usize, response: Response) -> Vec<Analogue> {
    let lowpass = interleave(factors(family, order));
    let highpass = || lowpass.iter().map(|factor| factor.inverted());
    let mut sections: Vec<_> = match response {
        Response::Lowpass(edge) => {
            lowpass.iter().map(|factor| factor.scaled(warp(edge)).section(0.0)).collect()
        }
        Response::Highpass(edge) => {
            highpass().map(|factor| factor.scaled(warp(edge)).section(f64::INFINITY)).collect()
        }
        Response::Bandpass(low, high) => {
            lowpass.iter().flat_map(|factor| factor.band(low, high, 1.0)).collect()
        }
        Response::Bandstop(low, high) => {
            highpass().flat_map(|factor| factor.band(low, high, 0.0)).collect()
        }
    };
    if let Some(ripple) = family.ripple().filter(|_| order.is_multiple_of(2)) {
        sections[0] = sections[0].amplified(libm::pow(10.0, -ripple / 20.0));
    }
    sections
}

/// The least resonant comes first.
fn factors(family: Family, order: usize) -> Vec<Factor> {
    let n = order as f64;
    // `place` gives a pole and a zero from `u`, which falls from 1 on the real axis to 0 at the edge.
    let each = |place: &dyn Fn(f64) -> (Complex64, f64)| -> Vec<Factor> {
        let factor = |step: usize| {
            let (pole, zero) = place(step as f64 / n);
            let is_pair = step < order;
            Factor { pole, is_pair, zero: if is_pair { zero } else { f64::INFINITY } }
        };
        (1..order + 1).step_by(2).rev().map(factor).collect()
    };
    let chebyshev = |u: f64, height: f64| {
        Complex64::I * Complex64::new(FRAC_PI_2 * u, -libm::asinh(height) / n).cos()
    };
    match family {
        Family::Butterworth => each(&|u| (Complex64::cis(FRAC_PI_2 * (1.0 + u)), f64::INFINITY)),
        Family::Chebyshev1 { ripple } => {
            each(&|u| (chebyshev(u, 1.0 / epsilon(ripple)), f64::INFINITY))
        }
        Family::Chebyshev2 { attenuation } => {
            each(&|u| (chebyshev(u, epsilon(attenuation)).inv(), 1.0 / libm::cos(FRAC_PI_2 * u)))
        }
        Family::Elliptic { ripple, attenuation } => {
            let discrimination = Modulus::new(epsilon(ripple) / epsilon(attenuation));
            let selectivity = Modulus::with_period_ratio(discrimination.period_ratio() / n);
            let v = discrimination.imaginary_arcsn(1.0 / epsilon(ripple)) / n;
            each(&|u| {
                let pole = Complex64::I * selectivity.cd(Complex64::new(u, -v));
                (pole, 1.0 / (selectivity.k * selectivity.cd(u.into()).re))
            })
        }
        Family::Bessel => {
            let upper = bessel::poles(order).into_iter().enumerate().skip(order / 2);
            let factor = |(k, pole)| Factor { pole, is_pair: 2 * k >= order, zero: f64::INFINITY };
            upper.map(factor).collect()
        }
    }
}

/// The `ε` for which a power gain of `1 / (1 + ε²)` is so many decibels down.
fn epsilon(decibels: f64) -> f64 {
    libm::sqrt(libm::expm1(decibels * LN_10 / 10.0))
}

/// Puts the factors in bit-reversed order, so that each start of the chain has a fairly flat gain.
/// If the resonant ones all came last, they would lift the rounding noise of the others by as much as
/// those had lowered the signal.
fn interleave(factors: Vec<Factor>) -> Vec<Factor> {
    let mut places: Vec<usize> = (0..factors.len()).collect();
    places.sort_unstable_by_key(|place| place.reverse_bits());
    places.iter().map(|&place| factors[place]).collect()
}

impl Factor {
    /// Puts `1 / s` for `s`, which makes a high-pass filter of a low-pass one.
    fn inverted(self) -> Self {
        Self { pole: self.pole.inv(), zero: 1.0 / self.zero, ..self }
    }

    fn scaled(self, scale: f64) -> Self {
        Self { pole: self.pole * scale, zero: self.zero * scale, ..self }
    }

    /// The section with a gain of 1 at `s = i unity`.
    fn section(self, unity: f64) -> Analogue {
        let above = match self.zero {
            f64::INFINITY => [1.0, 0.0, 0.0],
            zero if self.is_pair => [zero * zero, 0.0, 1.0],
            _ => [0.0, 1.0, 0.0],
        };
        let below = if self.is_pair {
            [self.pole.norm_sqr(), -2.0 * self.pole.re, 1.0]
        } else {
            [-self.pole.re, 1.0, 0.0]
        };
        normalized(Analogue { above, below }, unity)
    }

    /// Puts `(s + 1 / s) / width` for `s`, which doubles each pole and zero, and then moves `s = i` to
    /// the centre of the band. The gain is 1 at `unity` times that centre.
    fn band(self, low: f64, high: f64, unity: f64) -> Vec<Analogue> {
        let centre = libm::sqrt(warp(low) * warp(high));
        let half = self.scaled((warp(high) - warp(low)) / (2.0 * centre));
        let sections = if self.is_pair {
            // The two roots are each other's inverses. The larger is the one that no sum cancels in.
            let root = (half.pole * half.pole - 1.0).sqrt();
            let pole = if (half.pole.conj() * root).re > 0.0 {
                half.pole + root
            } else {
                half.pole - root
            };
            let upper = Self { pole, zero: half.zero + libm::hypot(half.zero, 1.0), ..self };
            vec![upper.inverted().section(unity), upper.section(unity)]
        } else {
            let above = if self.zero == 0.0 { [1.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0] };
            vec![normalized(Analogue { above, below: [1.0, -2.0 * half.pole.re, 1.0] }, unity)]
        };
        sections.iter().map(|section| section.moved_to(centre)).collect()
    }
}

/// Gives `section` a gain of 1 at `s = i unity`. Only a high-pass section is asked for that at
/// infinity, and it has it already.
fn normalized(section: Analogue, unity: f64) -> Analogue {
    if unity.is_finite() {
        section.amplified(1.0 / magnitude(section.gain(unity)))
    } else {
        section
    }
}
