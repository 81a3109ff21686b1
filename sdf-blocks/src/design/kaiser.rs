//! Filters from a specification, by Kaiser's formulas.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::error::{require, require_frequency, require_length};
use super::{Error, Window, lowpass, scaled_lowpass};

/// The odd length and the window with which [`lowpass`], [`highpass`](super::highpass) and
/// [`bandpass`](super::bandpass) fall by `attenuation` decibels over a width of `transition`.
///
/// The ripple in the pass band is as small as that in the stop band. Taps in `f32` hold a stop band
/// down to about 150 dB.
///
/// ```
/// use sdf_blocks::design;
///
/// let (len, window) = design::kaiser(0.02, 80.0)?;
/// let taps = design::highpass(len, 0.1, window)?;
/// assert!(taps.iter().sum::<f32>().abs() < 1e-4);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `transition` is not between 0 and 0.5, `attenuation` is not from 10 to 200, or more than
/// 2^24 taps would be needed.
pub fn kaiser(transition: f64, attenuation: f64) -> Result<(usize, Window), Error> {
    require_frequency("the transition width", transition)?;
    let known = (10.0..=200.0).contains(&attenuation);
    require(known, "the attenuation", attenuation, "from 10 to 200 dB")?;
    // The formulas are fits, which fall short by a few decibels, and by more for deep stop bands.
    let aim = attenuation.max(21.0) * 1.06 + 2.0;
    let beta = if aim > 50.0 {
        0.1102 * (aim - 8.7)
    } else {
        0.5842 * libm::pow(aim - 21.0, 0.4) + 0.07886 * (aim - 21.0)
    };
    let len = libm::ceil((aim - 7.95) / (2.285 * TAU * transition) + 1.0) as usize | 1;
    require_length(len)?;
    Ok((len, Window::Kaiser(beta)))
}

/// A low-pass filter with a gain of 1 up to `pass`, and `attenuation` decibels down from `stop` on.
///
/// ```
/// use sdf_blocks::design;
///
/// let taps = design::kaiser_lowpass(15e3 / 256e3, 19e3 / 256e3, 60.0)?;
/// assert!(taps.iter().eq(taps.iter().rev()));
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// As [`kaiser`], and unless `0 < pass < stop <= 0.5`.
pub fn kaiser_lowpass(pass: f64, stop: f64, attenuation: f64) -> Result<Vec<f32>, Error> {
    require_frequency("the edge of the pass band", pass)?;
    let ordered = pass < stop && stop <= 0.5;
    require(ordered, "the edge of the stop band", stop, "above the pass band, and at most 0.5")?;
    let (len, window) = kaiser(stop - pass, attenuation)?;
    lowpass(len, (pass + stop) / 2.0, window)
}

/// The taps with which a [`Resampler`](crate::Resampler) by `up / down` has a gain of 1.
///
/// It keeps the fraction `passband` of the band below half the lower rate, and takes all above
/// that band down by `attenuation` decibels. The delay, `(len - 1) / (2 down)`, is a whole number of
/// output samples, so dropping that many leaves no shift in time.
///
/// ```
/// use sdf_blocks::design;
///
/// // From 32 to 48 kHz.
/// let taps = design::resampler(3, 2, 0.9, 100.0)?;
/// let resampler: sdf_blocks::Resampler<f32, 3, 2> = sdf_blocks::Resampler::new(&taps);
/// assert!((taps.iter().sum::<f32>() - 3.0).abs() < 1e-5);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// As [`kaiser`], and if a factor is 0 or `passband` is not between 0 and 1.
pub fn resampler(
    up: usize,
    down: usize,
    passband: f64,
    attenuation: f64,
) -> Result<Vec<f32>, Error> {
    require(up > 0, "the interpolation", up, "at least 1")?;
    require(down > 0, "the decimation", down, "at least 1")?;
    let (cutoff, len, window) = band_limit(0.5 / up.max(down) as f64, passband, attenuation)?;
    scaled_lowpass((len / 2).next_multiple_of(down) * 2 + 1, cutoff, window, up as f64)
}

/// The cutoff, length and window that keep the fraction `passband` of `band`, and nothing above.
pub(crate) fn band_limit(
    band: f64,
    passband: f64,
    attenuation: f64,
) -> Result<(f64, usize, Window), Error> {
    require(0.0 < passband && passband < 1.0, "the pass band", passband, "between 0 and 1")?;
    let (len, window) = kaiser(band * (1.0 - passband), attenuation)?;
    Ok((band * (1.0 + passband) / 2.0, len, window))
}
