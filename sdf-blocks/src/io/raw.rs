//! Files of samples with no header.

use std::io::{self, Read, Seek};

use super::codec::Codec;
use super::error::{Blame, Error, invalid, refused, sigmf_unavailable};
use super::format::Format;
use super::info::Info;
use super::input::{Bytes, Input, Recording, whole_frames};
use super::{name, wav};

/// What a raw format stores.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub codec: Codec,
    pub complex: bool,
}

impl Layout {
    /// The layout of a raw `format`. SigMF gets here only where it cannot be used.
    pub fn of(format: Format) -> io::Result<Self> {
        let encoding = format.encoding().ok_or_else(sigmf_unavailable)?;
        let complex = !matches!(format, Format::F32 | Format::S16);
        Ok(Self { codec: Codec { centred: true, ..Codec::new(encoding) }, complex })
    }

    /// Fails if the values that `info` describes would be mistaken for one channel of IQ.
    pub fn ensure_holds(self, info: &Info) -> io::Result<()> {
        match info.values_per_frame() {
            values if self.complex && values != 2 => Err(refused(format!(
                "raw IQ has 2 values in a frame, not {values}; .f32 and .s16 take any number"
            ))),
            _ => Ok(()),
        }
    }
}

pub(super) fn open(input: Input, layout: Layout) -> Result<Recording, Error> {
    let Input { name, mut bytes, claim } = input;
    let Layout { codec, complex } = layout;
    let mut info = Info { complex, encoding: codec.encoding, ..Info::default() };
    if let Bytes::File(file, length) = &mut bytes {
        ensure_headerless(file).blame(&name)?;
        info.frames = Some(whole_frames(*length, info.frame_bytes()).blame(&name)?);
    }
    if complex {
        name::describe(&name, &mut info);
    }
    let _claims = claim.into_iter().collect();
    Ok(Recording { name, info, codec, samples: Box::new(bytes), padded: false, _claims })
}

/// Keeps a misnamed WAV file from being read as noise.
fn ensure_headerless(file: &mut (impl Read + Seek)) -> io::Result<()> {
    let mut start = Vec::new();
    file.take(wav::WAVE64_SIGNATURE_BYTES as u64).read_to_end(&mut start)?;
    if wav::has_signature(&start) {
        return Err(invalid("is a WAV file, not raw samples; name it .wav"));
    }
    file.rewind()
}
