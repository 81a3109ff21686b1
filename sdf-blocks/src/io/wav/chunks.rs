//! Walks the chunks of a file or a stream.

use std::io::{self, Read, Seek, SeekFrom};

use super::{Form, WAVE64_SIGNATURE_BYTES, is_chunk_id};
use crate::io::error::{invalid, truncated, unsupported};
use crate::io::input::Bytes;

/// Chunks that are so common that their names are not taken for samples, or for a pad byte and more.
const COMMON: [&[u8; 4]; 12] = [
    b"fmt ", b"data", b"fact", b"LIST", b"JUNK", b"bext", b"iXML", b"cue ", b"smpl", b"id3 ",
    b"auxi", b"kiwi",
];

/// The header of a chunk.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub id: [u8; 4],
    /// The bytes in its body.
    pub size: u64,
}

impl Chunk {
    pub fn is_common(self) -> bool {
        COMMON.contains(&&self.id)
    }
}

/// The bytes of a WAV file, with a look ahead that works on streams too.
pub(super) struct Chunks {
    bytes: Bytes,
    /// Bytes that have been looked at, but not passed.
    ahead: Vec<u8>,
    pub form: Form,
    pub position: u64,
    /// Where the file ends, by its own account.
    pub declared_end: u64,
}

impl Chunks {
    /// Reads the signature, and stops before the first chunk.
    pub fn open(bytes: Bytes) -> io::Result<Self> {
        let mut this =
            Self { bytes, ahead: Vec::new(), form: Form::Riff, position: 0, declared_end: 0 };
        // Some taggers put ID3 before the signature. Its size has seven bits in each byte.
        if let [b'I', b'D', b'3', _, _, _, size @ ..] = this.peek(10)? {
            let size = size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7F));
            this.skip(10 + size)?;
            if Form::of(this.peek(WAVE64_SIGNATURE_BYTES)?).is_none() {
                return Err(unsupported("looks like MP3, which is not supported"));
            }
        }
        let origin = this.position;
        let is_wide = this.peek(4)? == b"riff";
        let length = if is_wide { WAVE64_SIGNATURE_BYTES } else { 12 };
        let start = this.peek(length)?;
        let form = Form::of(start).ok_or_else(|| explain_signature(start, length))?;
        let size =
            if is_wide { form.number(&start[16..24]) } else { 8 + form.number(&start[4..8]) };
        this.form = form;
        this.declared_end = origin.saturating_add(size);
        this.skip(length as u64)?;
        Ok(this)
    }

    /// The length of a file. A stream has none.
    pub fn length(&self) -> Option<u64> {
        self.bytes.length()
    }

    /// The next `count` bytes, or all that are left.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.ahead.len());
        self.bytes.by_ref().take(missing as u64).read_to_end(&mut self.ahead)?;
        Ok(&self.ahead[..count.min(self.ahead.len())])
    }

    /// Passes over `count` bytes, and returns how many there were.
    pub fn skip(&mut self, count: u64) -> io::Result<u64> {
        match self.length() {
            Some(length) if count > self.ahead.len() as u64 => {
                let count = count.min(length.saturating_sub(self.position));
                self.seek(self.position + count)?;
                Ok(count)
            }
            _ => io::copy(&mut self.take(count), &mut io::sink()),
        }
    }

    /// Moves within a file.
    pub fn seek(&mut self, position: u64) -> io::Result<()> {
        let Bytes::File(file, _) = &mut self.bytes else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        self.position = file.seek(SeekFrom::Start(position))?;
        self.ahead.clear();
        Ok(())
    }

    /// Passes over the padding after a body of `size` bytes. Some writers leave that out.
    pub fn skip_padding(&mut self, size: u64) -> io::Result<()> {
        let padding = size.wrapping_neg() % self.form.alignment();
        if padding == 0 {
            return Ok(());
        }
        let next = self.peek(8)?;
        let is_chunk = next.len() == 8
            && is_chunk_id(&next[..4])
            && (COMMON.iter().any(|id| next.starts_with(*id)) || !is_chunk_id(&next[1..5]));
        if !is_chunk && !is_tag(next) {
            self.skip(padding)?;
        }
        Ok(())
    }

    /// What the next bytes say as the header of a chunk, if there are enough for one.
    pub fn peek_chunk(&mut self) -> io::Result<Option<Chunk>> {
        let form = self.form;
        let header = self.peek(form.header_bytes())?;
        let Some(&id) = header.first_chunk().filter(|_| header.len() == form.header_bytes()) else {
            return Ok(None);
        };
        let size = match form {
            // The size counts the header, unless the writer did not know it.
            Form::Wave64 => form.number(&header[16..]).saturating_sub(header.len() as u64),
            Form::Riff | Form::Rifx => form.number(&header[4..]),
        };
        Ok(Some(Chunk { id, size }))
    }

    /// Passes over the header that [`Chunks::peek_chunk`] has seen.
    pub fn enter(&mut self) -> io::Result<()> {
        self.skip(self.form.header_bytes() as u64).map(drop)
    }

    /// Passes over a body of `size` bytes and its padding. Returns no more than the first `keep`
    /// bytes, or nothing if the body is not all there.
    pub fn body(&mut self, size: u64, keep: usize) -> io::Result<Option<Vec<u8>>> {
        let kept = self.peek(size.min(keep as u64) as usize)?.to_vec();
        if self.skip(size)? < size {
            return Ok(None);
        }
        self.skip_padding(size)?;
        Ok(Some(kept))
    }
}

impl Read for Chunks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() {
            self.bytes.read(buffer)?
        } else {
            let count = self.ahead.as_slice().read(buffer)?;
            self.ahead.drain(..count);
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}

/// Whether `bytes` start as an ID3 or APE tag does.
pub(super) fn is_tag(bytes: &[u8]) -> bool {
    ["ID3", "TAG", "APETAGEX"].iter().any(|tag| bytes.starts_with(tag.as_bytes()))
}

/// Says what a file is, given that its `start` is not a signature of `length` bytes.
fn explain_signature(start: &[u8], length: usize) -> io::Error {
    let others = [("fLaC", "FLAC"), ("OggS", "Ogg"), ("FORM", "AIFF"), ("caff", "CAF")];
    if let Some((_, name)) = others.iter().find(|(magic, _)| start.starts_with(magic.as_bytes())) {
        return unsupported(format!("looks like {name}, which is not supported"));
    }
    match start {
        [] => truncated("it is empty"),
        [b'R' | b'B' | b'r', ..] if start.len() < length => truncated("it ends within its header"),
        _ => invalid("is not a WAV file: it does not start with RIFF and WAVE"),
    }
}
