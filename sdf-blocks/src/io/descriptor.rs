//! Names such as `/dev/stdout`, which stand for a file that the shell has already opened.
//!
//! Replacing that file would destroy what `>>` or an earlier command has put there.

use std::fs::OpenOptions;
use std::io::{self, Write};
use std::path::Path;

/// Opens `link` to write after what is there, if it is the name of a file descriptor.
pub(super) fn open(link: &Path) -> Option<io::Result<Box<dyn Write + Send>>> {
    let folder = std::path::absolute(link).ok()?.parent()?.canonicalize().ok()?;
    if folder != Path::new("/dev/fd") && !(folder.starts_with("/proc") && folder.ends_with("fd")) {
        return None;
    }
    let is_own = Path::new("/dev/fd").canonicalize().is_ok_and(|own| own == folder);
    // The standard streams share their position with the commands that come next.
    Some(match link.file_name()?.to_str()? {
        "1" if is_own => Ok(Box::new(io::stdout())),
        "2" if is_own => Ok(Box::new(io::stderr())),
        _ => OpenOptions::new().append(true).open(link).map(|file| Box::new(file) as _),
    })
}
