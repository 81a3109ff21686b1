//! The Remez exchange: level the error on a *reference* of points, move the points to the peaks of
//! that error, and repeat until the peaks are equal. Every loop has a fixed bound.

use core::f64::consts::{PI, TAU};

use super::Band;
use super::polynomial::{Point, Polynomial};
use crate::design::response::amplitudes;

const MOST_EXCHANGES: usize = 100;
/// The share by which the peaks may differ at the end.
const FLATNESS: f64 = 1e-5;
/// An error this small is the rounding of `f64`.
const NOISE: f64 = 1e-14;
/// The steps from one point of the reference to the next, in the search for peaks.
const SEARCH_STEPS: usize = 4;
/// The same when the taps are measured. It reads a peak at most 0.5 % low.
const MEASURING_STEPS: usize = 16;

/// What to approximate.
pub(super) struct Problem {
    /// In rising order, and apart.
    pub bands: Vec<Band>,
    /// Whether the gain is the polynomial times `cos(πf)`.
    pub even: bool,
}

#[derive(Clone, Copy)]
struct Peak {
    point: Point,
    error: f64,
}

impl Problem {
    fn point(&self, band: &Band, frequency: f64) -> Point {
        let factor = if self.even { libm::cos(PI * frequency) } else { 1.0 };
        let x = libm::cos(TAU * frequency);
        Point { frequency, x, aim: band.gain / factor, weight: band.weight * factor }
    }

    /// The best polynomial that exchanges from `reference` reach.
    pub fn solve(&self, reference: Vec<Point>) -> Polynomial {
        let mut best = Polynomial::new(reference);
        for _ in 0..MOST_EXCHANGES {
            let peaks = self.peaks(&best);
            if largest(&peaks) <= best.level.abs() * (1.0 + FLATNESS) + NOISE {
                break;
            }
            let Some(reference) = alternating(peaks, best.reference.len()) else { break };
            let next = Polynomial::new(reference);
            // Only rounding can make the level fall.
            if next.level.is_nan() || next.level.abs() < 0.99 * best.level.abs() - NOISE {
                break;
            }
            best = next;
        }
        best
    }

    /// Whether the polynomial of `reference` has no larger error than `limit`, with no exchange.
    pub fn fits_within(&self, reference: Vec<Point>, limit: f64) -> bool {
        let polynomial = Polynomial::new(reference);
        polynomial.level.abs() <= limit && largest(&self.peaks(&polynomial)) <= limit
    }

    /// Whether the gain of `taps`, over `scale`, is as near to that of each band as is `allowed`.
    pub fn is_met(
        &self,
        taps: &[f32],
        scale: f64,
        source: &Polynomial,
        allowed: impl Fn(&Band) -> f64,
    ) -> bool {
        let zeros = taps.iter().take_while(|&&tap| tap == 0.0).count().min((taps.len() - 1) / 2);
        let taps = &taps[zeros..taps.len() - zeros];
        self.bands.iter().all(|band| {
            let frequencies = grid(band, &source.reference, MEASURING_STEPS);
            amplitudes(taps, frequencies.into_iter())
                .all(|gain| (gain / scale - band.gain).abs() <= allowed(band))
        })
    }

    /// The candidates for the next reference, in rising order: the present one, and each peak of
    /// the error that is higher than the level.
    fn peaks(&self, polynomial: &Polynomial) -> Vec<Peak> {
        // The signs are set, not measured, so that they alternate even if the level is 0.
        let errors = [polynomial.level, -polynomial.level].into_iter().cycle();
        let present = polynomial.reference.iter().zip(errors);
        let mut peaks: Vec<Peak> = present.map(|(&point, error)| Peak { point, error }).collect();
        for band in &self.bands {
            let sample = |frequency: f64| {
                let point = self.point(band, frequency);
                Peak { point, error: polynomial.error(point) }
            };
            let frequencies = grid(band, &polynomial.reference, SEARCH_STEPS);
            let samples: Vec<Peak> = frequencies.into_iter().map(sample).collect();
            for (index, &here) in samples.iter().enumerate() {
                let left = samples[index.saturating_sub(1)];
                let right = *samples.get(index + 1).unwrap_or(&here);
                if here.height_of(left) <= here.error.abs()
                    && here.height_of(right) <= here.error.abs()
                {
                    let peak = climb(left, here, right, sample);
                    let on_reference = polynomial.reference.iter().any(|old| old.x == peak.point.x);
                    if peak.error.abs() > polynomial.level.abs() && !on_reference {
                        peaks.push(peak);
                    }
                }
            }
        }
        peaks.sort_by(|a, b| a.point.frequency.total_cmp(&b.point.frequency));
        peaks
    }
}

