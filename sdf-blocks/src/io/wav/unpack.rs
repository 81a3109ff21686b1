//! Turns samples that are stored in blocks into plain integers.

use std::io::{self, Read};

use super::adpcm::Adpcm;
use super::words;
use crate::io::input::whole_frames;

const READ_BYTES: usize = 1 << 14;

/// A way to store samples other than one after the other, each in the bytes that it needs.
#[derive(Clone)]
pub(super) enum Packing {
    /// 24 bits at the bottom of four bytes. If `padded`, the top byte must be zero or the sign.
    Low24 {
        padded: bool,
    },
    Adpcm(Adpcm),
}

impl Packing {
    fn block_bytes(&self) -> usize {
        match self {
            Self::Low24 { .. } => 4,
            Self::Adpcm(adpcm) => adpcm.block_bytes,
        }
    }

    /// Appends the samples of whole `blocks`, or of the last one, to `plain`.
    fn unpack(&self, blocks: &[u8], plain: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Self::Low24 { padded } => words::unpack(blocks, *padded, plain),
            Self::Adpcm(adpcm) => {
                blocks.chunks(adpcm.block_bytes).try_for_each(|block| adpcm.decode(block, plain))
            }
        }
    }
}

/// Reads the plain samples of packed ones.
pub(super) struct Unpacker<R> {
    stored: R,
    packing: Packing,
    /// Bytes that are not yet a whole block.
    waiting: Vec<u8>,
    plain: io::Cursor<Vec<u8>>,
}

impl<R: Read> Unpacker<R> {
    pub fn new(stored: R, packing: Packing) -> Self {
        Self { stored, packing, waiting: Vec::new(), plain: io::Cursor::default() }
    }

    /// Unpacks what one read gives. Returns `false` at the end.
    fn refill(&mut self) -> io::Result<bool> {
        let mut bytes = [0; READ_BYTES];
        let count = self.stored.read(&mut bytes)?;
        self.waiting.extend(&bytes[..count]);
        let block = self.packing.block_bytes();
        let ready = match self.packing {
            _ if count > 0 => self.waiting.len() / block * block,
            Packing::Adpcm(_) => self.waiting.len(),
            Packing::Low24 { .. } => whole_frames(self.waiting.len() as u64, 4).map(|_| 0)?,
        };
        self.plain.set_position(0);
        self.plain.get_mut().clear();
        self.packing.unpack(self.waiting.drain(..ready).as_slice(), self.plain.get_mut())?;
        Ok(count > 0 || ready > 0)
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.plain.read(buffer)?;
            if count > 0 || buffer.is_empty() || !self.refill()? {
                return Ok(count);
            }
        }
    }
}
