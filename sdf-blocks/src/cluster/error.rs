//! The one error of a cluster.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::io::error::write_line;

/// The most bytes of an error's text that another process is sent.
pub(super) const LONGEST_TEXT: usize = 1 << 15;

/// Why a cluster could not start, or could not go on.
///
/// ```
/// use sdf_blocks::cluster::{Cluster, ErrorKind};
///
/// assert_eq!(Cluster::new(["no-port"], 0).unwrap_err().kind(), ErrorKind::Hosts);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The list of hosts, the number of a process or the secret cannot be used.
    Hosts,
    /// The operating system refused an address, a socket or a thread.
    System,
    /// A process did not come within the timeout.
    Absent,
    /// A process runs another block, or the same with other parameters, or has another secret.
    Mismatch,
    /// A process died, fell silent for the timeout, sent a malformed message, or left before the
    /// end of the stream.
    Lost,
    /// The wrapped block returned an error, or panicked.
    Block,
    /// A process was stopped while it waited for the others, or while it served.
    Stopped,
    /// A [`Spread`](super::Spread) was fired with slices of the wrong lengths, or after its `finish`.
    Misuse,
}

/// A cluster failed. It prints as one line that names the process to blame and the cause. The first
/// failure ends the run, and every process that can still be reached gets the same error.
///
/// ```
/// use sdf_blocks::cluster::Cluster;
///
/// let error = Cluster::new(["a:2101", "b:2101"], 2).unwrap_err();
/// assert_eq!(error.to_string(), "there is no process 2: the hosts are numbered from 0 to 1");
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    text: String,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    /// What went wrong.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_line(f, &self.text)
    }
}

impl std::error::Error for Error {}

/// An [`Error`] on its way to another process. It keeps serde out of the public types.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct WireError(#[serde(with = "Kind")] ErrorKind, String);

#[derive(Serialize, Deserialize)]
#[serde(remote = "ErrorKind")]
enum Kind {
    Hosts,
    System,
    Absent,
    Mismatch,
    Lost,
    Block,
    Stopped,
    Misuse,
}

impl WireError {
    pub fn of(error: &Error) -> Self {
        Self(error.kind, error.text[..error.text.floor_char_boundary(LONGEST_TEXT)].into())
    }

    pub fn error(self) -> Error {
        Error::new(self.0, self.1)
    }
}
