//! The sections with a Q, against SciPy and against their analogue prototypes.

use proptest::prelude::*;
use sdf_blocks::Biquad;
use sdf_blocks::design::{self, PreciseSection, Section};

use self::Shape::{Allpass, Bandpass, Highpass, Lowpass, Notch, Peaking};
use crate::cascade::{decades, decibels, extreme, gain, is_stable, unwarp, warp, widen};
use crate::checker::{Exact, seeded};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Peaking(f64),
    Notch,
    Allpass,
    Lowpass,
    Highpass,
    Bandpass,
}

fn shapes(gain: f64) -> [Shape; 6] {
    [Peaking(gain), Notch, Allpass, Lowpass, Highpass, Bandpass]
}

impl Shape {
    fn single(self, frequency: f64, q: f64) -> Result<Section, design::Error> {
        match self {
            Peaking(gain) => design::peaking(frequency, q, gain),
            Notch => design::notch(frequency, q),
            Allpass => design::allpass(frequency, q),
            Lowpass => design::resonant_lowpass(frequency, q),
            Highpass => design::resonant_highpass(frequency, q),
            Bandpass => design::resonant_bandpass(frequency, q),
        }
    }

    fn double(self, frequency: f64, q: f64) -> Result<PreciseSection, design::Error> {
        match self {
            Peaking(gain) => design::precise_peaking(frequency, q, gain),
            Notch => design::precise_notch(frequency, q),
            Allpass => design::precise_allpass(frequency, q),
            Lowpass => design::precise_resonant_lowpass(frequency, q),
            Highpass => design::precise_resonant_highpass(frequency, q),
            Bandpass => design::precise_resonant_bandpass(frequency, q),
        }
    }

    /// The analogue gain at `w` times the section's own frequency.
    fn prototype(self, q: f64, w: f64) -> Exact {
        let quadratic = |middle: f64| Exact::new(1.0 - w * w, middle * w / q);
        match self {
            Peaking(gain) => {
                quadratic(10f64.powf(gain / 40.0)) / quadratic(10f64.powf(-gain / 40.0))
            }
            Notch => quadratic(0.0) / quadratic(1.0),
            Allpass => quadratic(-1.0) / quadratic(1.0),
            Lowpass => 1.0 / quadratic(1.0),
            Highpass => -w * w / quadratic(1.0),
            Bandpass => 1.0 - Notch.prototype(q, w),
        }
    }

    /// Holds `section` within `tolerance` decibels of the prototype, and a notch to its `depth`.
    fn check(self, frequency: f64, q: f64, section: &[PreciseSection], tolerance: f64, depth: f64) {
        assert!(is_stable(section));
        for w in (-40..=40).map(|step| (f64::from(step).powi(3) / 2e4).exp()) {
            let found = gain(section, unwarp(warp(frequency) * w));
            let exact = self.prototype(q, w);
            if self != Notch || exact.norm() > 0.1 {
                assert!(decibels(found / exact).abs() < tolerance, "{self:?} at {w}");
                assert!(
                    (found / exact).arg().to_degrees().abs() < 13.0 * tolerance,
                    "{self:?} at {w}"
                );
            }
        }
        assert!(self != Notch || decibels(gain(section, frequency)) < -depth);
    }
}

/// `b0`, `b1`, `b2`, `a1` and `a2` from SciPy 1.17's `bilinear` of `lp2lp` of each prototype.
#[test]
fn coefficients_are_those_of_scipy() {
    #[rustfmt::skip]
    let table = [
        (Peaking(9.0), [1.128338380067, -1.432263452532, 0.730505015502, -1.432263452532, 0.858843395568]),
        (Notch, [0.886929918539, -1.366782495297, 0.886929918539, -1.366782495297, 0.773859837079]),
        (Allpass, [0.773859837079, -1.366782495297, 1.000000000000, -1.366782495297, 0.773859837079]),
        (Lowpass, [0.101769335445, 0.203538670891, 0.101769335445, -1.366782495297, 0.773859837079]),
        (Highpass, [0.785160583094, -1.570321166188, 0.785160583094, -1.366782495297, 0.773859837079]),
        (Bandpass, [0.113070081461, 0.000000000000, -0.113070081461, -1.366782495297, 0.773859837079]),
    ];
    for (shape, scipy) in table {
        let error = |section: PreciseSection| {
            let pairs = section.b.into_iter().chain(section.a).zip(scipy);
            pairs.map(|(found, scipy)| f64::abs(found - scipy)).fold(0.0, f64::max)
        };
        assert!(error(shape.double(0.11, 2.5).unwrap()) < 1e-12, "{shape:?}");
        assert!(error(widen(&[shape.single(0.11, 2.5).unwrap()])[0]) < 1e-7, "{shape:?}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_section_follows_its_prototype_or_names_the_precise_one(
        frequency in decades(-4.5, 3.5).prop_map(unwarp),
        q in decades(-1.5, 2.5),
        gain in -40.0..40.0,
    ) {
        for shape in shapes(gain) {
            match shape.single(frequency, q) {
                Ok(section) => shape.check(frequency, q, &widen(&[section]), 1.0, 40.0),
                Err(error) => {
                    prop_assert!(frequency.min(0.5 - frequency) < 0.01);
                    prop_assert!(error.to_string().contains("`design::precise_"));
                }
            }
            shape.check(frequency, q, &[shape.double(frequency, q).unwrap()], 0.01, 80.0);
        }
    }

    #[test]
    fn a_step_ends_within_a_decibel(frequency in decades(-3.8, -3.3), height in 0.1..1.0f32) {
        let Ok(section) = design::peaking(frequency, 0.7, 6.0) else { return Ok(()) };
        let mut biquad = Biquad::new(section);
        let end = (0..(2.0 / frequency) as usize).fold(0.0, |_, _| biquad.fire(height));
        prop_assert!((20.0 * (end / height).log10()).abs() < 1.0, "{end}");
    }

    #[test]
    fn no_parameters_hang_or_panic([frequency, q, gain] in [extreme(), extreme(), extreme()]) {
        for shape in shapes(gain) {
            for frequency in [frequency, 0.1] {
                prop_assert!(shape.single(frequency, q).iter().all(|&s| is_stable(&widen(&[s]))));
                prop_assert!(shape.double(frequency, q).iter().all(|&s| is_stable(&[s])));
            }
        }
    }
}

#[test]
fn the_bands_of_an_equaliser_are_designed_without_allocating() {
    let counted = allocation_counter::measure(|| {
        for octave in 0..10 {
            for gain in -12..=12 {
                design::peaking(31.25 * 2f64.powi(octave) / 48e3, 1.4, gain.into()).unwrap();
            }
        }
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
fn refusals_name_the_value_or_the_remedy() {
    for (result, part) in [
        (design::peaking(1e3, 1.0, 6.0), "the centre is 1000"),
        (design::peaking(0.1, 1.0, f64::NAN), "the gain is NaN"),
        (design::resonant_lowpass(0.0, 1.0), "the cutoff is 0"),
        (design::allpass(0.1, 0.0), "the Q is 0"),
        (design::notch(50.0 / 192e3, 30.0), "`design::precise_notch`"),
        (design::resonant_highpass(1e-5, 1.0), "`design::precise_resonant_highpass`"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
    }
}
