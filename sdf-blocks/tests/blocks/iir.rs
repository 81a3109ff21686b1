//! The classical recursive designs, against SciPy and against their definitions.

use proptest::prelude::*;
use sdf_blocks::design::Family::{self, Bessel, Butterworth, Chebyshev1, Chebyshev2, Elliptic};
use sdf_blocks::design::Response::{self, Bandpass, Bandstop, Highpass, Lowpass};
use sdf_blocks::design::{self, PreciseSection};
use sdf_blocks::{Biquad, PreciseBiquad};

use crate::cascade::{decades, decibels, extreme, gain, is_stable, unwarp, warp, widen};
use crate::checker::{Exact, seeded};
use crate::naive::turn;

const CHEBYSHEV1: Family = Chebyshev1 { ripple: 0.5 };
const CHEBYSHEV2: Family = Chebyshev2 { attenuation: 40.0 };
const ELLIPTIC: Family = Elliptic { ripple: 0.5, attenuation: 40.0 };
const LOW: Response = Lowpass(0.12);
const HIGH: Response = Highpass(0.12);
const BAND: Response = Bandpass(0.08, 0.2);
const STOP: Response = Bandstop(0.08, 0.2);

/// The real and imaginary parts of the gain at 0.07, 0.13 and 0.21 cycles per sample, by SciPy 1.17's
/// `sosfreqz` of `butter`, `cheby1`, `cheby2`, `ellip`, and `bessel` with `norm="mag"`.
#[rustfmt::skip]
const SCIPY: &[(Family, usize, Response, [f64; 6])] = &[
    (Butterworth, 4, LOW, [0.013234687, -0.994791303, -0.543903385, 0.183030348, 0.012050926, 0.066642370]),
    (Butterworth, 5, HIGH, [0.053857126, -0.019444982, -0.790526511, -0.289404214, -0.144349991, 0.988920666]),
    (Butterworth, 4, BAND, [-0.208272499, -0.255810994, 0.999957374, -0.009233054, -0.455231803, 0.231060804]),
    (Butterworth, 5, STOP, [-0.899477468, -0.351596932, 0.000000000, 0.000000000, -0.875459702, -0.141341460]),
    (CHEBYSHEV1, 5, LOW, [-0.665508719, -0.744753507, 0.492687671, 0.252287084, 0.005516275, -0.007000150]),
    (CHEBYSHEV1, 4, HIGH, [0.036984231, -0.036998347, -0.997751306, 0.059040682, -0.001014034, 0.982591658]),
    (CHEBYSHEV1, 5, BAND, [0.122172055, 0.040587498, 0.999870547, -0.014859687, 0.379595575, 0.073793011]),
    (CHEBYSHEV1, 4, STOP, [-0.723424624, -0.616874872, 0.000000000, -0.000000000, -0.958340424, 0.247079011]),
    (CHEBYSHEV2, 4, LOW, [-0.454479736, 0.153076931, -0.000264457, -0.000869411, -0.004153448, -0.003470844]),
    (CHEBYSHEV2, 5, HIGH, [0.001336164, 0.000468772, 0.024711794, -0.035233248, -0.802361476, 0.517552349]),
    (CHEBYSHEV2, 4, BAND, [-0.004553074, 0.008150146, 0.999869857, -0.016132864, -0.001423113, -0.003893448]),
    (CHEBYSHEV2, 5, STOP, [-0.004126264, 0.215319219, 0.000001342, 0.000176664, 0.031511407, -0.060389136]),
    (ELLIPTIC, 4, LOW, [0.042122838, -0.979320612, -0.297191476, 0.539140979, -0.006636338, -0.005282626]),
    (ELLIPTIC, 5, LOW, [-0.176331588, -0.961931850, 0.272119666, 0.108338453, 0.001033628, -0.001351127]),
    (ELLIPTIC, 4, HIGH, [-0.001630611, 0.001569889, -0.952509069, 0.289381254, 0.209382386, 0.969624364]),
    (ELLIPTIC, 5, HIGH, [-0.001847893, -0.002013070, -0.858968069, -0.427275112, 0.016798385, 0.962279505]),
    (ELLIPTIC, 4, BAND, [0.041603565, -0.134239788, 0.944038337, -0.007612033, -0.102050821, 0.434924802]),
    (ELLIPTIC, 5, BAND, [0.002258605, 0.000881376, 0.999927167, -0.011019167, 0.139069615, 0.012949562]),
    (ELLIPTIC, 4, STOP, [-0.549885058, -0.768468617, 0.009997809, -0.000041649, -0.860035619, 0.468108353]),
    (ELLIPTIC, 5, STOP, [-0.887956918, -0.411099600, 0.000000731, 0.000179377, -0.926596479, -0.183242050]),
    (Bessel, 4, LOW, [0.332091116, -0.837771648, -0.437508965, -0.488909651, -0.182198201, 0.134690578]),
    (Bessel, 5, HIGH, [-0.148388891, -0.246590581, -0.454046993, 0.597617566, 0.298771924, 0.867223420]),
    (Bessel, 4, BAND, [-0.488949487, 0.222040305, 0.999968120, -0.007469177, -0.462390958, -0.427832513]),
    (Bessel, 5, STOP, [-0.238488855, -0.783590839, 0.000000000, 0.000000000, -0.408148839, 0.651431254]),
    (ELLIPTIC, 1, LOW, [0.962564729, -0.189825898, 0.872781580, -0.333217486, 0.681042948, -0.466072367]),
    (ELLIPTIC, 9, LOW, [-0.504553646, -0.857213182, 0.007651065, 0.001517732, 0.003324825, -0.004492092]),
    (CHEBYSHEV1, 16, BAND, [0.000012600, -0.000028702, 0.943072846, -0.046627236, 0.000015510, 0.001356575]),
    (CHEBYSHEV2, 24, HIGH, [-0.002459851, -0.000765122, 0.663901679, -0.747787791, -0.342901684, 0.939371298]),
    (Bessel, 1, LOW, [0.758304252, -0.428110865, 0.455665962, -0.498030615, 0.206686706, -0.404928773]),
    (Bessel, 13, LOW, [-0.618448621, -0.648975868, -0.129535218, 0.647297458, -0.058202056, -0.239132104]),
    (Bessel, 32, LOW, [-0.750045817, 0.489793815, 0.400906552, -0.525143072, 0.243355794, -0.086917270]),
];

