//! The one error of all file blocks.

use std::fmt::{self, Write};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// A file could not be read or written. It prints as one line: the file, then the cause.
///
/// ```
/// let error = sdf_blocks::io::FileSource::<f32>::open("missing.wav").unwrap_err();
/// assert_eq!(error.kind(), std::io::ErrorKind::NotFound);
/// ```
#[derive(Debug)]
pub struct Error {
    path: PathBuf,
    cause: io::Error,
}

impl Error {
    /// Blames the file at `path` for `cause`.
    pub fn new(path: impl Into<PathBuf>, cause: io::Error) -> Self {
        Self { path: path.into(), cause }
    }

    /// The file to blame. For a stream it is a name, such as `standard input`.
    #[must_use]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the operating system reported, or one of these:
    ///
    /// | kind | meaning |
    /// | --- | --- |
    /// | [`ErrorKind::UnexpectedEof`] | the file is truncated |
    /// | [`ErrorKind::InvalidData`] | it is damaged, or not of its format |
    /// | [`ErrorKind::Unsupported`] | it uses a format or an encoding that is not read here |
    /// | [`ErrorKind::InvalidInput`] | it cannot be or hold what was asked for |
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.cause.kind()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_line(f, &format!("{}: {}", self.path.display(), self.cause))
    }
}

impl std::error::Error for Error {}

/// Writes text that may come from outside, and must not break the line or drive a terminal.
pub(crate) fn write_line(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    for c in text.chars() {
        if c.is_control() { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }?;
    }
    Ok(())
}

/// Adds the file's name to a failure.
pub(crate) trait Blame<T> {
    fn blame(self, path: &Path) -> Result<T, Error>;
}

impl<T> Blame<T> for io::Result<T> {
    fn blame(self, path: &Path) -> Result<T, Error> {
        self.map_err(|cause| Error::new(path, cause))
    }
}

pub(super) fn truncated(detail: impl fmt::Display) -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, format!("truncated: {detail}"))
}

pub(crate) fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.into())
}

pub(super) fn unsupported(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::Unsupported, cause.into())
}

pub(crate) fn refused(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, cause.into())
}

/// Why SigMF cannot be used with a stream, or at all.
pub(super) fn sigmf_unavailable() -> io::Error {
    if cfg!(feature = "sigmf") {
        refused("SigMF needs regular files; a pipe or a device takes WAV or raw samples")
    } else {
        unsupported("SigMF needs the `sigmf` feature of sdf-blocks")
    }
}
