//! The classical recursive filters, of any order and in all four responses.

use alloc::vec::Vec;

use super::analogue::Analogue;
use super::error::{require, require_frequency};
use super::tolerance::{Specification, Stop};
use super::{Error, PreciseSection, Section, prototype, rounding};

/// The kind of curve that [`iir`] makes, which also says what the gain at an edge is.
///
/// A `ripple` is from 0.001 to 20 dB, and an `attenuation` from 1 to 200 dB.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Family {
    /// The flattest pass band. It is 3 dB down at an edge.
    Butterworth,
    /// Steeper, for a ripple in the pass band. An edge is where the pass band ends.
    Chebyshev1 {
        /// By how many decibels the pass band dips below a gain of 1.
        ripple: f64,
    },
    /// As steep, for a ripple in the stop band. An edge is where the stop band starts.
    Chebyshev2 {
        /// How many decibels down the stop band stays.
        attenuation: f64,
    },
    /// The steepest, with a ripple in both bands. An edge is where the pass band ends.
    Elliptic {
        /// By how many decibels the pass band dips below a gain of 1.
        ripple: f64,
        /// How many decibels down the stop band stays. It must be more than the ripple.
        attenuation: f64,
    },
    /// The flattest delay, as a low-pass filter with its edge well below 0.25 cycles per sample. It is
    /// 3 dB down at an edge, as SciPy's is with `norm="mag"`.
    Bessel,
}

/// Which frequencies [`iir`] lets through, with the edges in cycles per sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Response {
    /// Those below the edge.
    Lowpass(f64),
    /// Those above the edge.
    Highpass(f64),
    /// Those between the lower and the upper edge.
    Bandpass(f64, f64),
    /// All but those between the lower and the upper edge.
    Bandstop(f64, f64),
}

/// The sections of a Butterworth, Chebyshev, elliptic or Bessel filter, for a chain of
/// [`Biquad`](crate::Biquad)s. Keep their order, which keeps the noise of rounding low.
///
/// A low-pass or high-pass filter has `⌈order / 2⌉` sections. With two edges, each falls as steeply as
/// `order` says, which takes `order` sections. The gain of the pass band is at most 1.
///
/// After rounding, the gain is within 1 dB of the exact curve, and in a pass band within a tenth of the
/// ripple. A stop band is within 1 dB of its attenuation. A band-stop filter of a family that has none
/// is held to its curve down to -21 dB, and is at least 40 dB deep.
///
/// ```
/// use sdf_blocks::design::{self, Family, Response};
///
/// // The band of a telephone, at 16 kHz.
/// let family = Family::Elliptic { ripple: 0.5, attenuation: 60.0 };
/// let sections = design::iir(family, 4, Response::Bandpass(300.0 / 16e3, 3400.0 / 16e3))?;
/// assert_eq!(sections.len(), 4);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If `order` is not from 1 to 32, the edges do not rise between 0 and 0.5, or a value of the `family`
/// is out of its range. If `f32` sections could be unstable, miss the curve or add too much noise;
/// [`precise_iir`] is then the remedy.
pub fn iir(family: Family, order: usize, response: Response) -> Result<Vec<Section>, Error> {
    let sections = analogue(family, order, response)?;
    specification(family, response, &sections).require_single("iir")?;
    Ok(sections.iter().map(|section| rounding::round(&section.digital())).collect())
}

/// [`iir`] in `f64`, for a chain of [`PreciseBiquad`](crate::PreciseBiquad)s. It is right to 0.01 dB
/// where that is to 1 dB, and 80 dB deep where that is 40.
///
/// ```
/// use sdf_blocks::design::{self, Family, Response};
///
/// let family = Family::Chebyshev1 { ripple: 0.1 };
/// let response = Response::Lowpass(20.0 / 48e3);
/// assert!(design::iir(family, 6, response).is_err());
/// assert_eq!(design::precise_iir(family, 6, response)?.len(), 3);
/// # Ok::<(), design::Error>(())
/// ```
///
/// # Errors
///
/// If a parameter is out of the range that [`iir`] takes, or the filter is too sharp or too near to 0
/// or 0.5 even for `f64`.
pub fn precise_iir(
    family: Family,
    order: usize,
    response: Response,
) -> Result<Vec<PreciseSection>, Error> {
    let sections = analogue(family, order, response)?;
    specification(family, response, &sections).require_double()?;
    Ok(sections.iter().map(Analogue::digital).collect())
}

fn analogue(family: Family, order: usize, response: Response) -> Result<Vec<Analogue>, Error> {
    require((1..=rounding::MOST_SECTIONS).contains(&order), "the order", order, "from 1 to 32")?;
    family.check()?;
    response.check()?;
    Ok(prototype::sections(family, order, response))
}

fn specification(family: Family, response: Response, sections: &[Analogue]) -> Specification<'_> {
    let stop = match (family.attenuation(), response) {
        (Some(attenuation), _) => Stop::Attenuation(attenuation),
        (None, Response::Bandstop(..)) => Stop::Null,
        (None, _) => Stop::Ends,
    };
    Specification { sections, ripple: family.ripple(), stop }
}

impl Family {
    pub(super) fn ripple(self) -> Option<f64> {
        match self {
            Self::Chebyshev1 { ripple } | Self::Elliptic { ripple, .. } => Some(ripple),
            _ => None,
        }
    }

    fn attenuation(self) -> Option<f64> {
        match self {
            Self::Chebyshev2 { attenuation } | Self::Elliptic { attenuation, .. } => {
                Some(attenuation)
            }
            _ => None,
        }
    }

    fn check(self) -> Result<(), Error> {
        if let Some(ripple) = self.ripple() {
            require((0.001..=20.0).contains(&ripple), "the ripple", ripple, "from 0.001 to 20 dB")?;
        }
        if let Some(attenuation) = self.attenuation() {
            let name = "the attenuation";
            require((1.0..=200.0).contains(&attenuation), name, attenuation, "from 1 to 200 dB")?;
            let is_deeper = self.ripple().is_none_or(|ripple| attenuation > ripple);
            require(is_deeper, name, attenuation, "more than the ripple")?;
        }
        Ok(())
    }
}

impl Response {
    fn check(self) -> Result<(), Error> {
        match self {
            Self::Lowpass(edge) | Self::Highpass(edge) => require_frequency("the edge", edge),
            Self::Bandpass(low, high) | Self::Bandstop(low, high) => {
                require_frequency("the lower edge", low)?;
                require_frequency("the upper edge", high)?;
                require(high > low, "the upper edge", high, "above the lower one")
            }
        }
    }
}
