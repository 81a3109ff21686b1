//! The group delay that a graph reports is where an impulse comes out.

use sdf_blocks::design::{self, Window};
use sdf_blocks::{
    Biquad, Complex32, ComplexFir, Decibels, DecibelsToGain, Envelope, Fir, GmskDemod, GmskMod,
    Hilbert, Interpolator, Lanes, MovingAverage, Multiply, Power, Resampler, Switch,
    TranslatingFir, generic,
};
use sdf_core::{Filter, Graph, sdf_graph};

use crate::checker::{Alone, Exact, Token};

/// The middle of the largest outputs, so that two equal neighbours make a half.
fn peak<T: Token>(y: &[T]) -> f64 {
    let highest = y.iter().map(|y| y.exact().norm()).fold(0.0, f64::max);
    let is_peak = |y: &T| y.exact().norm() > 0.9999 * highest;
    (y.iter().position(is_peak).unwrap() + y.iter().rposition(is_peak).unwrap()) as f64 / 2.0
}

/// Checks the delay that the graph reports, and that an impulse comes out so much later. A block
/// that decimates sees the top of the peak only from some places, so the impulse goes in `at` one.
#[track_caller]
fn assert_delay<In: Token, Out: Token>(block: impl Filter<In, Out>, at: usize, expected: f64) {
    let mut graph = Alone::new(block);
    let mut x = [In::default(); 240];
    x[at] = In::near(Exact::ONE);
    let mut y = Vec::new();
    graph.push(&x, |more| y.extend_from_slice(more)).unwrap();
    let measured = peak(&y) * x.len() as f64 / y.len() as f64 - at as f64;
    assert_eq!(graph.group_delay("x", "y"), expected);
    assert!((measured - expected).abs() < 1e-9, "the peak is at {measured}");
}

fn lowpass(len: usize) -> Vec<f32> {
    design::lowpass(len, 0.1, Window::Hann).unwrap()
}

fn reported<T: Token>(block: impl Filter<T, T>) -> f64 {
    Alone::new(block).group_delay("x", "y")
}

#[test]
fn filters_of_linear_phase_delay_by_half_their_length() {
    assert_delay(Fir::<f32>::new(&lowpass(31)), 0, 15.0);
    assert_delay(Fir::<Complex32>::new(&lowpass(32)), 0, 15.5);
    assert_delay(Fir::<f32>::new(&[1.0, 3.0, 0.0, -3.0, -1.0]), 0, 2.0);
    assert_delay(generic::Fir::<f64>::new(&lowpass(32)), 0, 15.5);
    assert_delay(Hilbert::new(&design::hilbert(15, Window::Hamming).unwrap()), 0, 7.0);
    assert_delay(MovingAverage::<f32>::new(8), 0, 3.5);
    assert_delay(generic::MovingAverage::<Lanes<2>>::new(9), 0, 4.0);
    #[cfg(feature = "std")]
    assert_delay(sdf_blocks::FftFir::<f32, 16>::new(&lowpass(31)), 0, 15.0);

    let shift = |(tap, k): (f32, u8)| Complex32::cis(0.7 * f32::from(k)) * tap;
    let shifted: Vec<_> = lowpass(32).into_iter().zip(0..).map(shift).collect();
    assert_delay(ComplexFir::<1>::new(&shifted), 0, 15.5);
}

#[test]
fn other_taps_delay_by_the_place_of_the_largest() {
    let taps = [0.1, -1.0, 0.5, 0.2, 0.1, 0.05];
    assert_delay(Fir::<f32>::new(&taps), 0, 1.0);
    assert_delay(ComplexFir::<1>::new(&taps.map(|tap| Complex32::I * tap)), 0, 1.0);
    assert_delay(Interpolator::<f32, 4>::new(&taps), 0, 0.25);

    let mut fir = Fir::<f32>::new(&[1.0; 6]);
    fir.set_taps(&taps).unwrap();
    assert_delay(fir, 0, 1.0);
    assert_eq!(reported(Fir::<f32>::new(&[])), 0.0);
    assert_eq!(reported(Fir::<f32>::new(&[0.0; 5])), 2.0);
}

#[test]
fn rate_changers_count_in_input_samples() {
    assert_delay(Fir::<f32, 4>::new(&lowpass(31)), 1, 15.0);
    assert_delay(ComplexFir::<2>::new(&[0.5, 1.0, 0.5].map(Complex32::from)), 1, 1.0);
    assert_delay(TranslatingFir::<4>::new(&lowpass(31), 0.2), 1, 15.0);
    assert_delay(Interpolator::<f32, 4>::new(&lowpass(31)), 0, 3.75);
    assert_delay(Resampler::<f32, 3, 2>::new(&lowpass(31)), 1, 5.0);
    assert_delay(Resampler::<f32, 10, 3>::new(&lowpass(31)), 0, 1.5);
    assert_delay(generic::Resampler::<Lanes<2>, 2, 3>::new(&lowpass(31)), 0, 7.5);
}

#[test]
fn recursive_filters_count_as_no_delay() {
    assert_eq!(reported(Biquad::<f32>::new(design::butterworth_lowpass(2, 0.01).unwrap()[0])), 0.0);
}

sdf_graph! {
    /// Lowers the gain `ahead` samples before a peak arrives.
    graph Compressor(ahead: usize) {
        input x: f32;
        output y: f32;
        let envelope: Envelope = Envelope::new(2.0, 100.0);
        let power: Power<f32> = Power::new();
        let level: Decibels = Decibels::new();
        fn curve(level: f32) -> f32 { (-0.75 * (level + 20.0)).min(0.0) }
        let gain: DecibelsToGain = DecibelsToGain::new();
        let apply: Multiply<f32> = Multiply::new();
        x -> envelope -> power -> level -> curve -> gain -> apply.a;
        x -> delay(ahead) -> apply.b;
        apply -> y;
    }

    graph Oversampler(up: &[f32], down: &[f32]) {
        input x: f32;
        output y: f32;
        let up: Interpolator<f32, 4> = Interpolator::new(up);
        fn saturate(x: f32) -> f32 { x.tanh() }
        let down: Fir<f32, 4> = Fir::new(down);
        x -> up -> saturate -> down -> y;
    }

    graph Modem {
        input bits: u8;
        output soft: f32;
        let modulate: GmskMod<4> = GmskMod::new(0.3);
        let demodulate: GmskDemod<4> = GmskDemod::new();
        bits -> modulate -> demodulate -> soft;
    }

    graph Either {
        input x: f32;
        input select: bool;
        output y: f32;
        let switch: Switch<f32, f32, Fir<f32>, Fir<f32>> = Switch::new(Fir::new(&[1.0; 9]), Fir::new(&[1.0; 5]));
        x -> switch.x;
        select -> switch.select;
        switch -> y;
    }
}

#[test]
fn a_look_ahead_compressor() {
    assert_delay(Compressor::new(48), 10, 48.0);
}

#[test]
fn an_oversampler() {
    // 30 and 34 samples at four times the rate.
    assert_delay(Oversampler::new(&lowpass(61), &lowpass(69)), 10, 16.0);
}

#[test]
fn a_modem_and_a_switch() {
    assert_eq!(Modem::new().group_delay("bits", "soft"), 3.0);
    assert_eq!(Either::new().group_delay("x", "y"), 2.0);
}
