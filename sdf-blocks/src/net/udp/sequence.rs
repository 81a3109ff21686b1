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
/// They must be among so many, which leaves room for some that are repeated or overtaken.
const PROBATION: u64 = 16;
/// Numbers up to here count as a header even with some missing between them, since floats that read
/// as such are too small for a signal. Larger ones must follow each other directly.
const SMALL: u64 = 1 << 23;
/// How many may be missing.
const GAP: u64 = 1 << 12;

/// What became of the datagrams of a [`UdpSource`](super::UdpSource). Without sequence numbers,
/// only `received` and `malformed` count.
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
    /// Datagrams that came amid the stream but were not of its shape, and were left out.
    pub malformed: u64,
}

#[derive(Default)]
pub(super) struct Sequence {
    numbered: bool,
    /// The first and the latest number since the sender started.
    span: Option<(u64, u64)>,
    /// Where no numbers are expected, the highest that the datagrams seemed to have.
    highest: Option<u64>,
    /// How many datagrams seemed to have a header that was not expected.
    suspects: u64,
    pub counts: UdpCounts,
}

impl Sequence {
    pub fn new(numbered: bool) -> Self {
        Self { numbered, ..Self::default() }
    }

    /// The samples of a datagram that came after a `pause`, unless it is to be left out. `check`
    /// fails if so many bytes are not whole items.
    pub fn admit<'a>(
        &mut self,
        datagram: &'a [u8],
        pause: Duration,
        check: impl Fn(usize) -> io::Result<()>,
    ) -> io::Result<&'a [u8]> {
        let number =
            datagram.first_chunk().map(|&bytes| u64::from_le_bytes(bytes)).filter(|&n| n < LIMIT);
        let samples = match (self.numbered, number) {
            (false, _) => Ok(datagram),
            (true, Some(_)) => Ok(&datagram[NUMBER_BYTES..]),
            (true, None) => {
                Err(invalid("a datagram starts with no sequence number; does the sender add them?"))
            }
        };
        let samples = match samples.and_then(|samples| check(samples.len()).map(|()| samples)) {
            // At the start this is a mistake in the options. Later it is a stray, and ends nothing.
            Err(_) if self.counts.received > 0 => {
                self.counts.malformed += 1;
                return Ok(&[]);
            }
            outcome => outcome?,
        };
        let header = if let Some(number) = number.filter(|_| self.numbered) {
            if !self.follows(number, pause) {
                self.counts.discarded += 1;
                return Ok(&[]);
            }
            let has_size = samples.starts_with(&(datagram.len() as u16).to_le_bytes());
            self.suspects = if has_size { self.suspects + 1 } else { 0 };
            "a size after their number; have the sender add only the number"
        } else {
            self.look_for_numbers(number.filter(|&number| number > 0));
            "sequence numbers; turn those on here, or off at the sender"
        };
        // A header must not be read as samples.
        if self.suspects >= WITNESSES && self.counts.received < PROBATION {
            return Err(invalid(format!("the datagrams have {header}")));
        }
        self.counts.received += 1;
        Ok(samples)
    }

    /// Counts the datagrams whose first bytes go up as a `number` does.
    fn look_for_numbers(&mut self, number: Option<u64>) {
        match number.zip(self.highest) {
            Some((number, highest)) if number <= highest && highest - number <= REORDERING => {
                return;
            }
            Some((number, highest)) if number > highest && number - highest <= GAP => {
                self.suspects += u64::from(number == highest + 1 || number < SMALL);
            }
            _ => self.suspects = u64::from(number.is_some()),
        }
        self.highest = number;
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
