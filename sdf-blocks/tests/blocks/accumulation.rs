//! Blocks that accumulate are right to 0.1 % at lengths up to 10^7, against closed forms.

use proptest::prelude::*;
use sdf_blocks::{
    Agc, AmDemod, Complex32, DcBlocker, Fir, Lms, MovingAverage, OnePole, Polyphase, Resampler,
};

use crate::checker::{assert_close, at_each_level, exact, noise, seeded};

#[track_caller]
fn assert_right(got: f32, expected: f64) {
    assert!((f64::from(got) / expected - 1.0).abs() < 1e-3, "{got} is not {expected}");
}

fn last(samples: usize, mut fire: impl FnMut() -> f32) -> f32 {
    (0..samples).fold(0.0, |_, _| fire())
}

/// Runs each block for `spans` time constants of `len` samples, on the constant `x`.
fn check_recursions(len: usize, spans: usize, x: f32) {
    let samples = spans * len;
    let alpha = 1.0 / len as f32;
    let left = (1.0 - f64::from(alpha)).powf(samples as f64);
    let level = f64::from(x);

    let mut filter = OnePole::with_time_constant(len as f64);
    assert_right(last(samples, || filter.fire(x)), level * -(-(spans as f64)).exp_m1());

    let pole = 1.0 - alpha;
    let mut blocker = DcBlocker::new(pole);
    assert_right(last(len + 1, || blocker.fire(x)), level * f64::from(pole).powf(len as f64));

    let mut agc = Agc::new(1.0, alpha, 1e3);
    assert_right(
        last(samples, || agc.fire(x)),
        level / (left + level * level * (1.0 - left)).sqrt(),
    );

    let mut detector = AmDemod::new(1.0, alpha);
    detector.fire(Complex32::ONE);
    let ratio = 1.0 + last(samples, || detector.fire(x.into()));
    assert_right(ratio, level / (left + level * (1.0 - left)));
}

fn check_mean(len: usize, x: f32) {
    let mut mean = MovingAverage::new(len);
    assert_right(last(len, || mean.fire(x)), x.into());
    assert_right(
        last(len / 3, || mean.fire(0.0)),
        f64::from(x) * (1.0 - (len / 3) as f64 / len as f64),
    );
}

#[test]
fn ten_million_samples() {
    check_recursions(10_000_000, 1, 0.3);
    check_mean(10_000_000, 0.3);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn lengths_on_either_side_of_the_change_to_more_precision(power in 2.5..4.8f64, x in 0.1..4.0f32) {
        let len = 10f64.powf(power) as usize;
        check_recursions(len, 10, x);
        check_mean(len, x);
    }
}

#[test]
fn a_long_mean_is_that_of_its_window() {
    let x: Vec<f32> = noise(3, 40_000);
    for len in [4096, 4097, 8192, 10_000] {
        let mut mean = MovingAverage::new(len);
        let mut sum = 0.0;
        for (n, &new) in x.iter().enumerate() {
            sum += f64::from(new) - n.checked_sub(len).map_or(0.0, |old| f64::from(x[old]));
            assert!((f64::from(mean.fire(new)) - sum / len as f64).abs() < 1e-6, "{len}, {n}");
        }
    }
}

#[test]
fn a_small_step_takes_an_adaptive_filter_all_the_way() {
    let mut lms = Lms::new(1, 1.0);
    lms.fire(&[1.0], &[0.29], &mut [0.0], &mut [0.0]);
    lms.step = 1e-6;
    let [mut estimate, mut error] = [[0.0; 1000]; 2];
    (0..500).for_each(|_| lms.fire(&[1.0; 1000], &[0.3; 1000], &mut estimate, &mut error));
    assert_right(error[999], 0.01 * (-0.5f64).exp());
}

fn fire<const D: usize>(taps: &[f32], signal: &[f32], outputs: usize) -> Vec<f32> {
    let fir: Fir<f32, D> = Fir::new(taps);
    let x = [&vec![0.0; fir.history() + 1 - taps.len()], signal].concat();
    let mut y = vec![0.0; outputs];
    fir.fire(&x[..fir.history() + outputs * D], &mut y);
    y
}

#[test]
fn a_very_long_fir_filter() {
    let boxcar = vec![1e-6; 1_000_000];
    assert_right(fire::<1>(&boxcar, &vec![0.3; 1_000_000], 1)[0], 0.3);

    let taps: Vec<f32> = noise(1, 33_001);
    let x: Vec<f32> = noise(2, 34_000);
    let output = |n: usize| {
        let products = taps.iter().rev().zip(&x[n..]);
        products.map(|(&tap, &x)| f64::from(tap) * f64::from(x)).sum::<f64>() as f32
    };
    let every = |step: usize| exact(&(0..130).map(|n| output(n * step)).collect::<Vec<_>>());
    assert_close(&fire::<1>(&taps, &x, 130), &every(1), 2e-3, "plain");
    assert_close(&fire::<3>(&taps, &x, 130), &every(3), 2e-3, "decimating");
}

/// Equal taps on a constant are the worst case, since every sum then rounds the same way.
#[test]
fn resamplers_with_a_hundred_thousand_taps_for_each_output() {
    const LEN: usize = 100_000;
    let taps = vec![1.0 / LEN as f32; 2 * LEN];
    let resampler: Resampler<Complex32, 2, 1> = Resampler::new(&taps);
    let polyphase = Polyphase::new(2, 2 * LEN as u32, &taps).unwrap();
    at_each_level(|_| {
        for level in [0.3, 1.01, 1.37, 1.9] {
            let x = vec![Complex32::new(level, 0.0); resampler.history() + 1];
            let mut y = [Complex32::ZERO; 2];
            resampler.fire(&x, &mut y);
            assert_right(y[0].re, level.into());
            let mut y = Vec::new();
            polyphase.clone().push(&x.repeat(2), &mut y);
            assert_right(y[1].re, level.into());
        }
    });
}
