//! Measures the taps of a symmetric filter, so that a design can be held to its specification.

use core::f64::consts::{PI, TAU};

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
