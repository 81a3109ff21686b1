//! The chunks that hold neither samples nor their format.

use std::io;

use super::chunks::{Chunk, Chunks};
use super::is_chunk_id;
use crate::io::info::Info;

/// How much of an `auxi` chunk is looked at.
const AUXI_BYTES: usize = 1 << 14;

/// What the chunks that were passed over say.
#[derive(Default)]
pub(super) struct Extras {
    names: Vec<String>,
    /// Whether SDR software has left its mark, so that pairs of channels are I and Q.
    is_radio: bool,
    frequency: Option<f64>,
    /// Whether there is a time stamp of kiwirecorder, which starts a data chunk after each.
    pub is_kiwi: bool,
}

impl Extras {
    /// Passes over the body of `chunk`, and says whether it was all there.
    pub fn pass(&mut self, chunks: &mut Chunks, chunk: Chunk) -> io::Result<bool> {
        let is_auxi = chunk.id == *b"auxi";
        let Some(body) = chunks.body(chunk.size, if is_auxi { AUXI_BYTES } else { 0 })? else {
            return Ok(false);
        };
        self.is_kiwi |= chunk.id == *b"kiwi";
        self.is_radio |= is_auxi || self.is_kiwi;
        self.frequency = self.frequency.or(centre(&body));
        self.list(&chunk.id);
        Ok(true)
    }

    /// Adds a name to the list, unless its chunk is filler or repeats the header.
    fn list(&mut self, id: &[u8]) {
        const MOST: usize = 32;
        const EMPTY: [&str; 7] = ["junk", "pad", "fllr", "fake", "fact", "peak", "ds64"];
        let name = String::from_utf8_lossy(id).trim_end().to_owned();
        let empty = !is_chunk_id(id) || EMPTY.iter().any(|other| other.eq_ignore_ascii_case(&name));
        if !empty && self.names.len() < MOST && !self.names.contains(&name) {
            self.names.push(name);
        }
    }

    pub fn describe(self, info: &mut Info) {
        info.skipped = self.names;
        if self.is_radio && info.channels.is_multiple_of(2) {
            info.channels /= 2;
            info.complex = true;
            info.speakers = None;
            info.frequency = self.frequency;
        }
    }
}

/// The centre frequency in an `auxi` chunk.
///
/// SpectraVue's layout, which HDSDR, SDR# and SDRuno follow, has two times of 16 bytes and then the
/// centre in hertz. SDR Console writes XML instead, mostly as UTF-16.
fn centre(auxi: &[u8]) -> Option<f64> {
    let is_text = |byte: &&u8| (1..0x80).contains(*byte);
    let text: String = auxi.iter().filter(is_text).map(|&byte| char::from(byte)).collect();
    let hertz = if text.starts_with("<?xml") || text.starts_with("<SDR") {
        let (_, rest) = text.split_once("RadioCenterFreq=")?;
        rest.split(['"', '\'']).nth(1)?.parse().ok()?
    } else {
        f64::from(u32::from_le_bytes(*auxi.get(32..)?.first_chunk()?))
    };
    (hertz > 0.0 && hertz.is_finite()).then_some(hertz)
}