#[test]
fn gains_and_phases_are_those_of_scipy() {
    for &(family, order, response, scipy) in SCIPY {
        let double = design::precise_iir(family, order, response).unwrap();
        let single = widen(&design::iir(family, order, response).unwrap());
        let count = if matches!(response, LOW | HIGH) { order.div_ceil(2) } else { order };
        assert_eq!([single.len(), double.len()], [count; 2]);
        for (frequency, parts) in [0.07, 0.13, 0.21].into_iter().zip(scipy.chunks(2)) {
            let error =
                |sections| (gain(sections, frequency) - Exact::new(parts[0], parts[1])).norm();
            let what = format!("{family:?} {response:?} of order {order} at {frequency}");
            assert!(error(&double) < 2e-9, "{what}");
            assert!(error(&single) < 1e-4, "{what}");
        }
    }
}

fn family() -> impl Strategy<Value = Family> {
    (0..5usize, decades(-2.0, 0.7), 15.0..120.0).prop_map(|(kind, ripple, attenuation)| {
        let elliptic = Elliptic { ripple, attenuation };
        [Butterworth, Chebyshev1 { ripple }, Chebyshev2 { attenuation }, elliptic, Bessel][kind]
    })
}

fn response() -> impl Strategy<Value = Response> {
    (0..4usize, decades(-4.0, 1.5), decades(-2.0, 1.5)).prop_map(|(kind, edge, width)| {
        let low = unwarp(edge);
        let high = unwarp(edge * (1.0 + width));
        [Lowpass(low), Highpass(low), Bandpass(low, high), Bandstop(low, high)][kind]
    })
}

/// Where the prototype's gain at `w` times its edge comes to lie.
fn images(response: Response, w: f64) -> Vec<f64> {
    match response {
        Lowpass(edge) => vec![unwarp(warp(edge) * w)],
        Highpass(edge) => images(Lowpass(edge), 1.0 / w),
        Bandpass(low, high) => {
            let half = w * (warp(high) - warp(low)) / 2.0;
            let upper = half + (half * half + warp(low) * warp(high)).sqrt();
            vec![unwarp(warp(low) * warp(high) / upper), unwarp(upper)]
        }
        Bandstop(low, high) => images(Bandpass(low, high), 1.0 / w),
        _ => unreachable!(),
    }
}

/// The prototype's gain in decibels, where there is a formula for it.
fn definition(family: Family, order: usize, w: f64) -> Option<f64> {
    let n = order as f64;
    let chebyshev = |x: f64| if x < 1.0 { (n * x.acos()).cos() } else { (n * x.acosh()).cosh() };
    let excess = |decibels: f64| 10f64.powf(decibels / 10.0) - 1.0;
    let loss = match family {
        Butterworth => w.powf(2.0 * n),
        Chebyshev1 { ripple } => excess(ripple) * chebyshev(w).powi(2),
        Chebyshev2 { attenuation } => excess(attenuation) / chebyshev(1.0 / w).powi(2),
        Elliptic { ripple, .. } if w == 1.0 => excess(ripple),
        Bessel if w == 1.0 => 1.0,
        _ => return None,
    };
    Some(-10.0 * (1.0 + loss).log10())
}

