//! A design that is `Ok` meets what was asked, after rounding.

use std::f64::consts::PI;

use proptest::prelude::*;
use sdf_blocks::design::{self, PreciseSection};
use sdf_blocks::{Biquad, Complex32, Polyphase, PreciseBiquad};

use crate::checker::{Exact, seeded};
use crate::naive::{turn, worst_error};

fn tolerance(attenuation: f64) -> f64 {
    10f64.powf(-attenuation / 20.0)
}

/// Shares from 0 to 1 that are often near an end, where the ripples of two edges meet.
fn share() -> impl Strategy<Value = f64> {
    (0.01..0.99f64).prop_map(|x| x.powi(3) / (x.powi(3) + (1.0 - x).powi(3)))
}

/// Corners from `10^lowest` up, and their mirror images below 0.5.
fn corner(lowest: f64) -> impl Strategy<Value = f64> {
    let pair = (lowest..-0.7f64, prop::bool::weighted(0.2));
    pair.prop_map(|(power, high)| if high { 0.5 - 10f64.powf(power) } else { 10f64.powf(power) })
}

/// The designs of one family, with the power gain of its analogue prototype.
#[derive(Clone, Copy, Debug)]
enum Recursive {
    Lowpass(usize),
    Highpass(usize),
    LowShelf(f64),
    HighShelf(f64),
}

fn recursive() -> impl Strategy<Value = Recursive> {
    prop_oneof![
        (1..=12usize).prop_map(Recursive::Lowpass),
        (1..=12usize).prop_map(Recursive::Highpass),
        (-30.0..30.0).prop_map(Recursive::LowShelf),
        (-30.0..30.0).prop_map(Recursive::HighShelf),
    ]
}

impl Recursive {
    fn single(self, corner: f64) -> Result<Vec<design::Section>, design::Error> {
        match self {
            Self::Lowpass(order) => design::butterworth_lowpass(order, corner),
            Self::Highpass(order) => design::butterworth_highpass(order, corner),
            Self::LowShelf(gain) => design::low_shelf(corner, gain).map(|one| vec![one]),
            Self::HighShelf(gain) => design::high_shelf(corner, gain).map(|one| vec![one]),
        }
    }

    fn double(self, corner: f64) -> Result<Vec<PreciseSection>, design::Error> {
        match self {
            Self::Lowpass(order) => design::precise_butterworth_lowpass(order, corner),
            Self::Highpass(order) => design::precise_butterworth_highpass(order, corner),
            Self::LowShelf(gain) => design::precise_low_shelf(corner, gain).map(|one| vec![one]),
            Self::HighShelf(gain) => design::precise_high_shelf(corner, gain).map(|one| vec![one]),
        }
    }

    /// At `w` times the corner.
    fn power(self, w: f64) -> f64 {
        match self {
            Self::Lowpass(order) => 1.0 / (1.0 + w.powi(2 * order as i32)),
            Self::Highpass(order) => Self::Lowpass(order).power(1.0 / w),
            Self::LowShelf(decibels) => {
                let gain = 10f64.powf(decibels / 20.0);
                gain * (gain + w.powi(4)) / (1.0 + gain * w.powi(4))
            }
            Self::HighShelf(decibels) => Self::LowShelf(decibels).power(1.0 / w),
        }
    }

    /// The most decibels by which stable `sections` miss the prototype, around the corner.
    fn error(self, corner: f64, sections: &[PreciseSection]) -> f64 {
        assert!(sections.iter().all(|s| s.a[1] < 1.0 && s.a[0].abs() < 1.0 + s.a[1]), "unstable");
        let error = |step: i32| {
            let w = 1.05f64.powi(step);
            let z = turn(-((PI * corner).tan() * w).atan() / PI);
            let at = |[p0, p1, p2]: [f64; 3]| p0 + z * (p1 + z * p2);
            let gain: Exact =
                sections.iter().map(|s| at(s.b) / at([1.0, s.a[0], s.a[1]])).product();
            (10.0 * (gain.norm_sqr() / self.power(w)).log10()).abs()
        };
        (-30..=30).map(error).fold(0.0, f64::max)
    }
}

