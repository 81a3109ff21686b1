//! What the programs need to know about formats.

use std::path::Path;

use sdf_blocks::io::Format;

use super::Failure;

/// The advice of a program that has no option for the format of its input.
pub const CONVERT_FIRST: &str = "`sigconvert --format` reads a file whose name does not tell";

/// The format that the name of a file tells.
///
/// # Errors
/// If it tells none. The message ends with `advice`.
pub fn format_by_name(path: &Path, advice: &str) -> Result<Format, Failure> {
    Format::of(path).map_err(|error| format!("{error}; {advice}").into())
}

/// Whether `format` is raw values, in any number of channels.
#[must_use]
pub fn is_raw_real(format: Format) -> bool {
    matches!(format, Format::F32 | Format::S16)
}

/// Whether `format` is raw IQ.
#[must_use]
pub fn is_raw_iq(format: Format) -> bool {
    format.encoding().is_some() && !is_raw_real(format)
}

/// Whether `format` is WAV or Wave64.
#[must_use]
pub fn is_wav(format: Format) -> bool {
    matches!(format, Format::Wav | Format::Wave64)
}
