//! IMA and Microsoft ADPCM: four bits for each 16-bit sample, in blocks that each start afresh.

use std::io;

use crate::io::error::{invalid, unsupported};

pub(super) const MICROSOFT: u16 = 0x02;
pub(super) const IMA: u16 = 0x11;

/// The step sizes of the IMA's recommended practice.
const IMA_STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66,
    73, 80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449,
    494, 544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272,
    2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493,
    10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
/// How far the magnitude of a code moves the index into those.
const IMA_MOVES: [isize; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];
/// By how many 256ths the magnitude of a Microsoft code scales the step.
const MICROSOFT_SCALES: [i64; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];

#[derive(Clone)]
pub(super) struct Adpcm {
    /// Microsoft's pairs of prediction weights, in 256ths. IMA has none.
    predictors: Option<Vec<[i16; 2]>>,
    channels: usize,
    pub block_bytes: usize,
    block_frames: usize,
}

impl Adpcm {
    /// `extension` has the fields after the first 18 bytes of the `fmt ` chunk. The blocks are
    /// little-endian even in RIFX.
    pub fn new(
        tag: u16,
        channels: usize,
        block_bytes: usize,
        extension: &[u16],
    ) -> io::Result<Self> {
        let predictors = (tag == MICROSOFT).then(|| {
            let pairs = extension.get(2..).unwrap_or_default().as_chunks().0;
            pairs.iter().map(|pair| pair.map(u16::cast_signed)).collect()
        });
        let mut this = Self { predictors, channels, block_bytes, block_frames: usize::MAX };
        let room = this.frames_in_block(block_bytes);
        if room == 0 {
            return Err(unsupported(format!(
                "ADPCM in blocks of {block_bytes} bytes is not supported"
            )));
        }
        let stated = extension.first().copied().map(usize::from);
        this.block_frames = stated.filter(|frames| (1..room).contains(frames)).unwrap_or(room);
        Ok(this)
    }

    /// The frames in `bytes` bytes of blocks, of which the last may be short.
    pub fn frames(&self, bytes: u64) -> u64 {
        let block = self.block_bytes as u64;
        let last = self.frames_in_block((bytes % block) as usize);
        (bytes / block).saturating_mul(self.block_frames as u64).saturating_add(last as u64)
    }

    fn frames_in_block(&self, bytes: usize) -> usize {
        let channels = self.channels;
        let frames = match self.predictors {
            Some(_) => bytes.checked_sub(7 * channels).map(|codes| 2 + 2 * codes / channels),
            None => bytes.checked_sub(4 * channels).map(|codes| 1 + codes / (4 * channels) * 8),
        };
        frames.unwrap_or(0).min(self.block_frames)
    }

    /// Appends the frames of `block` to `plain`, as little-endian 16-bit integers.
    pub fn decode(&self, block: &[u8], plain: &mut Vec<u8>) -> io::Result<()> {
        let start = plain.len();
        let frames = self.frames_in_block(block.len());
        plain.resize(start + 2 * frames * self.channels, 0);
        for channel in (0..self.channels).filter(|_| frames > 0) {
            let samples = match &self.predictors {
                Some(predictors) => self.microsoft(block, channel, predictors),
                None => self.ima(block, channel),
            };
            let samples =
                samples.ok_or_else(|| invalid("is damaged: an ADPCM block has a bad header"))?;
            let places = plain[start..].as_chunks_mut().0.iter_mut().skip(channel);
            for (place, sample) in places.step_by(self.channels).zip(samples) {
                *place = sample.to_le_bytes();
            }
        }
        Ok(())
    }

    /// The channels take turns in words of four bytes. The first word of each holds a sample and
    /// the index of a step, and the others hold codes, low half first.
    fn ima(&self, block: &[u8], channel: usize) -> Option<Vec<i16>> {
        let mut words = block.as_chunks::<4>().0.iter().skip(channel).step_by(self.channels);
        let header = words.next()?;
        let mut sample = short(header, 0);
        let mut index = usize::from(header[2]);
        let mut samples = vec![sample];
        for code in words.flatten().flat_map(|byte| [byte & 15, byte >> 4]) {
            let step = *IMA_STEPS.get(index)?;
            let share = |bit: u8| i32::from(code >> bit & 1) * (step >> (2 - bit));
            let change = (step >> 3) + share(0) + share(1) + share(2);
            sample = saturate((i32::from(sample) + if code < 8 { change } else { -change }).into());
            index = index.saturating_add_signed(IMA_MOVES[usize::from(code & 7)]).min(88);
            samples.push(sample);
        }
        Some(samples)
    }

    /// The header has each channel's choice of predictor, then its step, its second sample and its
    /// first. After that the channels take turns in codes, high half first.
    fn microsoft(&self, block: &[u8], channel: usize, predictors: &[[i16; 2]]) -> Option<Vec<i16>> {
        let weights = predictors.get(usize::from(block[channel]))?.map(i64::from);
        let field = |row: usize| short(&block[self.channels..], row * self.channels + channel);
        let mut step = i64::from(field(0));
        let mut samples = vec![field(2), field(1)];
        let codes = block[7 * self.channels..].iter();
        let codes = codes.flat_map(|&byte| [byte as i8 >> 4, (byte << 4) as i8 >> 4]);
        for code in codes.skip(channel).step_by(self.channels) {
            let [older, newer] = samples.last_chunk()?.map(i64::from);
            let predicted = (newer * weights[0] + older * weights[1]) >> 8;
            samples.push(saturate(predicted + i64::from(code) * step));
            let scale = MICROSOFT_SCALES[usize::from(code.unsigned_abs())];
            step = ((step * scale) >> 8).clamp(16, i32::MAX.into());
        }
        Some(samples)
    }
}

/// The little-endian 16-bit integer with this `index`.
fn short(bytes: &[u8], index: usize) -> i16 {
    i16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]])
}

fn saturate(value: i64) -> i16 {
    value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}
