//! Wave64 that libsndfile, and so SoX, has written to a pipe.
//!
//! It cannot go back to correct its header there. So it writes the header twice before the samples,
//! and once more after them if it ends in good order.

use std::io::{self, Read};

use super::chunks::Chunks;
use super::{Form, WAVE64_RIFF};

/// No header of libsndfile is longer. A stream is read this far beyond a copy's length.
const LONGEST: usize = 4096;

/// The length of each copy.
#[derive(Clone, Copy)]
pub(super) struct HeaderCopy(usize);

impl HeaderCopy {
    /// At the end of the header, passes over a copy of it if one follows.
    pub fn pass(chunks: &mut Chunks) -> io::Result<Option<Self>> {
        let length = chunks.position;
        if chunks.form != Form::Wave64
            || length > LONGEST as u64
            || chunks.peek(WAVE64_RIFF.len())? != WAVE64_RIFF
        {
            return Ok(None);
        }
        chunks.skip(length)?;
        Ok(Some(Self(length as usize)))
    }

    /// How many of the `present` bytes that are left in a file are samples.
    pub fn samples_before(self, chunks: &mut Chunks, present: u64) -> io::Result<u64> {
        let skipped = chunks.skip(present.saturating_sub(self.0 as u64))?;
        Ok(skipped + self.samples_in(chunks.peek(self.0)?) as u64)
    }

    /// The rest of a stream, without a copy at its end.
    pub fn strip(self, chunks: Chunks) -> impl Read {
        Stripped { chunks, copy: self }
    }

    /// How many of the `last` bytes are samples.
    fn samples_in(self, last: &[u8]) -> usize {
        let start = last.len().checked_sub(self.0);
        start.filter(|&start| last[start..].starts_with(WAVE64_RIFF)).unwrap_or(last.len())
    }
}

struct Stripped {
    chunks: Chunks,
    copy: HeaderCopy,
}

impl Read for Stripped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = LONGEST + self.copy.0;
        let ahead = self.chunks.peek(wanted)?;
        let samples = if ahead.len() == wanted { LONGEST } else { self.copy.samples_in(ahead) };
        self.chunks.by_ref().take(samples as u64).read(buffer)
    }
}
