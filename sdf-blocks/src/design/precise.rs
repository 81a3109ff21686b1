//! The recursive designs in `f64`.

use alloc::vec::Vec;

use super::rounding::require_double;
use super::{Error, bilinear};

/// The coefficients of a [`PreciseBiquad`](crate::PreciseBiquad), with the meaning of those of a
/// [`design::Section`](super::Section).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PreciseSection {
    /// `[b0, b1, b2]`.
    pub b: [f64; 3],
    /// `[a1, a2]`; `a0` is 1.
    pub a: [f64; 2],
}

/// [`design::butterworth_lowpass`](super::butterworth_lowpass) in `f64`, for a chain of
/// [`PreciseBiquad`](crate::PreciseBiquad)s. It is right to 0.01 dB at corners far too low for `f32`,
/// down to about 2 × 10^-7 cycles per sample.
///
/// ```
/// use sdf_blocks::{PreciseBiquad, design};
///
/// // 1 Hz at 192 kHz.
/// assert!(design::butterworth_lowpass(2, 1.0 / 192e3).is_err());
/// let sections = design::precise_butterworth_lowpass(2, 1.0 / 192e3)?;
/// let mut lowpass: PreciseBiquad<f32> = PreciseBiquad::new(sections[0]);
/// let settled = (0..600_000).fold(0.0, |_, _| lowpass.fire(1.0));
/// assert!((settled - 1.0).abs() < 1e-4);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `order` is not from 1 to 64, `cutoff` is not between 0 and 0.5, or it is so near to either
/// that rounding could move the gain by 0.01 dB.
pub fn precise_butterworth_lowpass(
    order: usize,
    cutoff: f64,
) -> Result<Vec<PreciseSection>, Error> {
    let sections = bilinear::butterworth_lowpass(order, cutoff)?;
    require_double(&sections, cutoff).map(|()| sections)
}

/// [`design::butterworth_highpass`](super::butterworth_highpass) in `f64`.
///
/// # Errors
///
/// As [`precise_butterworth_lowpass`].
pub fn precise_butterworth_highpass(
    order: usize,
    cutoff: f64,
) -> Result<Vec<PreciseSection>, Error> {
    let sections = bilinear::butterworth_highpass(order, cutoff)?;
    require_double(&sections, cutoff).map(|()| sections)
}

/// [`design::low_shelf`](super::low_shelf) in `f64`.
///
/// # Errors
///
/// If `gain` is not from -120 to 120, `corner` is not between 0 and 0.5, or it is so near to either
/// that rounding could move the gain by 0.01 dB.
pub fn precise_low_shelf(corner: f64, gain: f64) -> Result<PreciseSection, Error> {
    let section = bilinear::low_shelf(corner, gain)?;
    require_double(&[section], corner).map(|()| section)
}

/// [`design::high_shelf`](super::high_shelf) in `f64`.
///
/// # Errors
///
/// As [`precise_low_shelf`].
pub fn precise_high_shelf(corner: f64, gain: f64) -> Result<PreciseSection, Error> {
    let section = bilinear::high_shelf(corner, gain)?;
    require_double(&[section], corner).map(|()| section)
}
