//! What follows a data chunk: more chunks, a tag, or samples that the header does not count.
//!
//! A recorder that dies leaves a header that counts fewer samples than the file has. To tell those
//! from chunks and tags, the bytes after the counted samples are looked at.

use std::io;

use super::chunks::{Chunks, is_tag};
use super::extras::Extras;
use crate::io::error::invalid;

/// The most zeros that pass as filling up a disk block.
const MAX_FILL: usize = 4096;
/// The most other bytes that pass after the end of the RIFF chunk. No recorder writes samples in
/// pieces so small.
const MAX_STRAY: usize = 7;

pub(super) enum Tail {
    /// Another data chunk of this size. Its header has been passed.
    Data(u64),
    /// Chunks up to the end, or up to bytes that cannot be samples.
    Chunks,
    /// Nothing, a tag, some zeros or a few stray bytes.
    Bare,
    /// So many bytes that may be samples.
    Uncounted(u64),
}

impl Tail {
    /// Reads on from the end of a data chunk of `size` bytes, to the next one or to the end.
    pub fn read(chunks: &mut Chunks, size: u64, extras: &mut Extras) -> io::Result<Self> {
        let start = chunks.position;
        chunks.skip_padding(size)?;
        let is_tagged = is_tag(chunks.peek(8)?);
        let first = chunks.position;
        let mut has_chunks = false;
        while let Some(chunk) = chunks.peek_chunk()? {
            if !chunks.form.names_chunk(chunk.id) {
                break;
            }
            chunks.enter()?;
            if chunk.id == *b"data" {
                return Ok(Self::Data(chunk.size));
            }
            has_chunks |= extras.pass(chunks, chunk)? || chunk.is_common();
        }
        let is_untouched = chunks.position == first;
        let rest = chunks.peek(MAX_FILL + 1)?;
        let is_fill = rest.len() <= MAX_FILL && rest.iter().all(|byte| b"\0\r\n".contains(byte));
        let is_stray = rest.len() <= MAX_STRAY && first >= chunks.declared_end;
        chunks.skip(u64::MAX)?;
        // In a KiwiSDR recording, damage after a time stamp hides the samples that follow.
        Ok(if has_chunks && (is_fill || !extras.is_kiwi) {
            Self::Chunks
        } else if is_tagged || (is_untouched && (is_fill || (is_stray && !extras.is_kiwi))) {
            Self::Bare
        } else {
            Self::Uncounted(chunks.position - start)
        })
    }

    /// The size of the next data chunk, if there is one.
    pub fn next_size(self) -> io::Result<Option<u64>> {
        match self {
            Self::Data(size) => Ok(Some(size)),
            Self::Chunks | Self::Bare => Ok(None),
            Self::Uncounted(bytes) => Err(invalid(format!(
                "{bytes} bytes follow the samples that its header counts, and are not a whole \
                 chunk: the file is truncated, or its header was never finished"
            ))),
        }
    }
}
