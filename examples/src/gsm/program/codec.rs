//! `encode` and `decode`. A frame of a `.gsm` file is the four bits 1101 and then the 260 of speech.

use std::{io::Read, path::Path};

use sdf_blocks::{PackBits, UnpackBits, io::OutputFile};
use sdf_core::{Stop, sdf_graph};

use super::{audio, blame, open_beside};
use crate::{
    console::{Failure, Progress, Report, known_size},
    gsm::speech::{BITS, SAMPLES, SpeechDecoder, SpeechEncoder},
};

const BYTES: usize = 33;
const MARKER: [u8; 4] = [1, 1, 0, 1];

sdf_graph! {
    graph Encode {
        input speech: i16;
        output bytes: u8;
        let encode: SpeechEncoder = SpeechEncoder::default();
        fn mark(bits: &[u8; BITS], marked: &mut [u8; 8 * BYTES]) {
            marked[..MARKER.len()].copy_from_slice(&MARKER);
            marked[MARKER.len()..].copy_from_slice(bits);
        }
        let pack: PackBits<8> = PackBits::new();
        speech -> encode -> mark -> pack -> bytes;
    }

    graph Decode {
        input bytes: u8;
        output speech: i16;
        let unpack: UnpackBits<8> = UnpackBits::new();
        fn check(marked: &[u8; 8 * BYTES], bits: &mut [u8; BITS], frames: &mut u64 = 0) -> Result<(), String> {
            *frames += 1;
            bits.copy_from_slice(&marked[MARKER.len()..]);
            if marked.starts_with(&MARKER) {
                Ok(())
            } else {
                Err(format!("frame {frames} has a bad marker: the file is damaged, or is not GSM 06.10"))
            }
        }
        let decode: SpeechDecoder = SpeechDecoder::default();
        bytes -> unpack -> check -> decode -> speech;
    }
}

pub fn encode(input: &Path, output: &Path) -> Result<Report, Failure> {
    let (source, mut file) = (audio::open(input)?, OutputFile::create(output)?);
    let (mut graph, mut report, mut bytes) =
        (Encode::new(), Report::default(), vec![0; audio::CHUNK * BYTES]);
    let feed = audio::read(source, audio::CHUNK, &mut report, |speech| {
        let bytes = &mut bytes[..speech.len() / SAMPLES * BYTES];
        graph.process(speech, bytes)?;
        Ok(file.write(bytes)?)
    })?;
    file.finish()?;
    feed.conclude(&mut report)?;
    report.summary = format!("{}: {} frames", output.display(), graph.finish(|_| {})?.iterations());
    Ok(report)
}

pub fn decode(input: &Path, output: &Path) -> Result<Report, Failure> {
    let (mut file, mut writer) = (open_beside(input, output)?, audio::Writer::create(output)?);
    let size = known_size(file.get_ref());
    let (mut graph, mut progress, stop) = (Decode::new(), Progress::new(size), Stop::default());
    let (mut bytes, mut speech) = (Vec::new(), vec![0; audio::CHUNK * SAMPLES]);
    while !stop.requested() {
        bytes.clear();
        file.by_ref()
            .take((audio::CHUNK * BYTES) as u64)
            .read_to_end(&mut bytes)
            .map_err(|cause| blame(input, cause))?;
        let (frames, rest) = (bytes.len() / BYTES, bytes.len() % BYTES);
        let speech = &mut speech[..frames * SAMPLES];
        let cause = |error: sdf_core::Error| {
            blame(input, std::error::Error::source(&error).unwrap_or(&error))
        };
        graph.process(&bytes[..frames * BYTES], speech).map_err(cause)?;
        if rest > 0 {
            return Err(blame(
                input,
                format_args!("truncated: the last frame has {rest} of its {BYTES} bytes"),
            ));
        } else if frames == 0 {
            break;
        }
        writer.write(speech)?;
        progress.fire(&stop, &bytes)?;
    }
    writer.finish()?;
    let mut report = Report::default();
    report.summary = format!("{}: {} frames", output.display(), graph.finish(|_| {})?.iterations());
    Ok(report)
}
