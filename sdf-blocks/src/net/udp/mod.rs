//! Samples in datagrams, as GNU Radio's gr-network sends them.

mod sequence;
mod sink;
mod source;

pub use sequence::UdpCounts;
pub use sink::UdpSink;
pub use source::UdpSource;

use crate::io::Format;

/// The size of a sequence number, which is little-endian.
const NUMBER_BYTES: usize = 8;

/// What the datagrams of a [`UdpSource`] or a [`UdpSink`] hold.
///
/// ```
/// use sdf_blocks::io::Format;
/// use sdf_blocks::net::UdpOptions;
///
/// let mut options = UdpOptions::new(Format::Cf32);
/// options.sequence = true;
/// options.rate = Some(256e3);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct UdpOptions {
    /// A raw format.
    pub format: Format,
    /// The samples in an item, which GNU Radio calls the vector length.
    pub channels: usize,
    /// Whether each datagram starts with a 64-bit sequence number. Both ends must agree.
    pub sequence: bool,
    /// The most bytes in a datagram of a sink, with its number: up to 65,507. A source takes any size.
    pub payload: usize,
    /// The most items that a sink sends in a second. Samples that are not live need this, or they
    /// overrun the receiver.
    pub rate: Option<f64>,
    /// Whether a sink marks the end with three empty datagrams, at which a source ends.
    pub send_end: bool,
}

impl UdpOptions {
    /// One channel in datagrams of 1472 bytes, which Ethernet carries in one piece. They have no
    /// numbers, no limit on their rate and no mark at the end.
    #[must_use]
    pub fn new(format: Format) -> Self {
        Self { format, channels: 1, sequence: false, payload: 1472, rate: None, send_end: false }
    }
}
