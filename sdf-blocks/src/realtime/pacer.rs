use core::{marker::PhantomData, time::Duration};

use sdf_core::{Stop, Token};

use super::{Clock, clock::Timetable};

/// How soon a waiting pacer notices a stop.
const NAP: Duration = Duration::from_millis(10);

/// Releases tokens at a real rate, as a converter would: token `n`, counted from 1, not before `n / rate`.
///
/// It does not drift, and catches up after a stall. A whole batch leaves when its last token is due,
/// so give the graph a small `batch`.
///
/// - **Rates:** 1 in, 1 out. Stateful.
///
/// ```
/// use sdf_blocks::{Pacer, SystemClock};
///
/// let (mut pacer, mut y) = (Pacer::new(8000.0, SystemClock::default()), [0; 8]);
/// pacer.fire(&sdf_core::Stop::default(), &[1; 8], &mut y); // returns after a millisecond
/// assert_eq!(y, [1; 8]);
/// ```
#[derive(Clone, Debug)]
pub struct Pacer<T, C> {
    timetable: Timetable,
    released: u64,
    clock: C,
    token: PhantomData<T>,
}

impl<T: Token, C: Clock> Pacer<T, C> {
    /// Releases `rate` tokens a second. At an infinite rate it never waits.
    #[must_use]
    pub fn new(rate: f64, clock: C) -> Self {
        Self { timetable: Timetable::new(rate), released: 0, clock, token: PhantomData }
    }

    /// Changes the rate of the tokens that are still to come.
    pub fn set_rate(&mut self, rate: f64) {
        self.timetable.set_rate(rate, self.released);
    }
}

#[sdf_core::block]
impl<T: Token, C: Clock> Pacer<T, C> {
    /// Waits until the last of the tokens is due, or the graph stops, and passes them on.
    #[weight(0.2)]
    pub fn fire(&mut self, #[stop] stop: &Stop, #[rate(1)] x: &[T], #[rate(1)] y: &mut [T]) {
        self.released += x.len() as u64;
        let due = self.timetable.due(self.released);
        while let Some(left) =
            due.checked_sub(self.clock.now()).filter(|left| !left.is_zero() && !stop.requested())
        {
            self.clock.sleep(left.min(NAP));
        }
        y.copy_from_slice(x);
    }

    /// Counts from the first token again, and [restarts](Clock::restart) the clock.
    #[reset]
    pub fn reset(&mut self) {
        self.released = 0;
        self.timetable.reset();
        self.clock.restart();
    }
}
