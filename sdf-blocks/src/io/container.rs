//! What surrounds the samples of a file that is being written.

use std::path::Path;

use super::codec::Codec;
use super::error::{Blame, Error};
use super::format::Format;
use super::info::Info;
use super::output::OutputFile;
use super::raw::Layout;
#[cfg(feature = "sigmf")]
use super::sigmf;
use super::wav;

pub(super) enum Container {
    Raw(OutputFile, Layout),
    Wav(OutputFile, wav::Header),
    #[cfg(feature = "sigmf")]
    Sigmf(Box<sigmf::Writer>),
}

impl Container {
    pub fn create(path: &Path, format: Format, info: &Info) -> Result<Self, Error> {
        match format {
            #[cfg(feature = "sigmf")]
            Format::Sigmf => Ok(Self::Sigmf(sigmf::Writer::pair(path, info)?.into())),
            #[cfg(feature = "sigmf")]
            Format::SigmfArchive => Ok(Self::Sigmf(sigmf::Writer::archive(path, info)?.into())),
            _ => Self::around(OutputFile::create(path)?, format, info),
        }
    }

    /// A container of one of the formats that can be streamed.
    pub fn around(mut output: OutputFile, format: Format, info: &Info) -> Result<Self, Error> {
        if matches!(format, Format::Wav | Format::Wave64) {
            let header = wav::Header::new(format, info).blame(output.name())?;
            output.write(&header.bytes(None))?;
            return Ok(Self::Wav(output, header));
        }
        let layout = Layout::of(format).blame(output.name())?;
        layout.ensure_holds(info).blame(output.name())?;
        Ok(Self::Raw(output, layout))
    }

    pub fn codec(&self, info: &Info) -> Codec {
        match self {
            Self::Raw(_, layout) => layout.codec,
            _ => Codec::new(info.encoding),
        }
    }

    /// The file that takes the samples.
    pub fn output(&mut self) -> &mut OutputFile {
        match self {
            Self::Raw(output, _) | Self::Wav(output, _) => output,
            #[cfg(feature = "sigmf")]
            Self::Sigmf(writer) => &mut writer.data,
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        match self {
            Self::Raw(output, _) | Self::Wav(output, _) => output.write(bytes),
            #[cfg(feature = "sigmf")]
            Self::Sigmf(writer) => writer.write(bytes),
        }
    }

    pub fn finish(self, sample_bytes: u64) -> Result<(), Error> {
        match self {
            Self::Raw(output, _) => output.finish(),
            Self::Wav(mut output, header) => {
                // With no length in the header, a pad byte would be read as a sample.
                if !output.is_stream() {
                    output.write(header.padding(sample_bytes))?;
                }
                output.finish_with_header(&header.bytes(Some(sample_bytes)))
            }
            #[cfg(feature = "sigmf")]
            Self::Sigmf(writer) => writer.finish(sample_bytes),
        }
    }
}
