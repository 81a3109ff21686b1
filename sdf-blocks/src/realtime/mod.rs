//! Running against a clock, and changing modes on an exact firing.

mod clock;
mod deadline;
mod lateness;
mod pacer;
mod switch;
pub(crate) mod wrapped;

pub use clock::Clock;
#[cfg(feature = "std")]
pub use clock::SystemClock;
pub use deadline::{Deadline, OnMiss};
pub use lateness::Lateness;
pub use pacer::Pacer;
pub use switch::Switch;
