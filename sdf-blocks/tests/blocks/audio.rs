//! The state-variable filter, the fractional delay, the envelope follower, the smoother and the pan.

use std::f64::consts::{FRAC_PI_4, PI};

use sdf_blocks::{Envelope, FractionalDelay, Lanes, Pan, Real, Smoother, Svf, SvfMode};

use crate::checker::{Check, Exact, Token, assert_close, exact, noise};
use crate::naive::{by_channel, recurse_with};
use crate::recursive::assert_dies_away;

sdf_core::sdf_graph! {
    /// The input alternates between the signal and the cutoff.
    graph Swept<T: Real>(mode: SvfMode, q: f64) {
        input both: T;
        output y: T;
        fn split(both: [T; 2]) -> (T, T) { (both[0], both[1]) }
        let filter: Svf<T> = Svf::new(mode, q);
        both -> split;
        split.0 -> filter.x;
        split.1 -> filter.cutoff;
        filter -> y;
    }

    /// The input alternates between the signal and the delay.
    graph Wobbled<T: Real>(longest: usize) {
        input both: T;
        output y: T;
        fn split(both: [T; 2]) -> (T, T) { (both[0], both[1]) }
        let line: FractionalDelay<T> = FractionalDelay::new(longest);
        both -> split;
        split.0 -> line.x;
        split.1 -> line.delay;
        line -> y;
    }
}

#[test]
fn a_steady_svf_is_the_bilinear_transform_of_its_prototype() {
    for (cutoff, q) in [(0.003, 0.5), (0.1, 4.0), (0.47, 0.707)] {
        // The numerators, in falling powers of s, over s² + s / q + 1.
        for (mode, numerator) in [
            (SvfMode::Lowpass, [0.0, 0.0, 1.0]),
            (SvfMode::Highpass, [1.0, 0.0, 0.0]),
            (SvfMode::Bandpass, [0.0, 1.0 / q, 0.0]),
            (SvfMode::Notch, [1.0, 0.0, 1.0]),
            (SvfMode::Allpass, [1.0, -1.0 / q, 1.0]),
        ] {
            let k = 1.0 / (PI * cutoff).tan();
            let digital = |[s2, s1, s0]: [f64; 3]| {
                [s2 * k * k + s1 * k + s0, 2.0 * (s0 - s2 * k * k), s2 * k * k - s1 * k + s0]
            };
            let a = digital([1.0, 1.0 / q, 1.0]);
            let b = digital(numerator).map(|b| b / a[0]);
            let mut filter = Svf::<f64>::new(mode, q);
            let x = noise::<f64>(1, 300);
            let y: Vec<f64> = x.iter().map(|&x| filter.fire(x, cutoff)).collect();
            let expected = recurse_with(&b, &[a[1] / a[0], a[2] / a[0]], &exact(&x));
            assert_close(&y, &expected, 1e-12, &format!("{mode:?} at {cutoff}"));
        }
    }
}

/// The loop of two trapezoidal integrators, solved for its high-pass output.
fn naive_bandpass(q: f64, both: &[f64]) -> Vec<f64> {
    let mut first = 0.0;
    let mut second = 0.0;
    let step = |&[x, cutoff]: &[f64; 2]| {
        let g = (PI * cutoff.clamp(0.0, 0.499)).tan();
        let high = (x - (1.0 / q + g) * first - second) / (1.0 + g / q + g * g);
        let band = g * high + first;
        first = band + g * high;
        second += 2.0 * g * band;
        band / q
    };
    both.as_chunks().0.iter().map(step).collect()
}

fn check_svf<T: Real + Token>(tolerance: f64) {
    // The noise makes cutoffs that jump about, and lie beyond both ends.
    Check::slices(
        || Swept::<T>::new(SvfMode::Bandpass, 3.0),
        |graph, x, y| graph.process(x, y).unwrap(),
    )
    .rates(2, 1)
    .longest(40)
    .in_graph()
    .against(tolerance, by_channel(|both| naive_bandpass(3.0, both)));
}

