//! Measures the taps of a symmetric filter, so that a design can be held to its specification.

use alloc::vec::Vec;
use core::f64::consts::{PI, TAU};

use num_complex::Complex64;

/// Frequencies that are worked on side by side, which vectorises.
const LANES: usize = 8;

/// The gain of symmetric `taps` at each of the `frequencies`, with its sign and without the delay.
pub(super) fn amplitudes(
    taps: &[f32],
    mut frequencies: impl Iterator<Item = f64>,
) -> impl Iterator<Item = f64> {
    let batches = core::iter::from_fn(move || {
        let mut batch = [0.0; LANES];
        let count = batch.iter_mut().zip(&mut frequencies).map(|(slot, f)| *slot = f).count();
        (count > 0).then(|| horner(taps, batch).into_iter().take(count))
    });
    batches.flatten()
}

/// Horner's rule over half the taps. Unlike a recurrence of cosines, it is precise near 0 Hz.
fn horner(taps: &[f32], frequencies: [f64; LANES]) -> [f64; LANES] {
    let cos = frequencies.map(|f| libm::cos(TAU * f));
    let sin = frequencies.map(|f| libm::sin(TAU * f));
    let mut re = [0.0; LANES];
    let mut im = [0.0; LANES];
    let half = taps.len() / 2;
    for &tap in &taps[..half] {
        let mut lane = 0;
        // A `for` loop would make this several times slower in a debug build.
        while lane < LANES {
            let turned = re[lane] * cos[lane] - im[lane] * sin[lane];
            im[lane] = re[lane] * sin[lane] + im[lane] * cos[lane];
            re[lane] = turned + tap as f64;
            lane += 1;
        }
    }
    // The last of those taps lies one sample from the middle, or half a sample.
    let (middle, angle) = if taps.len() % 2 == 1 { (taps[half].into(), TAU) } else { (0.0, PI) };
    core::array::from_fn(|lane| {
        let (sin, cos) = libm::sincos(angle * frequencies[lane]);
        middle + 2.0 * (re[lane] * cos - im[lane] * sin)
    })
}

/// The largest distance of the gain from `aim`, at `steps + 1` frequencies from `from` to `to`.
pub(super) fn deviation(taps: &[f32], aim: f64, from: f64, to: f64, steps: usize) -> f64 {
    let frequencies = (0..=steps).map(|step| from + (to - from) * step as f64 / steps as f64);
    amplitudes(taps, frequencies).map(|gain| (gain - aim).abs()).fold(0.0, f64::max)
}

/// Gives `visit` frequencies from 0 to 0.5, in no order, and the magnitude of the gain at each. They
/// are at most `1 / (density × taps.len())` apart; `density` is even.
pub(super) fn sweep(taps: &[f32], density: usize, mut visit: impl FnMut(f64, f64)) {
    let size = taps.len().next_power_of_two().max(2);
    let turn = |bins: f64| Complex64::cis(-TAU * bins / size as f64);
    let twiddles: Vec<_> = (0..size / 2).map(|bin| turn(bin as f64)).collect();
    let mut bins = Vec::with_capacity(size);
    // Each transform is shifted by a part of a bin. Its upper half mirrors the opposite shift.
    for shift in (0..=density / 2).map(|step| step as f64 / density as f64) {
        bins.clear();
        bins.extend(taps.iter().zip(0..).map(|(&tap, n)| turn(shift * f64::from(n)) * tap as f64));
        bins.resize(size, Complex64::ZERO);
        transform(&mut bins, &twiddles);
        for (place, value) in bins.iter().enumerate() {
            let bin = place.reverse_bits() >> (usize::BITS - size.ilog2());
            let frequency = (bin as f64 + shift) / size as f64;
            visit(frequency.min(1.0 - frequency), libm::sqrt(value.norm_sqr()));
        }
    }
}

/// A radix-2 FFT that leaves the bins in bit-reversed order. `rustfft` would need `std`.
fn transform(values: &mut [Complex64], twiddles: &[Complex64]) {
    let (low, high) = values.split_at_mut(values.len() / 2);
    let stride = twiddles.len() / low.len();
    for k in 0..low.len() {
        (low[k], high[k]) = (low[k] + high[k], (low[k] - high[k]) * twiddles[k * stride]);
    }
    if low.len() > 1 {
        transform(low, twiddles);
        transform(high, twiddles);
    }
}
