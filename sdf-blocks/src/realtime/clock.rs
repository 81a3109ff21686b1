use core::time::Duration;
#[cfg(feature = "std")]
use std::sync::{
    Arc, OnceLock,
    atomic::{AtomicU64, Ordering::Relaxed},
};
#[cfg(feature = "std")]
use std::time::Instant;

/// The time of a stream, which begins at zero. Tests and embedded targets bring their own.
///
/// ```
/// use std::{cell::Cell, time::Duration};
///
/// /// Time passes only while something waits.
/// struct Simulated(Cell<Duration>);
///
/// impl sdf_blocks::Clock for Simulated {
///     fn now(&self) -> Duration {
///         self.0.get()
///     }
///
///     fn sleep(&self, span: Duration) {
///         self.0.set(self.0.get() + span);
///     }
/// }
/// ```
pub trait Clock {
    /// The time since the stream began.
    fn now(&self) -> Duration;

    /// Waits for about this long.
    fn sleep(&self, span: Duration);

    /// Makes the time begin at zero again, because a block that reads it has been reset. Unless a
    /// clock implements this, it runs on.
    fn restart(&mut self) {}
}

/// The monotonic clock of the system. It starts when it, or any clone of it, is first read, so a
/// [`Pacer`](crate::Pacer) and a [`Deadline`](crate::Deadline) with clones of one clock agree on the time.
///
/// ```
/// use sdf_blocks::{Clock, SystemClock};
///
/// let clock = SystemClock::default();
/// let start = clock.now();
/// assert!(clock.clone().now() >= start);
/// ```
#[cfg(feature = "std")]
#[derive(Clone, Debug, Default)]
pub struct SystemClock(Arc<Start>);

/// When the stream began. It can be moved without a lock.
#[cfg(feature = "std")]
#[derive(Debug, Default)]
struct Start {
    first_reading: OnceLock<Instant>,
    /// The nanoseconds from the first reading to the start, or `UNREAD` after a restart.
    nanos: AtomicU64,
}

#[cfg(feature = "std")]
const UNREAD: u64 = u64::MAX;

#[cfg(feature = "std")]
impl Clock for SystemClock {
    fn now(&self) -> Duration {
        let now = self.0.first_reading.get_or_init(Instant::now).elapsed().as_nanos() as u64;
        let start = match self.0.nanos.load(Relaxed) {
            UNREAD => {
                self.0.nanos.compare_exchange(UNREAD, now, Relaxed, Relaxed).err().unwrap_or(now)
            }
            start => start,
        };
        Duration::from_nanos(now.saturating_sub(start))
    }

    /// It starts again when it, or any clone of it, is next read.
    fn restart(&mut self) {
        self.0.nanos.store(UNREAD, Relaxed);
    }

    fn sleep(&self, span: Duration) {
        std::thread::sleep(span);
    }
}

/// When things are due that come at a steady rate, which may change.
#[derive(Clone, Debug)]
pub(super) struct Timetable {
    rate: f64,
    /// How many things had come when the rate was set, and when the last of them was due.
    count: u64,
    time: Duration,
}

impl Timetable {
    /// For `rate` things a second.
    pub(super) fn new(rate: f64) -> Self {
        Self { rate, count: 0, time: Duration::ZERO }
    }

    /// When `count` things are due. With a rate that is not positive, never.
    pub(super) fn due(&self, count: u64) -> Duration {
        let span = Duration::try_from_secs_f64((count - self.count) as f64 / self.rate);
        self.time.saturating_add(span.unwrap_or(Duration::MAX))
    }

    /// Changes the rate for what comes after the first `count` things.
    pub(super) fn set_rate(&mut self, rate: f64, count: u64) {
        let time = if count == self.count { self.time } else { self.due(count) };
        *self = Self { rate, count, time };
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.rate);
    }
}
