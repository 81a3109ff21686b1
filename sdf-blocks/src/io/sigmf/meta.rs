//! What the metadata says about the dataset.

use std::borrow::Cow;
use std::io::{self, Read};

use super::ENCODINGS;
use super::json::{self, Object};
use super::schema::large_hertz;
use crate::io::codec::Codec;
use crate::io::error::{invalid, unsupported};
use crate::io::info::{Info, MAX_CHANNELS};

pub(super) struct Meta {
    pub info: Info,
    pub codec: Codec,
    /// The name of the dataset, if it is not that of the metadata.
    pub dataset: Option<String>,
    pub metadata_only: bool,
    pub sha512: Option<String>,
    /// Bytes that are not samples: how many there are before which frame.
    pub headers: Vec<(u64, u64)>,
    pub trailing_bytes: u64,
    /// How many frames the captures and annotations refer to.
    pub frames_described: u64,
}

impl Meta {
    /// Reads metadata of `length` bytes.
    pub fn read(reader: impl Read, length: u64) -> io::Result<Self> {
        let mut text = json::read_text(reader, length)?;
        let mut notes = Vec::new();
        if let Cow::Owned(mended) = json::without_non_finite(&text) {
            notes.push("NaN or Infinity in the metadata is not JSON, and is taken as null".into());
            text = mended;
        }
        let mut meta = Self::parse(&text)?;
        meta.info.metadata = Some(text);
        meta.info.notes = notes;
        Ok(meta)
    }

    fn parse(text: &str) -> io::Result<Self> {
        let root = Object::parse(text)?;
        let global = (root.object("global")?)
            .ok_or_else(|| invalid("is not SigMF metadata: it has no `global` object"))?;
        let datatype = (global.field("core:datatype", "a string", json::string)?)
            .ok_or_else(|| invalid("the metadata has no core:datatype"))?;
        let datatype = json::shorten(datatype.trim(), 40);
        let (codec, complex) = parse_datatype(datatype)
            .ok_or_else(|| unsupported(format!("the datatype `{datatype}` is not supported")))?;
        let channels = global.count("core:num_channels")?.unwrap_or(1);
        if !(1..=MAX_CHANNELS as u64).contains(&channels) {
            return Err(unsupported(format!("{channels} channels are not supported")));
        }
        let rate = global.field("core:sample_rate", "a number above 0", |text| {
            json::number(text).filter(|&rate| rate > 0.0)
        })?;
        let rate = rate.or(large_hertz(&global, "sample_rate").filter(|&rate| rate > 0.0));
        let offset = global.count("core:offset")?.unwrap_or(0);
        let segments = Segments::read(&root, offset)?;
        let dataset = global.field("core:dataset", "a file name with no folder", |text| {
            json::string(text).filter(|name| !name.contains(['/', '\\', ':']))
        })?;
        let sha512 = global.field("core:sha512", "a string", json::string)?;
        Ok(Self {
            codec,
            dataset: dataset.filter(|name| !name.is_empty()),
            metadata_only: global.get("core:metadata_only") == Some("true"),
            sha512: sha512.map(|hash| hash.trim().to_lowercase()).filter(|hash| !hash.is_empty()),
            headers: segments.headers,
            trailing_bytes: global.count("core:trailing_bytes")?.unwrap_or(0),
            frames_described: segments.end.saturating_sub(offset),
            info: Info {
                rate,
                channels: channels as usize,
                complex,
                encoding: codec.encoding,
                frequency: segments.frequency.filter(|_| !segments.is_retuned),
                ..Info::default()
            },
        })
    }
}

/// The codec of a datatype, and whether it is complex.
fn parse_datatype(datatype: &str) -> Option<(Codec, bool)> {
    let datatype = datatype.to_ascii_lowercase();
    let (kind, order) = datatype.split_once('_').unwrap_or((&datatype, "le"));
    let (domain, width) = kind.split_at_checked(1)?;
    let &(_, encoding) = ENCODINGS.iter().find(|(name, _)| *name == width)?;
    let codec = Codec { big_endian: order == "be", ..Codec::new(encoding) };
    (matches!(domain, "r" | "c") && matches!(order, "le" | "be")).then_some((codec, domain == "c"))
}

/// What the captures and annotations say.
#[derive(Default)]
struct Segments {
    /// The first centre frequency, and whether another capture states a different one.
    frequency: Option<f64>,
    is_retuned: bool,
    headers: Vec<(u64, u64)>,
    /// Where the last of them ends.
    end: u64,
}

impl Segments {
    fn read(root: &Object<'_>, offset: u64) -> io::Result<Self> {
        let mut this = Self::default();
        let mut origin = None;
        root.each("captures", |text| {
            let capture = Object::parse(text)?;
            let start = this.cover(&capture)?;
            // Writers count captures either from the start of the dataset or from `core:offset`.
            let origin = *origin.get_or_insert(if start >= offset { offset } else { 0 });
            if let Some(bytes @ 1..) = capture.count("core:header_bytes")? {
                this.headers.push((start.saturating_sub(origin), bytes));
            }
            let frequency = capture.field("core:frequency", "a number", json::number)?;
            if let Some(hertz) = frequency.or_else(|| large_hertz(&capture, "frequency")) {
                this.is_retuned |= *this.frequency.get_or_insert(hertz) != hertz;
            }
            Ok(())
        })?;
        root.each("annotations", |text| this.cover(&Object::parse(text)?).map(drop))?;
        this.headers.sort_unstable();
        Ok(this)
    }

    /// Moves the end past `segment`, and returns where that starts.
    fn cover(&mut self, segment: &Object<'_>) -> io::Result<u64> {
        let start = segment.count("core:sample_start")?.unwrap_or(0);
        let length = segment.count("core:sample_count")?.unwrap_or(0);
        self.end = self.end.max(start.saturating_add(length));
        Ok(start)
    }
}
