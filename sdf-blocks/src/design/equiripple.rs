//! Optimal FIR filters, computed by `pm-remez`.

use pm_remez::{BandSetting, constant, pm_parameters, pm_remez};

use super::Error;
use super::error::require;

/// What [`equiripple`] should do over a range of frequencies.
///
/// ```
/// let stop = sdf_blocks::design::Band::new(0.2, 0.5, 0.0).with_weight(10.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The lower edge, from 0.
    pub low: f64,
    /// The upper edge, up to 0.5.
    pub high: f64,
    /// The gain to aim for.
    pub gain: f64,
    /// How much an error counts here: the ripples of the bands are inverse to their weights.
    pub weight: f64,
}

impl Band {
    /// The band from `low` to `high`, with this gain and a weight of 1.
    #[must_use]
    pub fn new(low: f64, high: f64, gain: f64) -> Self {
        Self { low, high, gain, weight: 1.0 }
    }

    /// The same band with another weight.
    #[must_use]
    pub fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }
}

/// The symmetric filter of `len` taps whose largest weighted error in `bands` is least, by the
/// Parks-McClellan algorithm. It needs the feature `equiripple`.
///
/// ```
/// use sdf_blocks::design::{Band, equiripple};
///
/// let pass = Band::new(0.0, 0.1, 1.0);
/// let stop = Band::new(0.2, 0.5, 0.0).with_weight(10.0);
/// let taps = equiripple(35, &[pass, stop])?;
/// assert!((taps.iter().sum::<f32>() - 1.0).abs() < 0.01);
/// # Ok::<(), sdf_blocks::design::Error>(())
/// ```
///
/// # Errors
///
/// If `len` is not from 3 to 2^16, the bands overlap or leave the range from 0 to 0.5, a weight is
/// not positive, or the algorithm does not converge.
pub fn equiripple(len: usize, bands: &[Band]) -> Result<Vec<f32>, Error> {
    require((3..=1 << 16).contains(&len), "the number of taps", len, "from 3 to 2^16")?;
    let failed = |cause| Error(format!("no equiripple filter was found: {cause}"));
    let mut settings = Vec::new();
    for &Band { low, high, gain, weight } in bands {
        require(low < high, "the upper edge", high, "above the lower edge")?;
        require(gain.is_finite(), "a gain", gain, "finite")?;
        require(weight > 0.0 && weight.is_finite(), "a weight", weight, "above 0, and finite")?;
        let setting = BandSetting::with_weight(low, high, constant(gain), constant(weight));
        settings.push(setting.map_err(failed)?);
    }
    let parameters = pm_parameters(len, &settings).map_err(failed)?;
    let design = pm_remez(&parameters).map_err(failed)?;
    // The flatness is the share by which the peaks of the error differ; at the optimum it is 0.
    require(
        design.flatness < 0.1,
        "the spread of the ripples",
        design.flatness,
        "near 0; try fewer taps",
    )?;
    Ok(design.impulse_response.iter().map(|&tap| tap as f32).collect())
}
