//! The `fmt ` chunk.

use std::io;

use super::Form;
use super::adpcm::{self, Adpcm};
use super::unpack::Packing;
use crate::io::error::{invalid, refused, unsupported};
use crate::io::info::{Encoding, Info};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;

/// The length of Microsoft ADPCM's form with all 256 predictors, which is the longest that matters.
pub(super) const LONGEST: usize = 22 + 4 * 256;

/// What follows the format tag in the GUID of an extensible format.
const GUID_REST: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

/// What the chunk says.
pub(super) struct Layout {
    /// The samples, once they are unpacked.
    pub info: Info,
    pub packing: Option<Packing>,
    /// Whether it gives 24 bits in four bytes, which writers mean in several ways.
    pub is_ambiguous: bool,
}

impl Layout {
    /// The size of a frame in the file. ADPCM may end at any byte.
    pub fn stored_frame_bytes(&self) -> u64 {
        match self.packing {
            None => self.info.frame_bytes(),
            Some(Packing::Low24 { .. }) => 4 * self.info.values_per_frame() as u64,
            Some(Packing::Adpcm(_)) => 1,
        }
    }
}

pub(super) fn parse(chunk: &[u8], form: Form) -> io::Result<Layout> {
    let too_short = || invalid(format!("its fmt chunk has only {} bytes", chunk.len()));
    let field = |at: usize, bytes: usize| {
        chunk.get(at..at + bytes).map(|bytes| form.number(bytes)).ok_or_else(too_short)
    };
    let mut tag = field(0, 2)? as u16;
    let channels = field(2, 2)?;
    let rate = field(4, 4)?;
    let alignment = field(12, 2)?;
    let bits = field(14, 2)?;
    if channels == 0 {
        return Err(invalid("its header gives 0 channels"));
    }
    if rate == 0 {
        return Err(invalid("its header gives a sample rate of 0"));
    }
    let mut info = Info::new(rate as f64, channels as usize);
    if matches!(tag, adpcm::IMA | adpcm::MICROSOFT) && bits == 4 {
        let extension = chunk.get(18..).unwrap_or_default().chunks_exact(2);
        let extension: Vec<u16> = extension.map(|field| form.number(field) as u16).collect();
        let adpcm = Adpcm::new(tag, info.channels, alignment as usize, &extension)?;
        info.encoding = Encoding::I16;
        return Ok(Layout { info, packing: Some(Packing::Adpcm(adpcm)), is_ambiguous: false });
    }
    let mut valid_bits = bits;
    if tag == EXTENSIBLE {
        // The tag is the first field of a GUID. Writers of big-endian files disagree on which half
        // holds it, and the rest of the GUID differs for ambisonics and by mistake.
        tag = match (field(24, 2)?, field(26, 2)?) {
            (tag, 0) | (0, tag) => tag as u16,
            _ => return Err(unsupported("its samples are in an unknown extensible format")),
        };
        valid_bits = field(18, 2)?.min(bits);
        info.speakers = Some(field(20, 4)? as u32).filter(|&mask| mask != 0);
    }
    info.encoding = encoding(tag, bits)?;
    let is_24 =
        info.encoding == Encoding::I24 || (info.encoding == Encoding::I32 && valid_bits == 24);
    let is_ambiguous = is_24 && alignment == 4 * channels && form != Form::Rifx;
    if alignment != info.frame_bytes() && !is_ambiguous {
        info.notes.push(format!(
            "the header gives frames of {alignment} bytes; they are read as {channels} × {} bytes",
            info.encoding.bytes()
        ));
    }
    Ok(Layout { info, packing: None, is_ambiguous })
}

fn encoding(tag: u16, bits: u64) -> io::Result<Encoding> {
    // Samples that do not fill their bytes are aligned at the top, so they scale as full ones do.
    Ok(match (tag, bits) {
        (PCM, 1..=8) => Encoding::U8,
        (PCM, 9..=16) => Encoding::I16,
        (PCM, 17..=24) => Encoding::I24,
        (PCM, 25..=32) => Encoding::I32,
        (FLOAT, 32) => Encoding::F32,
        (FLOAT, 64) => Encoding::F64,
        (A_LAW, _) => Encoding::ALaw,
        (MU_LAW, _) => Encoding::MuLaw,
        _ => {
            let kind = match tag {
                PCM => format!("{bits}-bit integer"),
                FLOAT => format!("{bits}-bit float"),
                adpcm::IMA | adpcm::MICROSOFT => format!("these {bits}-bit ADPCM"),
                0x31 => "GSM".to_owned(),
                0x38 => "NMS ADPCM".to_owned(),
                0x40 => "G.721".to_owned(),
                0x50 | 0x55 => "MPEG".to_owned(),
                _ => format!("format {tag:#06x}"),
            };
            return Err(unsupported(format!("{kind} samples are not supported")));
        }
    })
}

/// The chunk for `info`, in the plain form that every program reads unless that says too little.
pub(super) fn build(info: &Info, form: Form) -> io::Result<Vec<u8>> {
    let tag = match info.encoding {
        Encoding::U8 | Encoding::I16 | Encoding::I24 | Encoding::I32 => PCM,
        Encoding::F32 | Encoding::F64 => FLOAT,
        other => return Err(refused(format!("WAV is not written with {other} samples"))),
    };
    let rate = info.rate.ok_or_else(|| refused("WAV needs a sample rate"))?;
    if f64::from(rate as u32) != rate {
        return Err(refused(format!("WAV needs a whole sample rate below 2^32, not {rate}")));
    }
    let channels = info.values_per_frame();
    let frame_bytes = u16::try_from(info.frame_bytes())
        .map_err(|_| refused(format!("WAV cannot hold {channels} channels")))?;
    let bits = 8 * info.encoding.bytes() as u16;
    let mask = info.speakers.unwrap_or(0);
    // libsndfile takes the floats of an extensible Wave64 file for integers.
    let plain = matches!((channels, mask), (1, 0 | 0b100) | (2, 0 | 0b11))
        || (form == Form::Wave64 && mask == 0);

    let mut chunk = Vec::new();
    chunk.extend(if plain { tag } else { EXTENSIBLE }.to_le_bytes());
    chunk.extend((channels as u16).to_le_bytes());
    chunk.extend((rate as u32).to_le_bytes());
    chunk.extend((rate as u32).saturating_mul(frame_bytes.into()).to_le_bytes());
    chunk.extend(frame_bytes.to_le_bytes());
    chunk.extend(bits.to_le_bytes());
    if !plain {
        chunk.extend(22u16.to_le_bytes());
        chunk.extend(bits.to_le_bytes());
        chunk.extend(mask.to_le_bytes());
        chunk.extend(tag.to_le_bytes());
        chunk.extend(GUID_REST);
    } else if tag != PCM {
        chunk.extend(0u16.to_le_bytes());
    }
    Ok(chunk)
}