impl Peak {
    /// The error of `other`, counted in the direction of this peak.
    fn height_of(self, other: Self) -> f64 {
        other.error * self.error.signum()
    }
}

fn largest(peaks: &[Peak]) -> f64 {
    peaks.iter().map(|peak| peak.error.abs()).fold(0.0, f64::max)
}

/// The frequencies of `band`, in `steps` from each edge or point of the reference to the next. The
/// points crowd where the ripples do.
fn grid(band: &Band, reference: &[Point], steps: usize) -> Vec<f64> {
    let inner = reference.iter().map(|point| point.frequency);
    let inner = inner.filter(|&frequency| band.low < frequency && frequency < band.high);
    let mut frequencies = Vec::new();
    let mut from = band.low;
    for to in inner.chain([band.high]) {
        frequencies.extend((0..steps).map(|step| from + (to - from) * step as f64 / steps as f64));
        from = to;
    }
    frequencies.push(band.high);
    frequencies
}

/// Moves `top` towards the peak between its neighbours, by parabolas. At the edge of a band, `top`
/// is its own neighbour.
fn climb(mut left: Peak, mut top: Peak, mut right: Peak, sample: impl Fn(f64) -> Peak) -> Peak {
    let at_edge = [left, right].iter().any(|side| side.point.frequency == top.point.frequency);
    for _ in 0..if at_edge { 8 } else { 3 } {
        let [before, after] = [left, right].map(|side| side.point.frequency - top.point.frequency);
        let [rise, fall] = [left, right].map(|side| top.error - side.error);
        let step = if before == 0.0 || after == 0.0 {
            (before + after) / 2.0
        } else {
            (rise * after * after - fall * before * before) / (2.0 * (rise * after - fall * before))
        };
        if !(before < step && step < after) {
            break;
        }
        let next = sample(top.point.frequency + step);
        match (top.height_of(next) > top.error.abs(), step < 0.0) {
            (true, true) => right = core::mem::replace(&mut top, next),
            (true, false) => left = core::mem::replace(&mut top, next),
            (false, true) => left = next,
            (false, false) => right = next,
        }
    }
    top
}

/// The `count` highest of the `peaks` whose signs alternate, if there are as many.
fn alternating(mut peaks: Vec<Peak>, count: usize) -> Option<Vec<Point>> {
    peaks.dedup_by(|next, kept| {
        let same = next.error.is_sign_negative() == kept.error.is_sign_negative();
        if same && next.error.abs() > kept.error.abs() {
            *kept = *next;
        }
        same
    });
    while peaks.len() > count {
        let last = peaks.len() - 1;
        let lower = |a: usize, b: usize| {
            if peaks[a].error.abs() <= peaks[b].error.abs() { a } else { b }
        };
        let lowest = if last == count { lower(0, last) } else { (0..=last).fold(0, lower) };
        // An inner peak goes with a neighbour, or two of one sign would meet.
        let partner = if lowest % last == 0 { lowest } else { lower(lowest - 1, lowest + 1) };
        peaks.drain(lowest.min(partner)..=lowest.max(partner));
    }
    (peaks.len() == count).then(|| peaks.iter().map(|peak| peak.point).collect())
}

/// The first reference. Each Leja point has the largest product of distances to those before it,
/// so they spread over the bands as the final reference does. From evenly spaced points, the level
/// of a long filter would start below the precision of `f64`.
pub(super) struct Leja {
    /// Each with its weight times that product, up to a common factor.
    candidates: Vec<(Point, f64)>,
    chosen: Vec<Point>,
}

impl Leja {
    /// Has candidates for up to `most` points.
    pub fn new(problem: &Problem, most: usize) -> Self {
        let covered: f64 = problem.bands.iter().map(|band| band.high - band.low).sum();
        let mut candidates = Vec::new();
        for band in &problem.bands {
            let width = band.high - band.low;
            let steps = 64 + (8.0 * most as f64 * width / covered) as usize;
            candidates.extend((0..=steps).map(|step| {
                let share = (1.0 - libm::cos(PI * step as f64 / steps as f64)) / 2.0;
                let point = problem.point(band, (band.low + width * share).min(band.high));
                (point, point.weight)
            }));
        }
        Self { candidates, chosen: Vec::new() }
    }

    /// The first `count` points, in rising order.
    pub fn reference(&mut self, count: usize) -> Vec<Point> {
        while self.chosen.len() < count {
            let farthest = self.candidates.iter().reduce(|a, b| if b.1 > a.1 { b } else { a });
            let &(next, largest) = farthest.expect("there is a band");
            let scale = 1.0 / largest;
            for (point, product) in &mut self.candidates {
                *product *= (point.x - next.x).abs() * scale;
            }
            self.chosen.push(next);
        }
        let mut reference = self.chosen[..count].to_vec();
        reference.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        reference
    }
}