fn widen(section: &design::Section) -> PreciseSection {
    PreciseSection { b: section.b.map(f64::from), a: section.a.map(f64::from) }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn kaiser_lowpass(width in 0.02..0.45, place in share(), attenuation in 10.0..170.0) {
        let pass = (0.5 - width) * place;
        match design::kaiser_lowpass(pass, pass + width, attenuation) {
            Ok(taps) => {
                prop_assert!(worst_error(&taps, 0.0, pass, 1.0) <= tolerance(attenuation));
                prop_assert!(worst_error(&taps, pass + width, 0.5, 0.0) <= tolerance(attenuation));
            }
            Err(error) => prop_assert!(attenuation > 145.0 && error.to_string().contains("f32")),
        }
    }

    #[test]
    fn kaiser_suits_any_band(
        width in 0.03..0.24,
        below in share(),
        within in share(),
        attenuation in 10.0..135.0,
    ) {
        let (len, window) = design::kaiser(width, attenuation).unwrap();
        let room = 0.5 - 2.0 * width;
        let first = room * below;
        let last = first + width + (room - first) * within;
        let high = design::highpass(len, first + width / 2.0, window).unwrap();
        let band = design::bandpass(len, first + width / 2.0, last + width / 2.0, window).unwrap();
        for (taps, low, high, aim) in [
            (&high, 0.0, first, 0.0),
            (&high, first + width, 0.5, 1.0),
            (&band, 0.0, first, 0.0),
            (&band, first + width, last, 1.0),
            (&band, last + width, 0.5, 0.0),
        ] {
            prop_assert!(worst_error(taps, low, high, aim) <= tolerance(attenuation));
        }
    }

    #[test]
    fn resamplers(up in 1..5u32, down in 1..5u32, passband in 0.05..0.8, attenuation in 10.0..140.0) {
        let taps = design::resampler(up as usize, down as usize, passband, attenuation).unwrap();
        let band = 0.5 / f64::from(up.max(down));
        let allowed = f64::from(up) * tolerance(attenuation);
        prop_assert!(worst_error(&taps, 0.0, passband * band, up.into()) <= allowed);
        prop_assert!(worst_error(&taps, band, 0.5, 0.0) <= allowed);

        // Without decimation, the answer to an impulse is the taps.
        let mut resampler = Polyphase::between(1, up, passband, attenuation).unwrap();
        let mut taps = Vec::new();
        resampler.push(&std::array::from_fn::<f32, 201, _>(|n| f32::from(n == 100)), &mut taps);
        resampler.finish(&mut taps);
        prop_assert!(worst_error(&taps, 0.5 / f64::from(up), 0.5, 0.0) <= allowed);
    }

    #[test]
    fn sections_in_f32_are_within_a_decibel_or_name_the_precise_ones(
        kind in recursive(),
        corner in corner(-5.5),
    ) {
        match kind.single(corner) {
            Ok(sections) => {
                prop_assert!(kind.error(corner, &sections.iter().map(widen).collect::<Vec<_>>()) < 1.0);
            }
            Err(error) => {
                prop_assert!(corner.min(0.5 - corner) < 1e-3);
                prop_assert!(error.to_string().contains("`design::precise_"));
            }
        }
        prop_assert!(kind.error(corner, &kind.double(corner).unwrap()) < 0.01);
    }

    #[test]
    fn sections_in_f64_are_within_a_hundredth_of_a_decibel(kind in recursive(), corner in corner(-9.0)) {
        match kind.double(corner) {
            Ok(sections) => prop_assert!(kind.error(corner, &sections) < 0.01),
            Err(_) => prop_assert!(corner.min(0.5 - corner) < 1e-6),
        }
    }

    #[test]
    fn a_step_through_f32_sections_ends_within_a_decibel(
        order in 1..=4usize,
        power in -4.3..-3.5f64,
        height in 0.1..1.0f32,
    ) {
        let corner = 10f64.powf(power);
        let Ok(sections) = design::butterworth_lowpass(order, corner) else { return Ok(()) };
        let mut chain: Vec<Biquad<f32>> = sections.into_iter().map(Biquad::new).collect();
        let mut step = || chain.iter_mut().fold(height, |x, section| section.fire(x));
        let end = (0..(4.0 / corner) as usize).fold(0.0, |_, _| step());
        prop_assert!((20.0 * (end / height).log10()).abs() < 1.0, "{end}");
    }

    #[test]
    fn deemphasis_is_within_its_bound(power in -0.3..5.0f64, f in 0.0..0.45f64) {
        let time_constant = 10f64.powf(power);
        let PreciseSection { b, a } = widen(&design::deemphasis(time_constant).unwrap());
        for f in [0.0, f / time_constant.max(1.0), f] {
            let gain = (b[0] + b[1] * turn(-f)) / (1.0 + a[0] * turn(-f));
            let analogue = 1.0 / (1.0 + (2.0 * PI * f * time_constant).powi(2));
            prop_assert!((10.0 * (gain.norm_sqr() / analogue).log10()).abs() < 0.4);
        }
    }
}

/// At these lengths, SciPy's `firwin` with the same window meets the attenuation by 0.08 to 0.22 dB.
#[test]
fn taps_that_are_just_good_enough_are_neither_refused_nor_lengthened() {
    for (pass, stop, attenuation, len) in [
        (0.028, 0.128, 20.0, 13),
        (0.012, 0.032, 60.0, 203),
        (0.004, 0.104, 130.0, 93),
        (0.007, 0.057, 145.0, 207),
        (0.011, 0.061, 150.0, 215),
    ] {
        assert_eq!(design::kaiser_lowpass(pass, stop, attenuation).unwrap().len(), len);
    }
}

#[test]
fn corners_too_low_for_f32_are_refused() {
    let refusal =
        |order, corner| design::butterworth_lowpass(order, corner).unwrap_err().to_string();
    assert!(refusal(2, 1.5 / 48e3).contains("unstable"));
    assert!(refusal(4, 100.0 / 2.4e6).contains("`design::precise_butterworth_lowpass`"));
    assert!(design::butterworth_highpass(2, 10.0 / 48e3).is_ok());
    assert!(design::butterworth_lowpass(64, 0.01).is_ok());
}

#[test]
fn one_hertz_at_192_khz_has_the_step_response_of_scipy_1_17() {
    for (order, scipy) in
        [(2, [0.585_688_7, 1.042_374_6, 1.000_078_2]), (5, [0.038_147_5, 0.771_918_2, 1.015_481_3])]
    {
        let sections = design::precise_butterworth_lowpass(order, 1.0 / 192e3).unwrap();
        let mut chain: Vec<_> = sections.into_iter().map(PreciseBiquad::new).collect();
        let x = Complex32::new(1.0, -2.0);
        let y: Vec<_> =
            (0..400_000).map(|_| chain.iter_mut().fold(x, |x, one| one.fire(x))).collect();
        for (n, scipy) in [50_000, 130_000, 399_999].into_iter().zip(scipy) {
            assert!((y[n] / x / scipy - 1.0).norm() < 1e-5, "order {order}, sample {n}");
        }
    }
}