#[test]
fn a_modulated_svf() {
    check_svf::<f32>(3e-7);
    check_svf::<f64>(1e-11);
    check_svf::<Lanes<2>>(5e-7);
}

#[test]
fn no_modulation_makes_an_svf_ring_louder() {
    let mut filter = Svf::<f32>::new(SvfMode::Lowpass, f64::INFINITY);
    // An impulse leaves a state whose norm is below 2.
    filter.fire(1.0, 0.25);
    let wild = [0.001, 0.49, f32::NAN, 0.25, f32::INFINITY, -1.0].into_iter().cycle();
    for cutoff in wild.take(10_000).chain(noise::<f32>(1, 10_000)) {
        assert!(filter.fire(0.0, cutoff).abs() < 2.0);
    }
    for q in [0.0, -1.0, f64::NAN] {
        filter.set_q(q);
        assert!((0..100).all(|_| filter.fire(0.0, 0.1).abs() < 2.0));
    }
}

#[test]
fn impulses_decay_to_exactly_zero() {
    for cutoff in [0.004, 0.25, 0.496] {
        let mut filter = Svf::new(SvfMode::Lowpass, 2.0);
        assert_dies_away(|x| filter.fire(x, cutoff));
    }
    let mut envelope = Envelope::new(1.0, 500.0);
    assert_dies_away(|x| envelope.fire(x));
}

#[test]
fn long_time_constants_are_right() {
    // In `f32`, a state of 1 would not move at all.
    let mut envelope = Envelope::<f32>::new(0.0, 1e8);
    envelope.fire(1.0);
    let level = (0..100_000).fold(0.0, |_, _| envelope.fire(0.0));
    assert!((f64::from(level) - (-1e-3f64).exp()).abs() < 1e-7);

    // At a Q of 1/2, a step rises as 1 - (1 + t) e^-t.
    let mut filter = Svf::<f32>::new(SvfMode::Lowpass, 0.5);
    let reached = (0..200_000).fold(0.0, |_, _| filter.fire(1.0, 1e-5));
    let t = 4.0 * PI;
    assert!((f64::from(reached) - (1.0 - (1.0 + t) * (-t).exp())).abs() < 1e-6);
}

fn naive_delay(longest: f64, both: &[f64]) -> Vec<f64> {
    let both = both.as_chunks::<2>().0;
    let output = |n: usize| {
        let delay = both[n][1].clamp(0.0, longest);
        let youngest = (delay as usize).saturating_sub(1);
        let ages = youngest..youngest + 4;
        let term = |age: usize| {
            let others = ages.clone().filter(|&other| other != age).map(|other| other as f64);
            let weight: f64 = others.map(|other| (delay - other) / (age as f64 - other)).product();
            n.checked_sub(age).map_or(0.0, |at| weight * both[at][0])
        };
        ages.clone().map(term).sum()
    };
    (0..both.len()).map(output).collect()
}

fn check_delay<T: Real + Token>(longest: usize, tolerance: f64) {
    let signal = |n: f64| {
        let sweep = Exact::cis(0.05 * n) * 7.0 + Exact::new(5.0, 5.0);
        if n % 2.0 == 0.0 { Exact::cis(n * n) } else { sweep }
    };
    Check::slices(|| Wobbled::<T>::new(longest), |graph, x, y| graph.process(x, y).unwrap())
        .rates(2, 1)
        .longest(24)
        .input(signal)
        .in_graph()
        .against(tolerance, by_channel(|both| naive_delay(longest as f64, both)));
}

#[test]
fn a_modulated_delay() {
    for longest in [0, 1, 10] {
        check_delay::<f32>(longest, 1e-7);
    }
    check_delay::<f64>(10, 1e-14);
    check_delay::<Lanes<2>>(10, 2e-7);
}

