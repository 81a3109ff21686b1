//! Single sections with a Q, as equalisers and synthesisers use them.
//!
//! Each is the bilinear transform of an analogue section, and exact at its own frequency. None
//! allocates unless it fails.

use super::analogue::{Analogue, warp};
use super::error::{require, require_frequency};
use super::tolerance::{Specification, Stop};
use super::{Error, PreciseSection, Section, rounding};

/// A bell that changes `centre` by `gain` decibels, and leaves what lies far from it alone.
///
/// It has half as many decibels at two frequencies about `centre / q` apart, so a cut undoes a boost of
/// the same size. Like the other designs with a Q, it does not allocate unless it fails.
///
/// ```
/// use sdf_blocks::design;
///
/// // 6 dB more around 1 kHz, at 48 kHz.
/// let presence: sdf_blocks::Biquad<f32> = sdf_blocks::Biquad::new(design::peaking(1e3 / 48e3, 1.4, 6.0)?);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `centre` is not between 0 and 0.5, `q` is not from 0.001 to 10^6, or `gain` is not from -120 to
/// 120. If an `f32` section could be unstable or off by more than 1 dB; [`precise_peaking`] is then the
/// remedy.
pub fn peaking(centre: f64, q: f64, gain: f64) -> Result<Section, Error> {
    Shape::Peaking(gain).single(centre, q, "peaking")
}

/// A notch that removes `centre`, and is 3 dB down at two frequencies about `centre / q` apart. After
/// rounding, it is at least 40 dB deep.
///
/// ```
/// use sdf_blocks::design;
///
/// let design::Section { b, .. } = design::notch(0.25, 10.0)?;
/// assert!(b[0] == b[2] && b[1].abs() < 1e-7);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `centre` is not between 0 and 0.5, or `q` is not from 0.001 to 10^6. If an `f32` section could be
/// unstable, off by more than 1 dB or too shallow; [`precise_notch`] is then the remedy.
pub fn notch(centre: f64, q: f64) -> Result<Section, Error> {
    Shape::Notch.single(centre, q, "notch")
}

/// A section with a gain of 1 everywhere, whose phase falls by a whole turn: by half of it at `centre`,
/// and the faster there the higher `q` is.
///
/// ```
/// use sdf_blocks::design;
///
/// let design::Section { b, a } = design::allpass(0.1, 0.7)?;
/// assert_eq!(b, [a[1], a[0], 1.0]);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `centre` is not between 0 and 0.5, or `q` is not from 0.001 to 10^6. If an `f32` section could be
/// unstable or off by more than 12 degrees; [`precise_allpass`] is then the remedy.
pub fn allpass(centre: f64, q: f64) -> Result<Section, Error> {
    Shape::Allpass.single(centre, q, "allpass")
}

/// A low-pass section with a gain of 1 at 0 Hz, and of `q` at `cutoff`. With a `q` of `1 / √2` it is a
/// Butterworth filter.
///
/// ```
/// use sdf_blocks::design;
///
/// let design::Section { b, a } = design::resonant_lowpass(0.05, 4.0)?;
/// assert!(((b[0] + b[1] + b[2]) / (1.0 + a[0] + a[1]) - 1.0).abs() < 1e-5);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `cutoff` is not between 0 and 0.5, or `q` is not from 0.001 to 10^6. If an `f32` section could be
/// unstable or off by more than 1 dB; [`precise_resonant_lowpass`] is then the remedy.
pub fn resonant_lowpass(cutoff: f64, q: f64) -> Result<Section, Error> {
    Shape::Lowpass.single(cutoff, q, "resonant_lowpass")
}

/// A high-pass section with a gain of 1 at 0.5, and of `q` at `cutoff`.
///
/// ```
/// use sdf_blocks::design;
///
/// let rumble = design::resonant_highpass(80.0 / 48e3, 0.5)?;
/// assert_eq!(rumble.b.iter().sum::<f32>(), 0.0);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// As [`resonant_lowpass`], with [`precise_resonant_highpass`] as the remedy.
pub fn resonant_highpass(cutoff: f64, q: f64) -> Result<Section, Error> {
    Shape::Highpass.single(cutoff, q, "resonant_highpass")
}

