//! Pulse shapes for digital modulation.

use alloc::vec::Vec;
use core::f64::consts::{FRAC_PI_4, LN_2, PI};

use super::error::require;
use super::sinc::shape;
use super::{Error, Window};

/// A root-raised-cosine pulse of `len` taps, with a gain of 1 at 0 Hz. Two in a row leave no
/// interference between symbols, but for the cut ends.
///
/// ```
/// use sdf_blocks::design;
///
/// // Eight symbols on either side, at four samples each.
/// let taps = design::root_raised_cosine(65, 4.0, 0.35)?;
/// assert!(taps.iter().all(|&tap| tap <= taps[32]));
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `len` is 0, `samples_per_symbol` is below 1, or `rolloff` is not from 0 to 1.
pub fn root_raised_cosine(
    len: usize,
    samples_per_symbol: f64,
    rolloff: f64,
) -> Result<Vec<f32>, Error> {
    require_symbol(samples_per_symbol)?;
    require((0.0..=1.0).contains(&rolloff), "the roll-off", rolloff, "from 0 to 1")?;
    // The flat part of the spectrum and the two quarters of a cosine, each transformed by itself.
    // Unlike the usual quotient, this has no 0 / 0 at a quarter of a symbol over the roll-off.
    let pulse = |samples: f64| {
        let t = samples / samples_per_symbol;
        let flank =
            |side: f64| sinc(rolloff * t + side / 4.0) * libm::cos(PI * t + side * FRAC_PI_4);
        (1.0 - rolloff) * sinc((1.0 - rolloff) * t) + rolloff * (flank(1.0) + flank(-1.0))
    };
    shape(len, Window::Rectangular, pulse, |_| 1.0, 1.0)
}

/// A Gaussian pulse of `len` taps, as in GMSK, with a gain of 1 at 0 Hz. It is 3 dB down at
/// `bandwidth_time` times the symbol rate.
///
/// ```
/// use sdf_blocks::design;
///
/// // The pulse of GSM.
/// let taps = design::gaussian(17, 4.0, 0.3)?;
/// assert!((taps.iter().sum::<f32>() - 1.0).abs() < 1e-6);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `len` is 0, `samples_per_symbol` is below 1, or `bandwidth_time` is not positive.
pub fn gaussian(
    len: usize,
    samples_per_symbol: f64,
    bandwidth_time: f64,
) -> Result<Vec<f32>, Error> {
    require_symbol(samples_per_symbol)?;
    require(bandwidth_time > 0.0, "the bandwidth-time product", bandwidth_time, "above 0")?;
    let pulse = |samples: f64| {
        let scaled = PI * bandwidth_time * samples / samples_per_symbol;
        libm::exp(-2.0 * scaled * scaled / LN_2)
    };
    shape(len, Window::Rectangular, pulse, |_| 1.0, 1.0)
}

fn require_symbol(samples: f64) -> Result<(), Error> {
    require(
        (1.0..f64::INFINITY).contains(&samples),
        "the length of a symbol",
        samples,
        "at least 1 sample",
    )
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { libm::sin(PI * x) / (PI * x) }
}
