//! Samples in ZeroMQ messages, as the stream blocks of GNU Radio's gr-zeromq send them.

mod delivery;
mod sink;
mod socket;
mod source;

pub use sink::ZmqSink;
pub use source::ZmqSource;

use crate::io::Format;

/// The pair of sockets that a stream runs over.
///
/// ```
/// use sdf_blocks::io::Format;
/// use sdf_blocks::net::{ZmqOptions, ZmqPattern};
///
/// assert_eq!(ZmqOptions::new(Format::Cf32).pattern, ZmqPattern::PushPull);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ZmqPattern {
    /// The sink waits for a reader, and for a slow one. Samples are lost only when a connection
    /// breaks, which the sink's `finish` reports. Several readers get the messages in turn.
    PushPull,
    /// The sink never waits. Every subscriber gets the stream from when it joins, and loses
    /// messages unnoticed while it is too far behind.
    PubSub,
}

/// What the messages of a [`ZmqSource`] or a [`ZmqSink`] hold, and how they travel.
///
/// ```
/// use sdf_blocks::io::Format;
/// use sdf_blocks::net::{ZmqOptions, ZmqPattern};
///
/// let mut options = ZmqOptions::new(Format::Cf32);
/// options.pattern = ZmqPattern::PubSub;
/// options.key = "antenna 1".into();
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ZmqOptions {
    /// A raw format.
    pub format: Format,
    /// The samples in an item, which GNU Radio calls the vector length.
    pub channels: usize,
    /// The kind of socket.
    pub pattern: ZmqPattern,
    /// For [`ZmqPattern::PubSub`], unless empty: a sink sends it as the first part of each message,
    /// and a source takes the messages whose key starts with it.
    pub key: String,
}

impl ZmqOptions {
    /// One channel over [`ZmqPattern::PushPull`].
    #[must_use]
    pub fn new(format: Format) -> Self {
        Self { format, channels: 1, pattern: ZmqPattern::PushPull, key: String::new() }
    }
}
