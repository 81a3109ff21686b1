//! Finds the samples of a WAV file.

use std::io::{self, Read};

use super::chunks::Chunks;
use super::copies::HeaderCopy;
use super::extras::Extras;
use super::fmt::{self, Layout};
use super::tail::Tail;
use super::unpack::{Packing, Unpacker};
use super::{Form, NO_SIZE, words};
use crate::io::codec::Codec;
use crate::io::error::{Blame, Error, invalid, truncated};
use crate::io::input::{Input, Recording, read_due};

/// How many bytes of samples are looked at where the header leaves their encoding open. A stream
/// keeps its reader waiting for them.
const FILE_PREVIEW: u64 = 4 << 20;
const STREAM_PREVIEW: u64 = 16 << 10;
/// How far the search for samples goes on among chunks whose names are not text.
const MAX_ODD_BYTES: u64 = 1 << 20;

pub fn open(input: Input) -> Result<Recording, Error> {
    let Input { name, bytes, claim } = input;
    let mut chunks = Chunks::open(bytes).blame(&name)?;
    let mut header = Header::read(&mut chunks).blame(&name)?;
    let extent = header.locate_samples(&mut chunks).blame(&name)?;
    let Header { layout, extras, copy, .. } = header;
    let frame_bytes = layout.stored_frame_bytes();
    let Layout { mut info, packing, .. } = layout;
    extras.describe(&mut info);

    let big_endian = chunks.form == Form::Rifx && packing.is_none();
    let codec = Codec { big_endian, ..Codec::new(info.encoding) };
    let mut samples: Box<dyn Read + Send> = match extent {
        Extent::Chunks { first, slack } => Box::new(Data::new(chunks, first, frame_bytes, slack)),
        Extent::Bytes(size) => Box::new(chunks.take(size - size % frame_bytes)),
        Extent::Open => match copy {
            Some(copy) => Box::new(copy.strip(chunks)),
            None => Box::new(chunks),
        },
    };
    if let Some(packing) = packing {
        samples = Box::new(Unpacker::new(samples, packing));
    }
    let padded = matches!(extent, Extent::Open) && frame_bytes % 2 == 1;
    Ok(Recording { name, info, codec, samples, padded, _claims: claim.into_iter().collect() })
}

/// How far the samples reach.
#[derive(Clone, Copy)]
enum Extent {
    /// Through a data chunk of `first` bytes and any that follow. The last `slack` may be missing.
    Chunks { first: u64, slack: u64 },
    /// To the end of a file, which is so many bytes away.
    Bytes(u64),
    /// To the end of a stream.
    Open,
}

/// What precedes the samples.
struct Header {
    layout: Layout,
    extras: Extras,
    copy: Option<HeaderCopy>,
    /// The size that the first data chunk states.
    data_size: u64,
    /// The position of the first sample.
    data_start: u64,
    /// Where the file ends, by its own account.
    declared_end: u64,
}

impl Header {
    fn read(chunks: &mut Chunks) -> io::Result<Self> {
        let mut layout = None;
        let mut ds64 = None;
        let mut extras = Extras::default();
        // A chunk whose name is not text may be sound, but is to blame if no samples are found.
        let mut oddity = None;
        let mut data_size = loop {
            let Some(chunk) = chunks.peek_chunk()? else { return Err(no_samples(oddity)) };
            if !chunks.form.names_chunk(chunk.id) {
                let first = *oddity.get_or_insert(chunks.position);
                if chunks.position - first > MAX_ODD_BYTES {
                    return Err(no_samples(oddity));
                }
            }
            chunks.enter()?;
            match &chunk.id {
                b"data" => break chunk.size,
                b"fmt " => {
                    let body = chunks.body(chunk.size, fmt::LONGEST)?;
                    layout =
                        Some(fmt::parse(&body.ok_or_else(|| no_samples(oddity))?, chunks.form)?);
                }
                b"ds64" => ds64 = chunks.body(chunk.size, 16)?.filter(|sizes| sizes.len() == 16),
                _ => drop(extras.pass(chunks, chunk)?),
            }
        };
        let layout = layout.ok_or_else(|| invalid("has no fmt chunk before its samples"))?;
        let copy = HeaderCopy::pass(chunks)?;
        if let Some(ds64) = ds64 {
            if chunks.declared_end == 8 + u64::from(NO_SIZE) {
                chunks.declared_end = chunks.form.number(&ds64[..8]).saturating_add(8);
            }
            if data_size == u64::from(NO_SIZE) {
                data_size = chunks.form.number(&ds64[8..]);
            }
        }
        let declared_end = chunks.declared_end;
        Ok(Self { layout, extras, copy, data_size, data_start: chunks.position, declared_end })
    }

    /// Whether the size of the samples is one that programs write when they cannot know it yet.
    fn size_is_placeholder(&self) -> bool {
        const PLACEHOLDERS: [u64; 5] =
            [0x7FFF_0000, 0x7FFF_F000, 0x7FFF_FFFF, 0x8000_0000, 0xFFFF_FFFF];
        let size = self.data_size;
        let frame = match &self.layout.packing {
            Some(Packing::Adpcm(adpcm)) => adpcm.block_bytes as u64,
            _ => self.layout.stored_frame_bytes(),
        };
        let chunks_follow = (self.data_start + 8..0x7FFF_0000).contains(&self.declared_end);
        (size == 0 && !chunks_follow)
            || size > 0x7FFF_FFFF << 32
            || PLACEHOLDERS.iter().any(|&mark| size == mark || size == mark - mark % frame)
    }

