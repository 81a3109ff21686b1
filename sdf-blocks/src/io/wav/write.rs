//! The header of a WAV file that is being written.

use std::io;

use super::{Form, NO_SIZE, WAVE64_GUID_REST, WAVE64_RIFF, fmt};
use crate::io::format::Format;
use crate::io::info::{Encoding, Info};

/// Three 64-bit sizes, and the length of a table that stays empty.
const DS64_BYTES: usize = 28;

/// Everything before the samples. Its length is fixed, so that it can be rewritten at the end:
/// a `JUNK` chunk keeps the room that `ds64` takes if the file outgrows 4 GiB.
pub struct Header {
    form: Form,
    fmt: Vec<u8>,
    frame_bytes: u64,
    /// Formats other than integer PCM repeat their length in a `fact` chunk.
    has_fact: bool,
}

impl Header {
    pub fn new(format: Format, info: &Info) -> io::Result<Self> {
        let form = if format == Format::Wave64 { Form::Wave64 } else { Form::Riff };
        let has_fact = matches!(info.encoding, Encoding::F32 | Encoding::F64);
        Ok(Self { form, fmt: fmt::build(info, form)?, frame_bytes: info.frame_bytes(), has_fact })
    }

    /// The zeros that follow `data_size` bytes of samples.
    pub fn padding(&self, data_size: u64) -> &'static [u8] {
        // libsndfile reads the padding of Wave64 as samples, and the last chunk needs none.
        if self.form == Form::Riff && data_size % 2 == 1 { &[0] } else { &[] }
    }

    /// The header for `data_size` bytes of samples, or for as many as follow.
    pub fn bytes(&self, data_size: Option<u64>) -> Vec<u8> {
        if self.form == Form::Wave64 {
            return self.wave64(data_size);
        }
        let unknown = [NO_SIZE; 3];
        let open = self.assemble(b"RIFF", b"JUNK", &[0; DS64_BYTES], unknown);
        let Some(data_size) = data_size else { return open };
        let riff_size = open.len() as u64 - 8 + data_size.next_multiple_of(2);
        let sizes = [riff_size, data_size, data_size / self.frame_bytes];
        if riff_size < u64::from(NO_SIZE) {
            return self.assemble(b"RIFF", b"JUNK", &[0; DS64_BYTES], sizes.map(|n| n as u32));
        }
        let mut ds64 = sizes.map(u64::to_le_bytes).concat();
        ds64.resize(DS64_BYTES, 0);
        self.assemble(b"RF64", b"ds64", &ds64, unknown)
    }

    fn wave64(&self, data_size: Option<u64>) -> Vec<u8> {
        let guid = |name: &[u8]| [name, WAVE64_GUID_REST].concat();
        // A size counts the header of its chunk. FFmpeg writes the largest one for "unknown".
        let size = |body: Option<u64>| body.map_or(i64::MAX as u64, |body| 24 + body).to_le_bytes();
        let mut fmt = self.fmt.clone();
        fmt.resize(fmt.len().next_multiple_of(8), 0);
        let fmt_size = size(Some(fmt.len() as u64)).to_vec();
        let data = [guid(b"data"), size(data_size).to_vec()].concat();
        let chunks = [guid(b"wave"), guid(b"fmt "), fmt_size, fmt, data].concat();
        let file_size = size(data_size.map(|bytes| chunks.len() as u64 + bytes));
        [&WAVE64_RIFF[..], &file_size, &chunks].concat()
    }

    fn assemble(&self, form: &[u8], first_id: &[u8], first: &[u8], sizes: [u32; 3]) -> Vec<u8> {
        let [riff_size, data_size, frames] = sizes;
        let mut header = Vec::new();
        let mut chunk = |id: &[u8], size: u32, body: &[u8]| {
            header.extend([id, &size.to_le_bytes(), body].concat());
        };
        chunk(form, riff_size, b"WAVE");
        chunk(first_id, first.len() as u32, first);
        chunk(b"fmt ", self.fmt.len() as u32, &self.fmt);
        if self.has_fact {
            chunk(b"fact", 4, &frames.to_le_bytes());
        }
        chunk(b"data", data_size, &[]);
        header
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(data_size: u64) -> Vec<u8> {
        let info = Info { encoding: Encoding::I16, ..Info::new(48_000.0, 1) };
        Header::new(Format::Wav, &info).unwrap().bytes(Some(data_size))
    }

    #[test]
    fn the_largest_riff_file_stays_riff() {
        let header = header((1 << 32) - 74);
        assert_eq!(header.len(), 80);
        assert_eq!(header[..16], *b"RIFF\xFE\xFF\xFF\xFFWAVEJUNK");
    }

    #[test]
    fn one_more_frame_makes_it_rf64() {
        let data_size = (1 << 32) - 72;
        let header = header(data_size);
        assert_eq!(header[..20], *b"RF64\xFF\xFF\xFF\xFFWAVEds64\x1C\0\0\0");
        assert_eq!(
            header[20..44],
            [1 << 32, data_size, data_size / 2].map(u64::to_le_bytes).concat()
        );
        assert_eq!(header[44..52], *b"\0\0\0\0fmt ");
        assert_eq!(header[72..], *b"data\xFF\xFF\xFF\xFF");
    }
}
