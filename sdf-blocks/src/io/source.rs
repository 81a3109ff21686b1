//! The block that reads a file.

use std::fmt;
use std::io::{self, ErrorKind, Read};
use std::marker::PhantomData;
use std::path::Path;

use sdf_core::Stop;

use super::error::{Blame, Error, refused};
use super::format::Format;
use super::info::Info;
use super::input::{Input, Recording, whole_frames};
use super::pipe::Pipe;
use super::raw::{self, Layout};
use super::sample::FileSample;
use super::wav;
use crate::endpoint::pull_by_firing;

const BUFFER_BYTES: usize = 1 << 16;

/// Streams a file of any [`Format`] in constant memory: one token per firing, until the file ends.
///
/// With `f32` or `f64` tokens it gives every value of the file, interleaved as stored; see
/// [`Info::values_per_frame`]. With [`Complex32`](crate::Complex32) tokens the file must be one
/// channel of IQ. Two real channels count as that, and so do the values of a raw real file, taken
/// in pairs.
///
/// While a source lives, no [`FileSink`](super::FileSink) of this process will replace its file.
///
/// ```no_run
/// use sdf_blocks::Complex32;
/// use sdf_blocks::io::{FileSource, Format};
///
/// let recording = FileSource::<Complex32>::open("pass.sigmf-meta")?;
/// let receiver = FileSource::<Complex32>::open_as("-", Format::Cu8)?;
/// # Ok::<(), sdf_blocks::io::Error>(())
/// ```
pub struct FileSource<T> {
    recording: Recording,
    buffer: Box<[u8]>,
    /// The part of `buffer` that has been read but not decoded.
    start: usize,
    end: usize,
    bytes_read: u64,
    is_stream: bool,
    /// An error that waits until the samples before it have been given out.
    failure: Option<Error>,
    token: PhantomData<T>,
}