#[test]
fn a_whole_delay_is_exact_and_half_a_sample_loses_little() {
    let line = FractionalDelay::<f32>::new(5);
    let x = noise::<f32>(1, line.history() + 1);
    for delay in 0..=5 {
        let mut y = [0.0];
        line.fire(&x, &[delay as f32], &mut y);
        assert_eq!(y[0], x[line.history() - delay]);
    }
    let crest: Vec<f32> = (0..8).map(|n| (FRAC_PI_4 * (f64::from(n) - 4.5)).cos() as f32).collect();
    let mut y = [0.0];
    line.fire(&crest, &[2.5], &mut y);
    assert!((-0.08..0.0).contains(&(20.0 * y[0].log10())));
}

fn check_envelope<T: Real + Token>(tolerance: f64) {
    let naive = |x: &[f64]| {
        let follow = |level: &mut f64, x: &f64| {
            let samples: f64 = if x.abs() > *level { 2.0 } else { 30.0 };
            *level = x.abs() + (*level - x.abs()) * (-1.0 / samples).exp();
            Some(*level)
        };
        x.iter().scan(0.0, follow).collect()
    };
    Check::samples(|| Envelope::<T>::new(2.0, 30.0), Envelope::fire)
        .longest(40)
        .in_graph()
        .against(tolerance, by_channel(naive));
}

#[test]
fn attack_and_release() {
    check_envelope::<f32>(1e-7);
    check_envelope::<f64>(1e-14);
    check_envelope::<Lanes<2>>(1e-7);

    let mut instant = Envelope::<f32>::new(f64::NAN, -1.0);
    assert_eq!([-2.0, f32::NAN, f32::INFINITY, 1.0].map(|x| instant.fire(x)), [2.0, 2.0, 2.0, 1.0]);
}

#[test]
fn a_knob_glides_from_where_it_is() {
    let mut knob = Smoother::<f32>::new(0.0, 4);
    knob.set_target(8.0);
    assert_eq!([(); 2].map(|()| knob.fire()), [2.0, 4.0]);
    knob.set_target(8.0);
    knob.set_target(f32::NAN);
    knob.set_duration(2);
    assert_eq!(knob.fire(), 6.0);
    knob.set_target(-2.0);
    assert_eq!([(); 3].map(|()| knob.fire()), [2.0, -2.0, -2.0]);
    knob.set_duration(0);
    knob.set_target(0.1);
    assert_eq!([knob.target(), knob.fire()], [0.1; 2]);
}

#[test]
fn a_long_glide_is_straight_and_arrives_exactly() {
    let mut knob = Smoother::new(Lanes([1000.0, 0.0]), 100_000);
    knob.set_target(Lanes([1000.1, -1.0]));
    for n in 1..100_000 {
        let share = f64::from(n) / 1e5;
        assert!((knob.fire().exact() - Exact::new(1000.0 + 0.1 * share, -share)).norm() < 1e-4);
    }
    assert_eq!(knob.fire(), Lanes([1000.1, -1.0]));
}

#[test]
fn panning_keeps_the_power() {
    let fire = |pan: &mut Pan, x: &[f32], y: &mut [f32]| {
        for (&x, [left, right]) in x.iter().zip(y.as_chunks_mut().0) {
            pan.fire(x, left, right);
        }
    };
    for (position, degrees) in
        [(-7.0, 0.0f64), (-0.5, 22.5), (0.0, 45.0), (f64::NAN, 45.0), (1.0, 90.0)]
    {
        let (right, left) = degrees.to_radians().sin_cos();
        let make = || {
            let mut pan = Pan::new(0.3);
            pan.set_position(position);
            pan
        };
        Check::slices(make, fire)
            .rates(1, 2)
            .longest(10)
            .against(1e-7, |x| x.iter().flat_map(|x| [x * left, x * right]).collect());
    }
}

#[test]
fn a_smoother_jumps_where_it_cannot_glide() {
    for (from, to) in [(f32::NAN, 1.0), (3e38, -3e38)] {
        let mut knob: Smoother = Smoother::new(from, 4);
        knob.set_target(to);
        assert_eq!([(); 2].map(|()| knob.fire()), [to; 2]);
    }
}
