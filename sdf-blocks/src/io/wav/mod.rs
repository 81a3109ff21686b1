//! WAV: a RIFF list of chunks, of which `fmt ` describes the samples and `data` holds them.
//!
//! RIFX is the same with big-endian numbers. RF64 and BW64 put 64-bit sizes in a `ds64` chunk.
//! Wave64 has 64-bit sizes throughout, and extends each name to a GUID.

mod adpcm;
mod chunks;
mod copies;
mod extras;
mod fmt;
mod read;
mod tail;
mod unpack;
mod words;
mod write;

pub(super) use read::open;
pub(super) use write::Header;

/// A 32-bit size that stands for "unknown", or in RF64 for "see `ds64`".
const NO_SIZE: u32 = u32::MAX;

/// The GUID with which a Wave64 file starts.
const WAVE64_RIFF: &[u8; 16] = b"riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\0\0";
/// What follows the name in the other GUIDs of Wave64.
const WAVE64_GUID_REST: &[u8; 12] = b"\xF3\xAC\xD3\x11\x8C\xD1\0\xC0\x4F\x8E\xDB\x8A";
/// The first GUID, the size of the file, and the GUID `wave`. No signature is longer.
pub(super) const WAVE64_SIGNATURE_BYTES: usize = 40;

/// Whether `start` is the start of a WAV file.
pub(super) fn has_signature(start: &[u8]) -> bool {
    Form::of(start).is_some()
}

/// How a file writes its chunks and numbers.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// Also RF64 and BW64.
    Riff,
    Rifx,
    Wave64,
}

impl Form {
    fn of(start: &[u8]) -> Option<Self> {
        if start.starts_with(WAVE64_RIFF) && start.len() >= WAVE64_SIGNATURE_BYTES {
            return start[24..].starts_with(b"wave").then_some(Self::Wave64);
        }
        match (start.get(..4)?, start.get(8..12)?) {
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Some(Self::Riff),
            (b"RIFX", b"WAVE") => Some(Self::Rifx),
            _ => None,
        }
    }

    /// The unsigned number in up to eight `bytes`.
    fn number(self, bytes: &[u8]) -> u64 {
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Riff | Self::Wave64 => bytes.iter().rev().fold(0, push),
            Self::Rifx => bytes.iter().fold(0, push),
        }
    }

    /// Whether `id` could name a chunk. Wave64's GUIDs for markers and summaries spell nothing.
    fn names_chunk(self, id: [u8; 4]) -> bool {
        is_chunk_id(&id)
            || (self == Self::Wave64 && matches!(u32::from_le_bytes(id), 0xABF7_6256 | 0x925F_94BC))
    }

    /// The length of a chunk's name and size.
    fn header_bytes(self) -> usize {
        if self == Self::Wave64 { 24 } else { 8 }
    }

    /// Chunks are padded to a multiple of this many bytes.
    fn alignment(self) -> u64 {
        if self == Self::Wave64 { 8 } else { 2 }
    }
}

/// Whether `id` is text, as the names of chunks are.
fn is_chunk_id(id: &[u8]) -> bool {
    id.iter().all(|byte| (b' '..=b'~').contains(byte))
}