    /// Some writers count the header among the samples. Then the data chunk claims to reach so many
    /// bytes beyond the end that the header itself gives.
    fn slack(&self) -> u64 {
        let end = self.data_start.saturating_add(self.data_size);
        end.checked_sub(self.declared_end).filter(|&slack| slack <= self.data_start).unwrap_or(0)
    }

    /// Settles the encoding, and the number of frames if that can be known.
    fn locate_samples(&mut self, chunks: &mut Chunks) -> io::Result<Extent> {
        let (extent, size) = match chunks.length() {
            Some(length) => {
                let (extent, size) = self.survey(chunks, length.saturating_sub(self.data_start))?;
                chunks.seek(self.data_start)?;
                (extent, Some(size))
            }
            None if self.copy.is_some() || self.size_is_placeholder() => (Extent::Open, None),
            None => {
                let first = self.data_size;
                let room = self.declared_end.saturating_sub(self.data_start).saturating_sub(first);
                let may_go_on =
                    self.extras.is_kiwi || (room >= first.saturating_add(8) && room < 0x7FFF_0000);
                let slack = self.slack();
                (Extent::Chunks { first, slack }, (!may_go_on && slack == 0).then_some(first))
            }
        };
        if self.layout.is_ambiguous {
            let preview = if chunks.length().is_some() { FILE_PREVIEW } else { STREAM_PREVIEW };
            let count = match extent {
                Extent::Chunks { first: size, .. } | Extent::Bytes(size) => size.min(preview),
                Extent::Open => preview,
            };
            words::identify(&mut self.layout, chunks.peek(count as usize)?)?;
        }
        if let Some(size) = size {
            self.count_frames(size);
        }
        Ok(extent)
    }

    fn count_frames(&mut self, size: u64) {
        let frame = self.layout.stored_frame_bytes();
        let info = &mut self.layout.info;
        info.frames = Some(match &self.layout.packing {
            Some(Packing::Adpcm(adpcm)) => adpcm.frames(size),
            _ => size / frame,
        });
        // One byte beyond frames of odd size is the pad of the chunk, which some writers count.
        let rest = size % frame;
        if rest > u64::from(size.is_multiple_of(2)) {
            info.notes
                .push(format!("the last frame has {rest} of its {frame} bytes, and is left out"));
        }
    }

    /// The true extent and size of the samples in a file, which has `present` bytes from their start on.
    fn survey(&mut self, chunks: &mut Chunks, present: u64) -> io::Result<(Extent, u64)> {
        if let Some(copy) = self.copy {
            let size = copy.samples_before(chunks, present)?;
            return Ok((Extent::Bytes(size), size));
        }
        let all = (Extent::Bytes(present), present);
        let first = self.data_size;
        if first > present && (self.size_is_placeholder() || first - present <= self.slack()) {
            return Ok(all);
        }
        // Programs that know nothing of RF64 let the size wrap around at 4 GiB.
        if first < present && (present - first).is_multiple_of(1 << 32) {
            return Ok(all);
        }
        let mut total = 0;
        let mut next = Some(first);
        while let Some(size) = next {
            let found = chunks.skip(size)?;
            if found < size {
                let found = total + found;
                let due = total.saturating_add(size);
                return Err(truncated(format_args!(
                    "it has {found} of its {due} bytes of samples"
                )));
            }
            let is_first = chunks.position == self.data_start + first;
            total += size;
            next = match Tail::read(chunks, size, &mut self.extras)? {
                Tail::Bare | Tail::Uncounted(_) if is_first && self.size_is_placeholder() => {
                    return Ok(all);
                }
                Tail::Uncounted(_) if is_first && first == 0 => return Ok(all),
                tail => tail.next_size()?,
            };
        }
        Ok((Extent::Chunks { first, slack: 0 }, total))
    }
}

/// Why a file has no data chunk, given the position of the first `oddity` in it.
fn no_samples(oddity: Option<u64>) -> io::Error {
    match oddity {
        Some(position) => invalid(format!("is damaged: no chunk at byte {position}")),
        None => truncated("it ends before its samples start"),
    }
}

/// The whole frames of all data chunks, one after the other.
struct Data {
    chunks: Chunks,
    frame_bytes: u64,
    slack: u64,
    /// The size of the current chunk. There is none after the last.
    size: Option<u64>,
    /// The bytes of its whole frames that are still to come.
    left: u64,
    extras: Extras,
}

impl Data {
    fn new(chunks: Chunks, size: u64, frame_bytes: u64, slack: u64) -> Self {
        let left = size - size % frame_bytes;
        let extras = Extras::default();
        Self { chunks, frame_bytes, slack, size: Some(size), left, extras }
    }

    /// Goes on from the frames of a chunk of `size` bytes to those of the next.
    fn advance(&mut self, size: u64) -> io::Result<()> {
        let rest = size % self.frame_bytes;
        self.chunks.skip(rest)?;
        self.size = Tail::read(&mut self.chunks, size, &mut self.extras)?.next_size()?;
        if self.size.is_some() && rest > 0 {
            return Err(invalid("has several data chunks, and one of them ends within a frame"));
        }
        self.left = self.size.map_or(0, |size| size - size % self.frame_bytes);
        self.slack = 0;
        Ok(())
    }
}

impl Read for Data {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            let Some(size) = self.size else { return Ok(0) };
            self.advance(size)?;
        }
        match read_due(&mut self.chunks, &mut self.left, buffer) {
            Err(error)
                if error.kind() == io::ErrorKind::UnexpectedEof && self.left <= self.slack =>
            {
                Ok(0)
            }
            outcome => outcome,
        }
    }
}
