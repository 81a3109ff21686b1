//! Follows the numbers of datagrams.

use std::io;
use std::time::Duration;

use super::NUMBER_BYTES;
use crate::io::error::invalid;

/// A datagram is not overtaken by more than this many others,
const REORDERING: u64 = 64;
/// nor does it come this long after them.
const SILENCE: Duration = Duration::from_secs(1);
/// No sender counts this far, whereas most samples, read as a number, are larger.
const LIMIT: u64 = 1 << 48;
/// If so many datagrams at the start of a stream all look like it, they have a header.
const WITNESSES: u64 = 3;

/// What became of the datagrams of a [`UdpSource`](super::UdpSource). Without sequence numbers,
/// only `received` counts.
///
/// ```
/// use sdf_blocks::io::Format;
/// use sdf_blocks::net::{UdpOptions, UdpSource};
///
/// let source = UdpSource::<f32>::bind("127.0.0.1:0", &UdpOptions::new(Format::F32))?;
/// assert_eq!(source.counts().lost, 0);
/// # Ok::<(), sdf_blocks::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct UdpCounts {
    /// Datagrams whose samples are in the stream.
    pub received: u64,
    /// Datagrams that are missing between those. Nothing takes the place of their samples.
    pub lost: u64,
    /// Datagrams that came twice, or after a later one, and were left out.
    pub discarded: u64,
    /// How often the numbers began anew.
    pub restarts: u64,
}

#[derive(Default)]
pub(super) struct Sequence {
    numbered: bool,
    /// The first and the latest number since the sender started.
    span: Option<(u64, u64)>,
    /// How many datagrams seemed to have a header that was not expected.
    suspects: u64,
    pub counts: UdpCounts,
}

impl Sequence {
    pub fn new(numbered: bool) -> Self {
        Self { numbered, ..Self::default() }
    }

    /// The samples of a datagram that came after a `pause`, unless it is to be left out.
    pub fn admit<'a>(&mut self, datagram: &'a [u8], pause: Duration) -> io::Result<&'a [u8]> {
        let parts = datagram.split_first_chunk::<NUMBER_BYTES>();
        let number = parts.map(|(number, _)| u64::from_le_bytes(*number)).filter(|&n| n < LIMIT);
        let samples = if self.numbered {
            let (number, (_, samples)) = number.zip(parts).ok_or_else(|| {
                invalid("a datagram starts with no sequence number; does the sender add them?")
            })?;
            if !self.follows(number, pause) {
                self.counts.discarded += 1;
                return Ok(&[]);
            }
            let has_size = samples.starts_with(&(datagram.len() as u16).to_le_bytes());
            self.suspect(
                has_size,
                "a size after their number; have the sender add only the number",
            )?;
            samples
        } else {
            let before = std::mem::replace(&mut self.span, number.map(|n| (n, n)));
            let counts_up = number.is_some_and(|n| n > 0 && before.is_none_or(|b| n == b.1 + 1));
            self.suspect(counts_up, "sequence numbers; turn those on here, or off at the sender")?;
            datagram
        };
        self.counts.received += 1;
        Ok(samples)
    }

    /// Keeps a header from being read as samples.
    fn suspect(&mut self, seems_so: bool, header: &str) -> io::Result<()> {
        self.suspects += u64::from(seems_so && self.counts.received < WITNESSES);
        if self.suspects == WITNESSES {
            return Err(invalid(format!("the datagrams have {header}")));
        }
        Ok(())
    }

    /// Whether the datagram of this `number` carries the stream on.
    fn follows(&mut self, number: u64, pause: Duration) -> bool {
        let (mut first, latest) = self.span.unwrap_or((number, number));
        if number > latest {
            self.counts.lost = self.counts.lost.saturating_add(number - latest - 1);
        } else if self.span.is_some() {
            let is_first_again = number == first && first <= 1 && latest > first;
            if !is_first_again && latest - number <= REORDERING && pause < SILENCE {
                return false;
            }
            self.counts.restarts += 1;
            first = number;
        }
        self.span = Some((first, number));
        true
    }
}
