//! The file formats and their names.

use std::path::Path;
use std::str::FromStr;
use std::{fmt, io};

use super::error::{Blame, Error, refused, unsupported};
use super::info::Encoding;
use super::name;

/// A kind of file. It parses from and prints as its extension.
///
/// The raw formats are little-endian and have no header, so they do not record a rate.
///
/// ```
/// use sdf_blocks::io::Format;
///
/// assert_eq!(Format::of("capture.CU8")?, Format::Cu8);
/// assert_eq!("wav".parse::<Format>()?, Format::Wav);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// WAV, with its RF64, BW64 and big-endian forms.
    Wav,
    /// A SigMF recording: `.sigmf-meta` beside `.sigmf-data`. Either name stands for both.
    Sigmf,
    /// A `.sigmf` archive of one recording.
    SigmfArchive,
    /// Raw IQ, 32-bit floats.
    Cf32,
    /// Raw IQ, signed 16-bit.
    Ci16,
    /// Raw IQ, signed 8-bit.
    Ci8,
    /// Raw IQ, unsigned 8-bit with zero at 127.5, as RTL-SDR receivers give it.
    Cu8,
    /// Raw 32-bit floats.
    F32,
    /// Raw signed 16-bit values.
    S16,
    /// Raw IQ, 64-bit floats.
    Cf64,
    /// Raw IQ, signed 32-bit.
    Ci32,
    /// Raw IQ, unsigned 16-bit.
    Cu16,
    /// Sony's Wave64. A source of this format or of [`Format::Wav`] reads both.
    Wave64,
}

/// Every extension. The first for a format is its name.
const EXTENSIONS: &[(&str, Format)] = &[
    ("wav", Format::Wav),
    ("sigmf-meta", Format::Sigmf),
    ("sigmf", Format::SigmfArchive),
    ("cf32", Format::Cf32),
    ("ci16", Format::Ci16),
    ("ci8", Format::Ci8),
    ("cu8", Format::Cu8),
    ("f32", Format::F32),
    ("s16", Format::S16),
    ("sigmf-data", Format::Sigmf),
    ("rf64", Format::Wav),
    ("cfile", Format::Cf32),
    ("fc32", Format::Cf32),
    ("cs16", Format::Ci16),
    ("cs8", Format::Ci8),
    ("cf64", Format::Cf64),
    ("ci32", Format::Ci32),
    ("cs32", Format::Ci32),
    ("cu16", Format::Cu16),
    ("w64", Format::Wave64),
    ("bwf", Format::Wav),
    ("bw64", Format::Wav),
    // UHD and inspectrum
    ("fc64", Format::Cf64),
    ("sc32", Format::Ci32),
    ("sc16", Format::Ci16),
    ("sc8", Format::Ci8),
    ("uc8", Format::Cu8),
    // PortaPack and inspectrum count the bits of I alone, and all of these are signed integers.
    ("c32", Format::Ci32),
    ("c16", Format::Ci16),
    ("c8", Format::Ci8),
    // Universal Radio Hacker counts the bits of I and Q together.
    ("complex", Format::Cf32),
    ("complex32s", Format::Ci16),
    ("complex32u", Format::Cu16),
    ("complex16s", Format::Ci8),
    ("complex16u", Format::Cu8),
];

const NAMES: &str = "wav, w64, sigmf-meta, sigmf, cf64, cf32, ci32, ci16, cu16, ci8, cu8, f32, s16";

impl Format {
    /// The format that the extension of `path` names, in any letter case. The names that gqrx and
    /// rtl_433 give to `.raw` and `.data` files are known too.
    ///
    /// # Errors
    /// If there is no extension, or an unknown one.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if let Some(format) = name::format(path) {
            return Ok(format);
        }
        match path.extension() {
            Some(extension) => extension.to_string_lossy().parse(),
            None => Err(refused(format!("no extension tells the format; name one of {NAMES}"))),
        }
        .blame(path)
    }

    /// The encoding of a raw format. The others have a header that gives it.
    #[must_use]
    pub const fn encoding(self) -> Option<Encoding> {
        match self {
            Self::Cf32 | Self::F32 => Some(Encoding::F32),
            Self::Ci16 | Self::S16 => Some(Encoding::I16),
            Self::Ci8 => Some(Encoding::I8),
            Self::Cu8 => Some(Encoding::U8),
            Self::Cf64 => Some(Encoding::F64),
            Self::Ci32 => Some(Encoding::I32),
            Self::Cu16 => Some(Encoding::U16),
            Self::Wav | Self::Wave64 | Self::Sigmf | Self::SigmfArchive => None,
        }
    }
}

impl FromStr for Format {
    type Err = io::Error;

    fn from_str(name: &str) -> io::Result<Self> {
        let bare = name.strip_prefix('.').unwrap_or(name);
        let found = EXTENSIONS.iter().find(|(extension, _)| extension.eq_ignore_ascii_case(bare));
        found.map(|&(_, format)| format).ok_or_else(|| {
            unsupported(match bare.to_ascii_lowercase().as_str() {
                "gz" | "xz" | "bz2" | "zst" | "zip" | "coco" => {
                    "is compressed; unpack it first".to_owned()
                }
                _ => format!("unknown format `{name}`; the formats are {NAMES}"),
            })
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = EXTENSIONS.iter().find(|(_, format)| format == self);
        f.pad(found.map_or("", |(extension, _)| extension))
    }
}
