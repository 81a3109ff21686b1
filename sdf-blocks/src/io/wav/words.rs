//! 24 bits in four bytes.
//!
//! A header that says so stands for four kinds of file, and only the samples tell them apart:
//! arecord and hound put the bits at the bottom, the standard puts them at the top, Cool Edit stores
//! floats, and some writers store three bytes and get the block alignment wrong.

use std::io;

use super::fmt::Layout;
use super::unpack::Packing;
use crate::io::codec::Codec;
use crate::io::error::invalid;
use crate::io::info::Encoding;

/// Decides how the samples of `layout` are stored, given the first of them.
pub(super) fn identify(layout: &mut Layout, start: &[u8]) -> io::Result<()> {
    let words = start.as_chunks::<4>().0;
    let is_low = words.iter().all(is_padded);
    let is_high = words.iter().all(|word| word[0] == 0);
    let info = &mut layout.info;
    let found = if info.encoding == Encoding::I32 {
        // This header is the standard's, so it stands unless the samples contradict it.
        if is_high || !is_low {
            return Ok(());
        }
        Found::Low
    } else if is_low {
        Found::Low
    } else if words.iter().all(is_float) {
        Found::Floats
    } else if is_high {
        Found::High
    } else {
        by_smoothness(start, info.channels)?
    };
    let (encoding, kind) = match found {
        Found::Low => (Encoding::I24, "the low 24 bits of each 4 bytes"),
        Found::High => (Encoding::I32, "the high 24 bits of each 4 bytes"),
        Found::Floats => (Encoding::F32, "32-bit floats"),
        Found::Packed => (Encoding::I24, "3 bytes each"),
    };
    info.encoding = encoding;
    info.notes.push(format!("the header gives 24 bits in 4 bytes; the samples are read as {kind}"));
    layout.packing = matches!(found, Found::Low).then_some(Packing::Low24 { padded: is_low });
    Ok(())
}

enum Found {
    Low,
    High,
    Floats,
    Packed,
}

/// Whether the top byte is zero or repeats the sign.
fn is_padded(word: &[u8; 4]) -> bool {
    word[3] == 0 || (word[3] == 0xFF && word[2] >= 0x80)
}

/// Whether `word` is a float of a size that sound has.
fn is_float(word: &[u8; 4]) -> bool {
    let size = f32::from_le_bytes(*word).abs();
    size == 0.0 || (1e-30..=16.0).contains(&size)
}

/// Tells packed samples from words with rubbish in the top byte. The wrong reading is loud noise.
fn by_smoothness(start: &[u8], channels: usize) -> io::Result<Found> {
    let roughness = |bytes: &[u8]| {
        let mut values = vec![0.0f32; bytes.len() / 3];
        Codec::new(Encoding::I24).decode(bytes, &mut values);
        let later = values.get(channels..).unwrap_or_default();
        let steps = values.iter().zip(later).map(|(a, b)| f64::from((a - b).abs()));
        steps.sum::<f64>() / later.len() as f64
    };
    let mut low = Vec::new();
    unpack(start, false, &mut low)?;
    match roughness(&low) / roughness(start) {
        ..0.67 => Ok(Found::Low),
        1.5.. => Ok(Found::Packed),
        _ => Err(invalid(
            "its header gives 24 bits in 4 bytes, and its samples do not show how they are stored",
        )),
    }
}

/// Appends the low three bytes of each of `words` to `plain`.
pub(super) fn unpack(words: &[u8], padded: bool, plain: &mut Vec<u8>) -> io::Result<()> {
    let words = words.as_chunks::<4>().0;
    if padded && !words.iter().all(is_padded) {
        return Err(invalid("its samples began as 24 bits in 4 bytes, but later ones use all 32"));
    }
    plain.extend(words.iter().flat_map(|word| &word[..3]));
    Ok(())
}
