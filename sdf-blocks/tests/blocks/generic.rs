//! Arithmetic and filters on `f64` and on `Lanes`.

use std::array;

use sdf_blocks::design::{PreciseSection, Section};
use sdf_blocks::generic::{
    Add, Biquad, DcBlocker, Decibels, Fir, Gain, Magnitude, MovingAverage, Multiply, Offset,
    OnePole, Power, PreciseBiquad, Product, Resampler, Subtract, Sum,
};
use sdf_blocks::{Envelope, FromLanes, JoinLanes, Lanes, Real, SplitLanes, Svf, SvfMode, ToLanes};

use crate::arithmetic::pairs;
use crate::checker::{Check, Exact, Token, assert_same_bits, at_each_level, noise};
use crate::naive::{by_channel, convolve, recurse_with, resample};
use crate::plumbing::ports;

/// Coefficients that `f32` holds exactly.
const SECTION: Section = Section { b: [0.25, -0.375, 0.5], a: [-1.125, 0.625] };
const PRECISE: PreciseSection = PreciseSection { b: [0.3, -0.2, 0.5], a: [-1.1, 0.6] };
/// The longest call. The blocks at the root share the recursions, and get longer ones.
const LONGEST: usize = 24;

/// A reference that makes one output from `N` inputs in each channel.
fn each<const N: usize>(f: impl Fn([f64; N]) -> f64) -> impl Fn(&[Exact]) -> Vec<Exact> {
    by_channel(move |x| x.as_chunks().0.iter().map(|&firing| f(firing)).collect())
}

fn check_arithmetic<T: Real + Token>(tolerance: f64) {
    let term = T::near(Exact::new(0.25, -2.0));
    Check::samples(|| Gain::<T>::new((-1.5).into()), |b, x| b.fire(x))
        .longest(LONGEST)
        .in_graph()
        .against(tolerance, each(|[x]| x * -1.5));
    Check::samples(|| Offset::new(term), |b, x| b.fire(x))
        .longest(LONGEST)
        .in_graph()
        .against(tolerance, |x| x.iter().map(|x| x + term.exact()).collect());
    Check::samples(Magnitude::<T>::new, |b, x| b.fire(x))
        .longest(LONGEST)
        .in_graph()
        .against(0.0, each(|[x]| x.abs()));
    Check::samples(Power::<T>::new, |b, x| b.fire(x))
        .longest(LONGEST)
        .in_graph()
        .against(tolerance, each(|[x]| x * x));
    Check::slices(Add::<T>::new, |add, x, y| pairs(x, y, |a, b| add.fire(a, b)))
        .rates(2, 1)
        .longest(LONGEST)
        .against(tolerance, each(|[a, b]| a + b));
    Check::slices(Subtract::<T>::new, |subtract, x, y| pairs(x, y, |a, b| subtract.fire(a, b)))
        .rates(2, 1)
        .longest(LONGEST)
        .against(tolerance, each(|[a, b]| a - b));
    Check::slices(Multiply::<T>::new, |multiply, x, y| pairs(x, y, |a, b| multiply.fire(a, b)))
        .rates(2, 1)
        .longest(LONGEST)
        .against(tolerance, each(|[a, b]| a * b));
    Check::slices(Sum::<T, 3>::new, |b, x, y| b.fire(ports(x).each_ref().map(Vec::as_slice), y))
        .rates(3, 1)
        .longest(LONGEST)
        .against(tolerance, each(|[a, b, c]| a + b + c));
    Check::slices(Product::<T, 3>::new, |b, x, y| {
        b.fire(ports(x).each_ref().map(Vec::as_slice), y)
    })
    .rates(3, 1)
    .longest(LONGEST)
    .against(tolerance, each(|[a, b, c]| a * b * c));
}

#[test]
fn arithmetic() {
    check_arithmetic::<f64>(1e-15);
    check_arithmetic::<Lanes<2>>(5e-7);
}

