use alloc::{boxed::Box, vec};
use core::time::Duration;

/// Each octave of nanoseconds has 2⁵ bins.
const BITS: u32 = 5;
const BINS: usize = ((u64::BITS - BITS + 1) as usize) << BITS;

/// How late the frames of a [`Deadline`](crate::Deadline) were: a histogram in constant memory.
///
/// Its bins are at most 3.2 % wide, and every answer errs towards late.
///
/// ```
/// use sdf_blocks::Lateness;
///
/// fn summary(lateness: &Lateness) -> String {
///     format!("99 % within {:?}, all within {:?}", lateness.quantile(0.99), lateness.worst())
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Lateness {
    bins: Box<[u64]>,
    frames: u64,
    worst: Duration,
}

impl Lateness {
    pub(super) fn new() -> Self {
        Self { bins: vec![0; BINS].into(), frames: 0, worst: Duration::ZERO }
    }

    pub(super) fn clear(&mut self) {
        self.bins.fill(0);
        self.frames = 0;
        self.worst = Duration::ZERO;
    }

    pub(super) fn record(&mut self, lateness: Duration) {
        let nanos = u64::try_from(lateness.as_nanos()).unwrap_or(u64::MAX);
        let shift = (nanos | 1 << BITS).ilog2() - BITS;
        self.bins[((shift as usize) << BITS) + (nanos >> shift) as usize] += 1;
        self.frames += 1;
        self.worst = self.worst.max(lateness);
    }

    /// How many frames have been counted.
    #[must_use]
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The lateness of the latest.
    #[must_use]
    pub fn worst(&self) -> Duration {
        self.worst
    }

    /// The share of the frames, from 0 to 1, that were no later than `bound`. With none it is 1.
    #[must_use]
    pub fn probability(&self, bound: Duration) -> f64 {
        let met = self
            .cumulative()
            .take_while(|&(latest, _)| latest <= bound)
            .last()
            .map_or(0, |(_, count)| count);
        if self.frames == 0 { 1.0 } else { met as f64 / self.frames as f64 }
    }

    /// The lateness that this share of the frames, from 0 to 1, stayed within.
    #[must_use]
    pub fn quantile(&self, share: f64) -> Duration {
        let enough =
            |&(_, count): &(Duration, u64)| count > 0 && count as f64 >= share * self.frames as f64;
        self.cumulative().find(enough).map_or(self.worst, |(latest, _)| latest)
    }

    /// For each bin, the latest that a frame in it can have been, and the frames up to there.
    fn cumulative(&self) -> impl Iterator<Item = (Duration, u64)> {
        self.bins.iter().zip(0u64..).scan(0, |total, (count, bin)| {
            let shift = (bin >> BITS).saturating_sub(1);
            let latest = (bin - (shift << BITS)) << shift | ((1 << shift) - 1);
            *total += count;
            Some((Duration::from_nanos(latest).min(self.worst), *total))
        })
    }
}
