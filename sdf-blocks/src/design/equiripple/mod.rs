//! Optimal FIR filters, by the Parks-McClellan algorithm.
//!
//! The gain of a symmetric filter is a polynomial in `x = cos(2πf)`, times `cos(πf)` if the length
//! is even. `remez` finds the best polynomial. This file chooses its degree, and checks the taps.

mod polynomial;
mod remez;

use super::Error;
use super::error::require;
use remez::{Leja, Problem};

/// An error below this share of the largest gain is lost in the rounding of `f32` taps.
const NEGLIGIBLE: f64 = 1e-8;
/// What rounding may add to the error, as a share of the largest gain.
const ROUNDING: f64 = 1e-6;
/// How far the error may be above the least possible, beside that: 0.5 dB.
const SLACK: f64 = 1.06;
/// A tap this many times the largest gain means 60 dB more in a gap than in any band.
const LARGEST_TAP: f64 = 1e3;
/// Bands that touch are moved this far apart, so that each frequency has one gain and one weight.
const PARTING: f64 = 1e-7;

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
/// The rounded taps are measured: their error is within 0.5 dB of the least possible, plus 10^-6
/// of the largest gain. If fewer taps already reach the precision of `f32`, the outer ones are zero.
///
/// Nothing holds the gain between the bands, so leave gaps of about equal width, and none at 0 or
/// 0.5. The time grows with the square of `len`; 2049 taps take a fraction of a second.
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
/// not positive, or `len` is even and the gain at 0.5 is not 0. If the taps miss the bound above,
/// or one is over 1000 times the largest gain, as happens when the gain grows in a wide gap.
pub fn equiripple(len: usize, bands: &[Band]) -> Result<Vec<f32>, Error> {
    require((3..=1 << 16).contains(&len), "the number of taps", len, "from 3 to 2^16")?;
    let mut bands = sorted(len, bands)?;
    let gain = bands.iter().map(|band| band.gain.abs()).fold(0.0, f64::max);
    if gain == 0.0 {
        return Ok(vec![0.0; len]);
    }
    // With the largest gain and the least weight at 1, the limits above hold for weighted errors.
    let weight = bands.iter().map(|band| band.weight).fold(f64::INFINITY, f64::min);
    for band in &mut bands {
        band.gain /= gain;
        band.weight /= weight;
    }

    let problem = Problem { bands, even: len.is_multiple_of(2) };
    let most = len.div_ceil(2);
    let mut leja = Leja::new(&problem, most + 1);
    let mut terms = useful_terms(&problem, &mut leja, most);
    // No filter of `len` taps has a smaller error than this.
    let mut least = 0.0;
    loop {
        let best = problem.solve(leja.reference(terms + 1));
        if terms == most {
            least = best.level.abs();
        }
        let taps = taps(&best.cosine_terms(), gain, len);
        let allowed = |band: &Band| SLACK * least / band.weight + ROUNDING;
        let modest = taps.iter().all(|&tap| f64::from(tap.abs()) <= LARGEST_TAP * gain);
        if modest && problem.is_met(&taps, gain, &best, allowed) {
            return Ok(taps);
        }
        // A shorter filter has less gain in the gaps, and may still be as good as `f32` can show.
        if terms == 1 || best.level.abs() > ROUNDING {
            return Err(failure(&problem.bands, len));
        }
        terms -= terms.div_ceil(16);
    }
}

/// The bands, checked and in rising order.
fn sorted(len: usize, bands: &[Band]) -> Result<Vec<Band>, Error> {
    require(!bands.is_empty(), "the number of bands", 0, "at least 1")?;
    for &Band { low, high, gain, weight } in bands {
        require(low >= 0.0, "the lower edge", low, "at least 0")?;
        require(low < high, "the upper edge", high, "above the lower edge")?;
        require(high <= 0.5, "the upper edge", high, "at most 0.5 cycles per sample")?;
        require((gain as f32).is_finite(), "a gain", gain, "finite")?;
        require(weight > 0.0 && weight.is_finite(), "a weight", weight, "above 0, and finite")?;
        let possible = len % 2 == 1 || high < 0.5 || gain == 0.0;
        require(possible, "the number of taps", len, "odd unless the gain at 0.5 is 0")?;
    }
    let mut bands = bands.to_vec();
    bands.sort_by(|a, b| a.low.total_cmp(&b.low));
    for next in 1..bands.len() {
        let end = bands[next - 1].high;
        let band = &mut bands[next];
        require(band.low >= end, "the lower edge", band.low, "outside the other bands")?;
        band.low = band.low.max(end + PARTING.min((band.high - end) / 2.0));
    }
    Ok(bands)
}

/// How many terms of the polynomial, up to `most`, make the error negligible. With many more, the
/// error would sink below the precision of `f64`, where the exchange loses its way.
fn useful_terms(problem: &Problem, leja: &mut Leja, most: usize) -> usize {
    let mut terms = 1;
    while terms < most && !problem.fits_within(leja.reference(terms + 1), NEGLIGIBLE) {
        terms += terms.div_ceil(8);
    }
    terms.min(most)
}

/// The `len` taps for a polynomial whose term `k` is `cos(2πfk)`.
fn taps(terms: &[f64], gain: f64, len: usize) -> Vec<f32> {
    // The taps of the polynomial alone, by their distance from the middle.
    let alone = |k: usize| terms.get(k).map_or(0.0, |&term| if k == 0 { term } else { term / 2.0 });
    let tap = |n: usize| {
        let k = (2 * n).abs_diff(len - 1) / 2;
        if len % 2 == 1 { alone(k) } else { (alone(k) + alone(k + 1)) / 2.0 }
    };
    (0..len).map(|n| (gain * tap(n)) as f32).collect()
}

fn failure(bands: &[Band], len: usize) -> Error {
    // A gap at either end is as wide as itself and its mirror image.
    let first = bands[0].low;
    let last = bands[bands.len() - 1].high;
    let between = bands.windows(2).map(|pair| (pair[0].high, pair[1].low, 1.0));
    let gaps = between.chain([(0.0, first, 2.0), (last, 0.5, 2.0)]);
    let width = |&(from, to, images): &(f64, f64, f64)| (to - from) * images;
    let (from, to, _) = gaps.max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or_default();
    Error(format!(
        "no usable equiripple filter of {len} taps was found; use fewer taps or closer \
         weights, or narrow the widest gap between the bands, from {from} to {to}"
    ))
}
