use core::time::Duration;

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
pub struct SystemClock(std::sync::Arc<std::sync::OnceLock<std::time::Instant>>);

#[cfg(feature = "std")]
impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.get_or_init(std::time::Instant::now).elapsed()
    }

    fn sleep(&self, span: Duration) {
        std::thread::sleep(span);
    }
}

/// When `count` things are due, at `rate` a second. With a rate that is not positive, never.
pub(super) fn due(count: u64, rate: f64) -> Duration {
    Duration::try_from_secs_f64(count as f64 / rate).unwrap_or(Duration::MAX)
}