/// Holds `sections` to all that was asked, within `tolerance` decibels.
fn check(
    family: Family,
    order: usize,
    response: Response,
    sections: &[PreciseSection],
    tolerance: f64,
) {
    assert!(is_stable(sections));
    let mut is_stopped = false;
    // The steps are finest at the edge.
    for w in (-40..=40).map(|step| (f64::from(step).powi(3) / 3e4).exp()) {
        let gains = images(response, w).into_iter().map(|f| decibels(gain(sections, f)));
        for found in gains.clone() {
            if let Some(exact) = definition(family, order, w).filter(|&exact| exact > -15.0) {
                assert!((found - exact).abs() < tolerance, "{found} dB at {w}, not {exact}");
            }
            if let (Chebyshev1 { ripple } | Elliptic { ripple, .. }, ..=1.0) = (family, w) {
                assert!((-1.1 * ripple..0.1 * ripple).contains(&found), "{found} dB at {w}");
            }
            if let Chebyshev2 { attenuation } | Elliptic { attenuation, .. } = family {
                assert!(!is_stopped || found < tolerance - attenuation, "{found} dB at {w}");
            }
        }
        if let Chebyshev2 { attenuation } | Elliptic { attenuation, .. } = family {
            is_stopped |= gains.fold(f64::MIN, f64::max) < -attenuation - tolerance;
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_design_meets_what_was_asked_or_names_the_precise_one(
        family in family(),
        order in 1..=10usize,
        response in response(),
    ) {
        match design::iir(family, order, response) {
            Ok(sections) => check(family, order, response, &widen(&sections), 1.0),
            Err(error) => prop_assert!(error.to_string().contains("`design::precise_iir`")),
        }
        match design::precise_iir(family, order, response) {
            Ok(sections) => check(family, order, response, &sections, 0.01),
            Err(error) => prop_assert!(error.to_string().starts_with("even f64 sections")),
        }
    }

    #[test]
    fn no_parameters_hang_or_panic(
        [ripple, attenuation, low, high] in [extreme(), extreme(), extreme(), extreme()],
        order in prop::sample::select(vec![0, 1, 2, 7, 32, 33, usize::MAX]),
    ) {
        let steepest = Elliptic { ripple: 1.0, attenuation: 1f64.next_up() };
        for (family, response) in [
            (Elliptic { ripple, attenuation }, LOW),
            (Chebyshev1 { ripple }, Highpass(low)),
            (Chebyshev2 { attenuation }, Lowpass(high)),
            (Butterworth, Bandpass(low, high)),
            (steepest, Bandstop(low, high)),
        ] {
            prop_assert!(design::iir(family, order, response).iter().all(|s| is_stable(&widen(s))));
            prop_assert!(design::precise_iir(family, order, response).iter().all(|s| is_stable(s)));
        }
    }
}

#[test]
fn everyday_filters_are_not_refused() {
    let steep = Elliptic { ripple: 0.1, attenuation: 80.0 };
    for family in [Butterworth, CHEBYSHEV1, CHEBYSHEV2, steep, Bessel] {
        for [low, high] in [[500.0, 3400.0], [2e3, 2.5e3], [15e3, 20e3]] {
            let [low, high] = [low / 48e3, high / 48e3];
            for response in [Lowpass(low), Highpass(low), Bandpass(low, high), Bandstop(low, high)]
            {
                design::iir(family, 6, response).unwrap();
            }
        }
        design::precise_iir(family, 8, Highpass(1.0 / 48e3)).unwrap();
        design::precise_iir(family, 4, Bandstop(49.0 / 192e3, 51.0 / 192e3)).unwrap();
    }
}

/// In their natural order, the sections of this filter would drown a signal in their noise.
#[test]
fn a_tone_comes_cleanly_through_a_long_chain() {
    let single = design::iir(CHEBYSHEV1, 32, LOW).unwrap();
    let double = design::precise_iir(CHEBYSHEV1, 32, LOW).unwrap();
    let expected = gain(&double, 0.0313);
    let mut single: Vec<Biquad<f32>> = single.into_iter().map(Biquad::new).collect();
    let mut double: Vec<PreciseBiquad<f32>> = double.into_iter().map(PreciseBiquad::new).collect();
    for n in 0..8000 {
        let tone = turn(0.0313 * f64::from(n));
        let outputs = [
            single.iter_mut().fold(tone.im as f32, |x, section| section.fire(x)),
            double.iter_mut().fold(tone.im as f32, |x, section| section.fire(x)),
        ];
        let is_near = |y: f32| (f64::from(y) - (tone * expected).im).abs() < 1e-4;
        assert!(n < 7000 || outputs.into_iter().all(is_near), "{outputs:?} at {n}");
    }
}

#[test]
fn bad_parameters_are_refused_by_name() {
    for (family, order, response, start) in [
        (Bessel, 0, LOW, "the order is 0"),
        (Bessel, 33, LOW, "the order is 33"),
        (Bessel, 2, Lowpass(1e3), "the edge is 1000"),
        (Bessel, 2, Bandpass(0.0, 0.1), "the lower edge is 0"),
        (Bessel, 2, Bandstop(0.2, 0.1), "the upper edge is 0.1"),
        (Chebyshev1 { ripple: 0.0 }, 2, LOW, "the ripple is 0"),
        (Chebyshev2 { attenuation: -40.0 }, 2, LOW, "the attenuation is -40"),
        (Elliptic { ripple: 3.0, attenuation: 2.0 }, 2, LOW, "the attenuation is 2"),
    ] {
        let message = design::iir(family, order, response).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