#[test]
fn decibels() {
    let levels = Decibels::new().fire(Lanes([100.0, 1e-3, 0.0])).0;
    assert!(levels.iter().zip([20.0, -30.0, -379.2978]).all(|(got, aim)| (got - aim).abs() < 1e-4));
    assert!((Decibels::<f64>::new().fire(1e-200) + 2000.0).abs() < 1e-12);
    assert!((Decibels::<f64>::new().fire(-1.0) + 3076.5).abs() < 0.1);
}

fn check_recursive<T: Real + Token>(section: T::Section, b: [f64; 3], a: [f64; 2], tolerance: f64) {
    Check::samples(|| Biquad::<T>::new(section), Biquad::fire)
        .longest(LONGEST)
        .in_graph()
        .against(tolerance, |x| recurse_with(&b, &a, x));
    Check::samples(|| PreciseBiquad::<T>::new(PRECISE), PreciseBiquad::fire)
        .longest(LONGEST)
        .in_graph()
        .against(tolerance, |x| recurse_with(&PRECISE.b, &PRECISE.a, x));
    for alpha in [0.25, 1.0 / 65_536.0] {
        let pole = 1.0 - f64::from(alpha);
        Check::samples(|| OnePole::<T>::new(alpha.into()), OnePole::fire)
            .longest(LONGEST)
            .in_graph()
            .against(tolerance, |x| recurse_with(&[1.0 - pole], &[-pole], x));
        Check::samples(|| DcBlocker::<T>::new((1.0 - alpha).into()), DcBlocker::fire)
            .longest(LONGEST)
            .in_graph()
            .against(tolerance, |x| recurse_with(&[1.0, -1.0], &[-pole], x));
    }
    Check::samples(|| MovingAverage::<T>::new(13), MovingAverage::fire)
        .longest(LONGEST)
        .in_graph()
        .against(tolerance, |x| convolve(&[1.0 / 13.0; 13], x));
}

#[test]
fn recursive_filters() {
    check_recursive::<f64>(PRECISE, PRECISE.b, PRECISE.a, 1e-14);
    check_recursive::<Lanes<2>>(SECTION, SECTION.b.map(f64::from), SECTION.a.map(f64::from), 2e-6);
}

fn check_resampler<T: Real + Token, const UP: usize, const DOWN: usize>(
    len: usize,
    tolerance: f64,
) {
    let taps = noise::<f64>(2, len);
    let resampler = Resampler::<T, UP, DOWN>::new(&taps);
    Check::slices(|| resampler.clone(), |resampler, x, y| resampler.fire(x, y))
        .rates(DOWN, UP)
        .history(resampler.history())
        .longest(18)
        .in_graph()
        .against(tolerance, |x| resample(UP, DOWN, &taps, x));
}

#[test]
fn fir_filters_and_resamplers() {
    for len in [0, 1, 2, 19] {
        check_resampler::<f64, 1, 1>(len, 1e-14);
        check_resampler::<f64, 3, 2>(len, 1e-14);
        check_resampler::<Lanes<2>, 1, 3>(len, 3e-6);
        check_resampler::<Lanes<2>, 4, 1>(len, 3e-6);
    }
}

#[test]
fn a_filter_of_several_segments() {
    let taps = noise::<f64>(2, 20_001);
    let resampler = Resampler::<f64, 2, 1>::new(&taps);
    let x = noise::<f64>(3, resampler.history() + 1);
    let mut y = [0.0; 2];
    resampler.fire(&x, &mut y);
    for (phase, y) in y.into_iter().enumerate() {
        let products = taps[phase..].iter().step_by(2).zip(x.iter().rev()).map(|(tap, x)| tap * x);
        assert!((y - products.sum::<f64>()).abs() < 1e-11);
    }
}

/// Noise, silence, a signal that fades out and comes back, one that is just not faint, and a NaN.
fn mixed_channels() -> [Vec<f32>; 5] {
    const LEN: usize = 400;
    let mut channels = [1, 2, 3, 4, 5].map(|seed| noise::<f32>(seed, LEN));
    channels[1].fill(-0.0);
    channels[2][1..350].fill(0.0);
    channels[3].iter_mut().for_each(|x| *x *= 1e-28);
    channels[3][200..].fill(0.0);
    channels[4][100] = f32::NAN;
    channels
}