impl<T: FileSample> FileSource<T> {
    /// Opens a file in the format that its extension names.
    ///
    /// # Errors
    /// If the file is missing, truncated, damaged or unsupported, or is not IQ where `T` is.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_as(&path, Format::of(&path)?)
    }

    /// Opens a file in the given format, whatever its name. The path `-` is standard input.
    ///
    /// # Errors
    /// As for [`FileSource::open`].
    pub fn open_as(path: impl AsRef<Path>, format: Format) -> Result<Self, Error> {
        let path = path.as_ref();
        match format {
            #[cfg(feature = "sigmf")]
            Format::Sigmf => Self::from_recording(super::sigmf::open_pair(path)?),
            #[cfg(feature = "sigmf")]
            Format::SigmfArchive => Self::from_recording(super::sigmf::open_archive(path)?),
            _ => Self::from_input(Input::open(path)?, format),
        }
    }

    /// Reads WAV or raw samples from a stream, such as a socket. Errors call it `name`.
    ///
    /// # Errors
    /// As for [`FileSource::open`]. SigMF cannot be read from a stream.
    pub fn from_reader(
        name: impl AsRef<Path>,
        reader: impl Read + Send + 'static,
        format: Format,
    ) -> Result<Self, Error> {
        Self::from_input(Input::stream(name.as_ref(), reader), format)
    }

    fn from_input(input: Input, format: Format) -> Result<Self, Error> {
        let is_stream = input.bytes.length().is_none();
        let mut recording = if matches!(format, Format::Wav | Format::Wave64) {
            wav::open(input)?
        } else {
            let layout = Layout::of(format).blame(&input.name)?;
            raw::open(input, Layout { complex: layout.complex || T::COMPLEX, ..layout })?
        };
        if is_stream {
            recording.samples = Box::new(Pipe::new(recording.samples).blame(&recording.name)?);
        }
        Ok(Self { is_stream, ..Self::from_recording(recording)? })
    }

    fn from_recording(mut recording: Recording) -> Result<Self, Error> {
        if T::COMPLEX {
            view_as_iq(&mut recording.info).blame(&recording.name)?;
        }
        let buffer = vec![0; BUFFER_BYTES].into();
        Ok(Self {
            recording,
            buffer,
            start: 0,
            end: 0,
            bytes_read: 0,
            is_stream: false,
            failure: None,
            token: PhantomData,
        })
    }

    /// What the file holds.
    #[must_use]
    pub fn info(&self) -> &Info {
        &self.recording.info
    }

    /// Whether it reads a pipe, a socket or a device, whose samples cannot be read again.
    #[must_use]
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Fills the start of `samples` and returns how many it gave. That is 0 only at the end of the
    /// file, or if `samples` is empty. A file fills all of `samples` if it can, whereas a stream
    /// gives what has come.
    ///
    /// # Errors
    /// If reading fails, or if the end shows the file to be truncated or damaged.
    pub fn read(&mut self, samples: &mut [T]) -> Result<usize, Error> {
        self.read_unless(|| false, samples)
    }

    /// Reads, but gives 0 if `stopping` turns true while a stream is silent.
    fn read_unless(
        &mut self,
        stopping: impl Fn() -> bool,
        samples: &mut [T],
    ) -> Result<usize, Error> {
        if let Some(failure) = self.failure.take() {
            return Err(failure);
        }
        let mut filled = self.read_buffered(&stopping, samples)?;
        while !self.is_stream && (1..samples.len()).contains(&filled) {
            match self.read_buffered(&stopping, &mut samples[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(failure) => {
                    self.failure = Some(failure);
                    break;
                }
            }
        }
        Ok(filled)
    }

    /// Gives what is in the buffer, after refilling that if it has no token.
    fn read_buffered(
        &mut self,
        stopping: impl Fn() -> bool,
        samples: &mut [T],
    ) -> Result<usize, Error> {
        let codec = self.recording.codec;
        let token_bytes = codec.encoding.bytes() * (1 + usize::from(T::COMPLEX));
        while self.end - self.start < token_bytes {
            match self.refill() {
                Ok(true) => {}
                Ok(false) => return Ok(0),
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    if stopping() {
                        return Ok(0);
                    }
                }
                Err(error) => return Err(Error::new(&self.recording.name, error)),
            }
        }
        let count = samples.len().min((self.end - self.start) / token_bytes);
        let bytes = &self.buffer[self.start..][..count * token_bytes];
        codec.decode::<T::Value>(bytes, bytemuck::cast_slice_mut(&mut samples[..count]));
        self.start += bytes.len();
        Ok(count)
    }

    /// Reads more bytes behind those that wait. Returns `false` at the end of a sound file.
    fn refill(&mut self) -> io::Result<bool> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let count = self.recording.samples.read(&mut self.buffer[self.end..])?;
        self.end += count;
        self.bytes_read += count as u64;
        if count == 0 {
            let frame_bytes = self.recording.info.frame_bytes();
            let pad = self.recording.padded
                && self.buffer[..self.end] == [0]
                && self.bytes_read % (2 * frame_bytes) == frame_bytes + 1;
            whole_frames(self.bytes_read - u64::from(pad), frame_bytes)?;
        }
        Ok(count > 0)
    }
}

#[sdf_core::block]
impl<T: FileSample> FileSource<T> {
    /// Reads as [`FileSource::read`] does, but gives up waiting on a silent stream when the graph stops.
    ///
    /// # Errors
    /// As for [`FileSource::read`].
    #[weight(0.5)]
    pub fn fire(
        &mut self,
        #[stop] stop: &Stop,
        #[rate(1)] samples: &mut [T],
    ) -> Result<usize, Error> {
        self.read_unless(|| stop.requested(), samples)
    }
}

pull_by_firing!(FileSource<T: FileSample>);

impl<T> fmt::Debug for FileSource<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Recording { name, info, .. } = &self.recording;
        f.debug_struct("FileSource").field("name", name).field("info", info).finish_non_exhaustive()
    }
}

fn view_as_iq(info: &mut Info) -> io::Result<()> {
    if info.values_per_frame() != 2 {
        let kind = if info.complex { "complex" } else { "real" };
        let plural = if info.channels == 1 { "" } else { "s" };
        return Err(refused(format!(
            "has {} {kind} channel{plural}, but IQ is one complex channel or two real ones",
            info.channels
        )));
    }
    (info.channels, info.complex, info.speakers) = (1, true, None);
    Ok(())
}
