use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;

use super::taps::{TapCountError, require_count};
use crate::Sample;
use crate::design::{Error, Lowpass, require};
use crate::kernel::dot::Branches;
use crate::kernel::fractional::{self, Clock, EXTRA_BRANCHES};

/// An exact ratio is worth a table of this many taps, even where interpolation would be as good.
const SMALL_TABLE: u64 = 1 << 18;

/// A resampler for a ratio known only at run time. It is no block: it stands between graphs, or
/// inside a source or a sink.
///
/// `n` samples in give `⌈n × ratio⌉` out, the last of them from [`finish`](Self::finish). How the
/// input is cut into calls never changes a bit of the output.
///
/// ```
/// use sdf_blocks::Polyphase;
///
/// let mut resampler = Polyphase::between(44_100, 48_000, 0.9, 100.0)?;
/// let mut y = Vec::new();
/// resampler.push(&[1.0f32; 441], &mut y);
/// resampler.finish(&mut y);
/// assert_eq!(y.len(), 480);
/// assert!((y[240] - 1.0).abs() < 1e-4);
/// # Ok::<(), sdf_blocks::design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polyphase<T> {
    branches: Branches<T>,
    tap_count: usize,
    /// Branches per input sample. If it is not `up`, outputs are interpolated between them.
    phases: u64,
    up: u64,
    down: u64,
    /// How many samples beyond its own time an output reads.
    lookahead: usize,
    /// The input that later outputs need.
    pending: Vec<T>,
    /// Where in `pending` the next output's window starts, in `up`ths of a sample.
    start: u64,
}

impl<T: Sample> Polyphase<T> {
    /// Makes the run-time twin of a [`Resampler`](crate::Resampler), with its delay and gain.
    ///
    /// # Errors
    ///
    /// If a factor is 0, or `up` is above 2^20.
    pub fn new(up: u32, down: u32, taps: &[f32]) -> Result<Self, Error> {
        require((1..=1 << 20).contains(&up), "the interpolation", up, "from 1 to 2^20")?;
        require(down > 0, "the decimation", down, "at least 1")?;
        Ok(Self::with_taps(up.into(), down.into(), up.into(), taps, 0))
    }

    /// Designs a resampler from one sample rate to another, with a gain of 1 and no shift in time.
    ///
    /// It keeps the fraction `passband` of the band below half the lower rate, and takes all above
    /// that band down by `attenuation` decibels. Where the ratio has large terms, it interpolates
    /// between enough branches to hold that figure, so that any pair of rates needs little memory.
    ///
    /// # Errors
    ///
    /// If a rate is 0, `passband` is not between 0 and 1, `attenuation` is not from 10 to 200 or is
    /// more than `f32` taps can hold, or the filter would be too long.
    pub fn between(from: u32, to: u32, passband: f64, attenuation: f64) -> Result<Self, Error> {
        require(from > 0, "the input rate", from, "at least 1")?;
        require(to > 0, "the output rate", to, "at least 1")?;
        let common = gcd(from, to);
        let (up, down) = (u64::from(to / common), u64::from(from / common));
        let band = 0.5 * f64::min(1.0, f64::from(to) / f64::from(from));
        let lowpass = Lowpass::within(band, passband, attenuation)?;
        let span = lowpass.span()?;

        // Half of the tolerance goes to the interpolation.
        let tolerance = libm::pow(10.0, -attenuation / 20.0) / 2.0;
        let enough = fractional::phases_for(TAU * band, tolerance).max(2);
        let phases = if up <= enough || up * span as u64 <= SMALL_TABLE { up } else { enough };

        let taps = lowpass.design(phases as usize, phases as f64, |len| len)?;
        let lookahead = taps.len() / 2 / phases as usize;
        Ok(Self::with_taps(up, down, phases, &taps, lookahead))
    }

    fn with_taps(up: u64, down: u64, phases: u64, taps: &[f32], lookahead: usize) -> Self {
        let branches = Branches::new(taps, phases as usize, phases as usize + EXTRA_BRANCHES);
        let pending = vec![T::default(); branches.window() - 1];
        let start = lookahead as u64 * up;
        Self { branches, tap_count: taps.len(), phases, up, down, lookahead, pending, start }
    }

    /// Takes new taps, without allocating. This is for a resampler from [`new`](Self::new).
    ///
    /// # Errors
    ///
    /// If they are not as many as the filter was made with.
    pub fn set_taps(&mut self, taps: &[f32]) -> Result<(), TapCountError> {
        require_count(taps.len(), self.tap_count)?;
        self.branches.set_taps(taps, self.phases as usize, |tap| tap);
        Ok(())
    }

    /// Takes `x`, and appends to `y` every output that the input so far settles.
    pub fn push(&mut self, x: &[T], y: &mut Vec<T>) {
        // Pieces keep the copy in cache, and the times far from overflow.
        for piece in x.chunks(1 << 15) {
            self.pending.extend_from_slice(piece);
            self.drain(y);
        }
    }

    /// Ends the stream as if silence followed, and appends the remaining outputs to `y`. The
    /// resampler is then as new.
    pub fn finish(&mut self, y: &mut Vec<T>) {
        self.pending.resize(self.pending.len() + self.lookahead, T::default());
        self.drain(y);
        self.reset();
    }

    /// Forgets the stream so far, and the outputs that are still due.
    pub fn reset(&mut self) {
        self.pending.fill(T::default());
        self.start = self.lookahead as u64 * self.up;
    }

    fn drain(&mut self, y: &mut Vec<T>) {
        let windows = self.pending.len() + 1 - self.branches.window();
        let end = windows as u64 * self.up;
        let count = end.saturating_sub(self.start).div_ceil(self.down);
        let old = y.len();
        y.resize(old + count as usize, T::default());
        let y = &mut y[old..];
        if self.phases == self.up {
            let (up, down) = (self.up as usize, self.down as usize);
            let x = self.pending.get((self.start / self.up) as usize..).unwrap_or_default();
            self.branches.resample(up, down, (self.start % self.up) as usize, x, y);
        } else {
            let clock =
                Clock { start: self.start, up: self.up, down: self.down, phases: self.phases };
            fractional::resample(&self.branches, clock, &self.pending, y);
        }
        self.start = self.start + count * self.down - end;
        self.pending.drain(..windows);
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