#[track_caller]
fn assert_same_in_each_lane<One: Clone, Five>(
    one: One,
    mut five: Five,
    fire_one: fn(&mut One, f32) -> f32,
    fire_five: fn(&mut Five, Lanes<5>) -> Lanes<5>,
) {
    let x = mixed_channels();
    let tokens = (0..x[0].len()).map(|n| Lanes(array::from_fn(|lane| x[lane][n])));
    let y: Vec<_> = tokens.map(|x| fire_five(&mut five, x)).collect();
    for (lane, x) in x.iter().enumerate() {
        let mut alone = one.clone();
        let expected: Vec<f32> = x.iter().map(|&x| fire_one(&mut alone, x)).collect();
        let got: Vec<f32> = y.iter().map(|y| y.0[lane]).collect();
        assert_same_bits(&got, &expected, &format!("lane {lane}"));
    }
}

#[test]
fn each_lane_has_the_bits_of_the_block_for_one_channel() {
    macro_rules! compare {
        ($block:ident, $argument:expr) => {
            assert_same_in_each_lane(
                sdf_blocks::$block::new($argument),
                $block::new($argument),
                sdf_blocks::$block::fire,
                $block::fire,
            )
        };
    }
    compare!(Biquad, SECTION);
    compare!(PreciseBiquad, PRECISE);
    compare!(OnePole, 0.3);
    compare!(OnePole, 1e-4);
    compare!(DcBlocker, 0.7);
    compare!(DcBlocker, 0.99999);
    compare!(MovingAverage, 7);
    assert_same_in_each_lane(
        Envelope::new(1.0, 3.0),
        Envelope::new(1.0, 3.0),
        Envelope::fire,
        Envelope::fire,
    );
    assert_same_in_each_lane(
        Svf::new(SvfMode::Notch, 0.7),
        Svf::new(SvfMode::Notch, 0.7),
        |svf, x| svf.fire(x, 0.2),
        |svf, x| svf.fire(x, Lanes([0.2; 5])),
    );
}

#[test]
fn a_fir_filter_has_the_same_bits_for_any_number_of_lanes() {
    fn filter<const N: usize>() -> Vec<f32> {
        let x: Vec<_> = noise::<f32>(1, 50).into_iter().map(|x| Lanes([x; N])).collect();
        let mut y = [Lanes::default(); 42];
        Fir::<Lanes<N>>::new(&noise::<f32>(2, 9)).fire(&x, &mut y);
        y.iter().map(|y| y.0[N - 1]).collect()
    }
    assert_same_bits(&filter::<8>(), &filter::<1>(), "8 lanes");
    assert_same_bits(&filter::<32>(), &filter::<1>(), "32 lanes");
}

#[test]
fn f64_decays_to_exactly_zero() {
    let mut biquad = Biquad::<f64>::new(PRECISE);
    let mut one_pole = OnePole::<f64>::new(0.3);
    let mut blocker = DcBlocker::<f64>::new(0.7);
    let respond = |x| [biquad.fire(x), one_pole.fire(x), blocker.fire(x)];
    let y: Vec<_> = (0..400).map(|n| f64::from(n == 0)).map(respond).collect();
    assert!(y[100].iter().all(|&y| y != 0.0));
    assert_eq!(y[399], [0.0; 3]);
}

sdf_core::sdf_graph! {
    /// Takes three interleaved channels, scales them, and moves each to the next place.
    graph Rotate {
        input x: f32;
        output y: f32;
        let pack: ToLanes<3> = ToLanes::new();
        let gain: Gain<Lanes<3>> = Gain::new(2.0);
        let split: SplitLanes<3> = SplitLanes::new();
        let join: JoinLanes<3> = JoinLanes::new();
        let unpack: FromLanes<3> = FromLanes::new();
        x -> pack -> gain -> split;
        split.0 -> join.1;
        split.1 -> join.2;
        split.2 -> join.0;
        join -> unpack -> y;
    }
}

#[test]
fn into_and_out_of_lanes() {
    at_each_level(|_| {
        let mut y = [0.0; 6];
        Rotate::new().process(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &mut y).unwrap();
        assert_eq!(y, [6.0, 2.0, 4.0, 12.0, 8.0, 10.0]);
    });
}
