//! Recursive filters from analogue prototypes.

use alloc::vec::Vec;
use core::f64::consts::{PI, SQRT_2};

use super::Error;
use super::error::{require, require_frequency};

/// The coefficients of a [`Biquad`](crate::Biquad):
/// `y[n] = b0 x[n] + b1 x[n-1] + b2 x[n-2] - a1 y[n-1] - a2 y[n-2]`.
///
/// ```
/// use sdf_blocks::{Biquad, design::Section};
///
/// let mut leaky = Biquad::new(Section { b: [1.0, 0.0, 0.0], a: [-0.5, 0.0] });
/// assert_eq!([8.0, 0.0, 0.0].map(|x| leaky.fire(x)), [8.0, 4.0, 2.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    /// `[b0, b1, b2]`.
    pub b: [f32; 3],
    /// `[a1, a2]`; `a0` is 1.
    pub a: [f32; 2],
}

/// The `⌈order / 2⌉` sections of a Butterworth low-pass filter that is 3 dB down at `cutoff`.
///
/// Each has a gain of 1 at 0 Hz, and the least resonant comes first.
///
/// ```
/// use sdf_blocks::design;
///
/// let sections = design::butterworth_lowpass(5, 3e3 / 48e3)?;
/// assert_eq!(sections.len(), 3);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `order` is not from 1 to 64, or `cutoff` is not between 0 and 0.5.
pub fn butterworth_lowpass(order: usize, cutoff: f64) -> Result<Vec<Section>, Error> {
    butterworth(order, cutoff, [1.0, 0.0], [1.0, 0.0, 0.0])
}

/// As [`butterworth_lowpass`], for a high-pass filter with a gain of 1 at 0.5.
///
/// ```
/// use sdf_blocks::design;
///
/// let rumble = design::butterworth_highpass(2, 80.0 / 48e3)?[0];
/// assert_eq!(rumble.b.iter().sum::<f32>(), 0.0);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `order` is not from 1 to 64, or `cutoff` is not between 0 and 0.5.
pub fn butterworth_highpass(order: usize, cutoff: f64) -> Result<Vec<Section>, Error> {
    butterworth(order, cutoff, [0.0, 1.0], [0.0, 0.0, 1.0])
}

/// A shelf that changes what lies below `corner` by `gain` decibels, and `corner` by half as many.
/// It is as steep as it can be without overshoot.
///
/// ```
/// use sdf_blocks::design;
///
/// let design::Section { b, a } = design::low_shelf(0.05, 20.0)?;
/// assert!(((b[0] + b[1] + b[2]) / (1.0 + a[0] + a[1]) - 10.0).abs() < 1e-3);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `corner` is not between 0 and 0.5, or `gain` is not from -120 to 120.
pub fn low_shelf(corner: f64, gain: f64) -> Result<Section, Error> {
    let (a, middle) = shelf(corner, gain)?;
    Ok(second_order([a * a, a * middle, a], [1.0, middle, a], corner))
}

/// As [`low_shelf`], for what lies above `corner`.
///
/// ```
/// use sdf_blocks::design;
///
/// let design::Section { b, a } = design::high_shelf(0.1, -20.0)?;
/// assert!(((b[0] - b[1] + b[2]) / (1.0 - a[0] + a[1]) - 0.1).abs() < 1e-5);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `corner` is not between 0 and 0.5, or `gain` is not from -120 to 120.
pub fn high_shelf(corner: f64, gain: f64) -> Result<Section, Error> {
    let (a, middle) = shelf(corner, gain)?;
    Ok(second_order([a, a * middle, a * a], [a, middle, 1.0], corner))
}

