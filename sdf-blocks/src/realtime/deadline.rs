use core::time::Duration;

use sdf_core::{Error, Filter, Graph, Stop, Token};

use super::{Clock, Lateness, clock::Timetable, wrapped::Wrapped};

/// What a [`Deadline`] does with a frame that misses it.
///
/// ```
/// // Silence is better than late audio.
/// let policy = sdf_blocks::OnMiss::Replace(0.0f32);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnMiss<T> {
    /// Passes it on all the same.
    Continue,
    /// Fills it with this token. The work is done, so the block's state stays right.
    Replace(T),
    /// Does not even start on a frame that is already too late, and fills it with this token. That
    /// helps the graph to catch up.
    Skip(T),
    /// Passes it on, and stops the graph as its handle would.
    Stop,
}

/// Fires a block or a graph, and watches how late each firing ends.
///
/// A *frame* is one firing. The input of frame `n`, counted from 1, is complete at `n / rate`, and its
/// lateness is the time from then until its output is. It misses if that is more than the bound.
///
/// - **Rates:** those of the block. Stateful.
/// - **Delay:** that of the block.
///
/// ```
/// use std::time::Duration;
///
/// use sdf_blocks::{Deadline, Gain, OnMiss, SystemClock};
///
/// let (bound, clock) = (Duration::from_secs(60), SystemClock::default());
/// let mut watched = Deadline::new(Gain::<f32>::new(2.0), 50.0, bound, OnMiss::Replace(0.0), clock);
/// let mut y = [0.0; 2];
/// watched.fire(&sdf_core::Stop::default(), &[1.0, 2.0], &mut y)?;
/// assert_eq!((y, watched.lateness().probability(bound)), ([2.0, 4.0], 1.0));
/// # Ok::<(), sdf_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Deadline<In: Token, Out: Token, F: Filter<In, Out>, C> {
    /// What to do on a miss, which may be changed between the calls of a graph.
    pub on_miss: OnMiss<Out>,
    work: Wrapped<In, Out, F>,
    timetable: Timetable,
    bound: Duration,
    clock: C,
    lateness: Lateness,
    misses: u64,
}

impl<In: Token, Out: Token, F: Filter<In, Out>, C: Clock> Deadline<In, Out, F, C> {
    const TAKES: usize = Wrapped::<In, Out, F>::TAKES;
    const GIVES: usize = Wrapped::<In, Out, F>::GIVES;

    /// Watches `block`, which should fire `rate` times a second and be no later than `bound`.
    #[must_use]
    pub fn new(block: F, rate: f64, bound: Duration, on_miss: OnMiss<Out>, clock: C) -> Self {
        Self {
            on_miss,
            work: Wrapped::new(block),
            timetable: Timetable::new(rate),
            bound,
            clock,
            lateness: Lateness::new(),
            misses: 0,
        }
    }

    /// Changes the rate of the frames that are still to come.
    pub fn set_rate(&mut self, rate: f64) {
        self.timetable.set_rate(rate, self.lateness.frames());
    }

    /// Changes how late a frame may be, and keeps what has been counted.
    pub fn set_bound(&mut self, bound: Duration) {
        self.bound = bound;
    }

    /// How late the frames have been. A skipped one counts as late as it was when it was skipped.
    #[must_use]
    pub fn lateness(&self) -> &Lateness {
        &self.lateness
    }

    /// How many frames have missed.
    #[must_use]
    pub fn misses(&self) -> u64 {
        self.misses
    }

    /// The block.
    #[must_use]
    pub fn block(&self) -> &F {
        &self.work.blocks().work
    }

    /// The block, to be changed.
    pub fn block_mut(&mut self) -> &mut F {
        &mut self.work.blocks_mut().work
    }
}

#[sdf_core::block]
impl<In: Token, Out: Token, F: Filter<In, Out>, C: Clock> Deadline<In, Out, F, C> {
    /// Does whole frames, one by one.
    ///
    /// # Errors
    /// If the block fails.
    #[weight(Wrapped::<In, Out, F>::PLAN.period() + 100.0)]
    #[group_delay(self.work.delay())]
    pub fn fire(
        &mut self,
        #[stop] stop: &Stop,
        #[rate(Self::TAKES)] x: &[In],
        #[rate(Self::GIVES)] y: &mut [Out],
    ) -> Result<(), Error> {
        for (x, y) in x.chunks_exact(Self::TAKES).zip(y.chunks_exact_mut(Self::GIVES)) {
            let due = self.timetable.due(self.lateness.frames() + 1);
            let skips = matches!(self.on_miss, OnMiss::Skip(_))
                && self.clock.now().saturating_sub(due) > self.bound;
            if !skips {
                self.work.process(x, y)?;
            }
            let lateness = self.clock.now().saturating_sub(due);
            self.lateness.record(lateness);
            let missed = skips || lateness > self.bound;
            self.misses += u64::from(missed);
            match self.on_miss {
                OnMiss::Replace(token) if missed => y.fill(token),
                OnMiss::Skip(token) if skips => y.fill(token),
                OnMiss::Stop if missed => stop.request(),
                _ => {}
            }
        }
        Ok(())
    }

    /// Finishes the block.
    ///
    /// # Errors
    /// If that fails.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.work.finish(|_| {}).map(drop)
    }

    /// Resets the block, forgets the frames so far, and [restarts](Clock::restart) the clock. It
    /// compiles only if the block can be reset.
    #[reset(if Wrapped::<In, Out, F>::CAN_RESET)]
    pub fn reset(&mut self) {
        self.work.reset();
        self.timetable.reset();
        self.lateness.clear();
        self.misses = 0;
        self.clock.restart();
    }
}