/// A band-pass section with a gain of 1 at `centre`, which is 3 dB down at two frequencies about
/// `centre / q` apart.
///
/// ```
/// use sdf_blocks::design;
///
/// let formant = design::resonant_bandpass(700.0 / 48e3, 8.0)?;
/// assert_eq!(formant.b.iter().sum::<f32>(), 0.0);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// As [`resonant_lowpass`], with [`precise_resonant_bandpass`] as the remedy.
pub fn resonant_bandpass(centre: f64, q: f64) -> Result<Section, Error> {
    Shape::Bandpass.single(centre, q, "resonant_bandpass")
}

/// [`peaking`] in `f64`, for a [`PreciseBiquad`](crate::PreciseBiquad). It is right to 0.01 dB.
///
/// # Errors
///
/// If a parameter is out of the range that [`peaking`] takes, or the section is too sharp or too near to
/// 0 or 0.5 even for `f64`.
pub fn precise_peaking(centre: f64, q: f64, gain: f64) -> Result<PreciseSection, Error> {
    Shape::Peaking(gain).double(centre, q)
}

/// [`notch`] in `f64`. It is at least 80 dB deep.
///
/// # Errors
///
/// As [`precise_peaking`].
pub fn precise_notch(centre: f64, q: f64) -> Result<PreciseSection, Error> {
    Shape::Notch.double(centre, q)
}

/// [`allpass`] in `f64`.
///
/// # Errors
///
/// As [`precise_peaking`].
pub fn precise_allpass(centre: f64, q: f64) -> Result<PreciseSection, Error> {
    Shape::Allpass.double(centre, q)
}

/// [`resonant_lowpass`] in `f64`.
///
/// # Errors
///
/// As [`precise_peaking`].
pub fn precise_resonant_lowpass(cutoff: f64, q: f64) -> Result<PreciseSection, Error> {
    Shape::Lowpass.double(cutoff, q)
}

/// [`resonant_highpass`] in `f64`.
///
/// # Errors
///
/// As [`precise_peaking`].
pub fn precise_resonant_highpass(cutoff: f64, q: f64) -> Result<PreciseSection, Error> {
    Shape::Highpass.double(cutoff, q)
}

/// [`resonant_bandpass`] in `f64`.
///
/// # Errors
///
/// As [`precise_peaking`].
pub fn precise_resonant_bandpass(centre: f64, q: f64) -> Result<PreciseSection, Error> {
    Shape::Bandpass.double(centre, q)
}

#[derive(Clone, Copy)]
enum Shape {
    /// With the gain in decibels.
    Peaking(f64),
    Notch,
    Allpass,
    Lowpass,
    Highpass,
    Bandpass,
}

impl Shape {
    fn single(self, frequency: f64, q: f64, design: &str) -> Result<Section, Error> {
        let section = self.analogue(frequency, q)?;
        self.specification(&[section]).require_single(design)?;
        Ok(rounding::round(&section.digital()))
    }

    fn double(self, frequency: f64, q: f64) -> Result<PreciseSection, Error> {
        let section = self.analogue(frequency, q)?;
        self.specification(&[section]).require_double()?;
        Ok(section.digital())
    }

    fn analogue(self, frequency: f64, q: f64) -> Result<Analogue, Error> {
        let has_cutoff = matches!(self, Self::Lowpass | Self::Highpass);
        require_frequency(if has_cutoff { "the cutoff" } else { "the centre" }, frequency)?;
        require((1e-3..=1e6).contains(&q), "the Q", q, "from 0.001 to 10^6")?;
        let mut width = 1.0 / q;
        let above = match self {
            Self::Peaking(gain) => {
                require(gain.abs() <= 120.0, "the gain", gain, "from -120 to 120 dB")?;
                let half_gain = libm::pow(10.0, gain / 40.0);
                width /= half_gain;
                [1.0, half_gain / q, 1.0]
            }
            Self::Notch => [1.0, 0.0, 1.0],
            Self::Allpass => [1.0, -width, 1.0],
            Self::Lowpass => [1.0, 0.0, 0.0],
            Self::Highpass => [0.0, 0.0, 1.0],
            Self::Bandpass => [0.0, width, 0.0],
        };
        Ok(Analogue { above, below: [1.0, width, 1.0] }.moved_to(warp(frequency)))
    }

    fn specification(self, sections: &[Analogue]) -> Specification<'_> {
        let stop = if let Self::Notch = self { Stop::Null } else { Stop::Ends };
        Specification { sections, ripple: None, stop }
    }
}