/// The de-emphasis of FM audio: an RC low-pass filter with a time constant of this many samples,
/// such as `75e-6 * 32e3`, and a gain of 1 at 0 Hz.
///
/// It stays within 0.4 dB of the analogue curve up to 0.45 cycles per sample, where a
/// [`OnePole`](crate::OnePole) is 3 dB too loud.
///
/// ```
/// use sdf_blocks::design;
///
/// let mut filter: sdf_blocks::Biquad<f32> = sdf_blocks::Biquad::new(design::deemphasis(75e-6 * 32e3)?);
/// assert!(([1.0; 100].map(|x| filter.fire(x))[99] - 1.0).abs() < 1e-5);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `time_constant` is not from 0.5 to 10^5.
pub fn deemphasis(time_constant: f64) -> Result<Section, Error> {
    /// Where the gain is exact, chosen to spread the error evenly.
    const MATCHED: f64 = 0.42 * PI;

    let usable = (0.5..=1e5).contains(&time_constant);
    require(usable, "the time constant", time_constant, "from 0.5 to 10^5 samples")?;
    // The analogue power gain is 1 / (1 + 4 τ² (πf)²). With s = sin²(πf), take s / (1 - c s) for
    // (πf)²: that leaves two factors 1 + k s, each the power gain of one real root.
    let c = 1.0 / (libm::sin(MATCHED) * libm::sin(MATCHED)) - 1.0 / (MATCHED * MATCHED);
    let root = |k: f64| (libm::sqrt(1.0 + k) - 1.0) / (libm::sqrt(1.0 + k) + 1.0);
    let (zero, pole) = (root(-c), root(4.0 * time_constant * time_constant - c));
    let gain = (1.0 - pole) / (1.0 - zero);
    Ok(normalize([gain, -gain * zero, 0.0], [1.0, -pole, 0.0]))
}

/// The gain at the corner as a factor, and the coefficient of `s` that goes with it.
fn shelf(corner: f64, gain: f64) -> Result<(f64, f64), Error> {
    require_frequency("the corner", corner)?;
    require(gain.abs() <= 120.0, "the gain", gain, "from -120 to 120 dB")?;
    let factor = libm::pow(10.0, gain / 40.0);
    Ok((factor, SQRT_2 * libm::sqrt(factor)))
}

/// `single` and `pair` are the numerators over one real pole and over two conjugate ones.
fn butterworth(
    order: usize,
    cutoff: f64,
    single: [f64; 2],
    pair: [f64; 3],
) -> Result<Vec<Section>, Error> {
    require((1..=64).contains(&order), "the order", order, "from 1 to 64")?;
    require_frequency("the cutoff", cutoff)?;
    let odd = (order % 2 == 1).then(|| first_order(single, cutoff));
    let pairs = (0..order / 2).rev().map(|k| {
        let damping = libm::sin(PI * (2 * k + 1) as f64 / (2 * order) as f64);
        second_order(pair, [1.0, 2.0 * damping, 1.0], cutoff)
    });
    Ok(odd.into_iter().chain(pairs).collect())
}

/// `(c0 + c1 s) / (1 + s)`, with `s = i` put at `corner`.
fn first_order([c0, c1]: [f64; 2], corner: f64) -> Section {
    let k = libm::tan(PI * corner);
    normalize([c0 * k + c1, c0 * k - c1, 0.0], [k + 1.0, k - 1.0, 0.0])
}

/// The bilinear transform of a quotient of polynomials in `s`, lowest power first, with
/// `s = i` put at `corner`.
fn second_order(above: [f64; 3], below: [f64; 3], corner: f64) -> Section {
    let k = libm::tan(PI * corner);
    let [b, a] = [above, below].map(|[c0, c1, c2]| {
        let (c0, c1) = (c0 * k * k, c1 * k);
        [c0 + c1 + c2, 2.0 * (c0 - c2), c0 - c1 + c2]
    });
    normalize(b, a)
}

fn normalize(b: [f64; 3], [a0, a1, a2]: [f64; 3]) -> Section {
    Section { b: b.map(|b| (b / a0) as f32), a: [a1, a2].map(|a| (a / a0) as f32) }
}
