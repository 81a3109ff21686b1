//! What a file holds.

use std::fmt;

/// How one value is stored.
///
/// ```
/// assert_eq!(sdf_blocks::io::Encoding::I24.bytes(), 3);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Unsigned 8-bit.
    U8,
    /// Signed 8-bit.
    I8,
    /// Unsigned 16-bit.
    U16,
    /// Signed 16-bit.
    I16,
    /// Signed 24-bit, in three bytes.
    I24,
    /// Unsigned 32-bit.
    U32,
    /// Signed 32-bit.
    I32,
    /// 32-bit float.
    #[default]
    F32,
    /// 64-bit float.
    F64,
    /// G.711 µ-law. It is read, but not written.
    MuLaw,
    /// G.711 A-law. It is read, but not written.
    ALaw,
}

impl Encoding {
    /// The size of one stored value.
    #[must_use]
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 | Self::MuLaw | Self::ALaw => 1,
            Self::U16 | Self::I16 => 2,
            Self::I24 => 3,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = 8 * self.bytes();
        match self {
            Self::U8 | Self::U16 | Self::U32 => write!(f, "unsigned {bits}-bit integer"),
            Self::I8 | Self::I16 | Self::I24 | Self::I32 => write!(f, "{bits}-bit integer"),
            Self::F32 | Self::F64 => write!(f, "{bits}-bit float"),
            Self::MuLaw => f.write_str("mu-law"),
            Self::ALaw => f.write_str("A-law"),
        }
    }
}

/// What a source found in a file, or what a sink is to record in one.
///
/// A *frame* is one sample of every channel. A format records the fields that it has a place for.
///
/// ```
/// use sdf_blocks::io::{Encoding, Info};
///
/// let mut stereo = Info::new(44_100.0, 2);
/// stereo.encoding = Encoding::I16;
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Info {
    /// Frames per second. A raw file has one only in its name, and WAV needs a whole number.
    pub rate: Option<f64>,
    /// The number of channels, from 1 to 65,535.
    pub channels: usize,
    /// Whether each sample is a pair of values, I then Q. WAV stores them as two channels.
    pub complex: bool,
    /// How the values are stored. A raw format has its own encoding, whatever a sink is told.
    pub encoding: Encoding,
    /// The length, where it is known before reading. WAV on a stream may prove longer, if more data
    /// chunks follow unannounced. Sinks ignore it.
    pub frames: Option<u64>,
    /// The centre frequency in hertz, from SigMF, a WAV file's `auxi` chunk or a raw file's name.
    /// Only SigMF sinks record it. A recording that was retuned on the way has none; see its `metadata`.
    pub frequency: Option<f64>,
    /// The WAV channel mask, which assigns channels to loudspeakers.
    pub speakers: Option<u32>,
    /// The whole SigMF metadata, as JSON. A SigMF sink keeps all of it that the other fields do
    /// not replace, so clear it if its sample numbers do not apply.
    pub metadata: Option<String>,
    /// The names of WAV chunks that were passed over, such as `bext`. Sinks ignore it.
    pub skipped: Vec<String>,
    /// What the source assumed or put right on opening, one line each, for the user. Sinks ignore it.
    pub notes: Vec<String>,
}

impl Info {
    /// Real channels of 32-bit floats, at `rate` frames per second.
    #[must_use]
    pub fn new(rate: f64, channels: usize) -> Self {
        Self { rate: Some(rate), channels, ..Self::default() }
    }

    /// The number of values in a frame: one per real channel and two per complex one.
    #[must_use]
    pub fn values_per_frame(&self) -> usize {
        self.channels.saturating_mul(1 + usize::from(self.complex))
    }

    pub(super) fn frame_bytes(&self) -> u64 {
        (self.values_per_frame() * self.encoding.bytes()) as u64
    }
}

/// One real channel of 32-bit floats, at no stated rate.
impl Default for Info {
    fn default() -> Self {
        Self {
            rate: None,
            channels: 1,
            complex: false,
            encoding: Encoding::F32,
            frames: None,
            frequency: None,
            speakers: None,
            metadata: None,
            skipped: Vec::new(),
            notes: Vec::new(),
        }
    }
}

/// The most channels in any format. It is WAV's limit, and keeps frame sizes far from overflow.
pub(super) const MAX_CHANNELS: usize = u16::MAX as usize;
