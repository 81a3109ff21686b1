//! `decode`.

use std::path::PathBuf;

use sdf_blocks::{
    LdpcCode, LdpcDecoder, Source,
    io::{FileSource, Format, OutputFile},
    soft_bit,
};
use sdf_core::{Stop, sdf_graph};

use super::choice::{Choice, sized};
use crate::console::{Failure, Progress, Report};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: Choice,
    /// Raw 32-bit floats, a codeword after another
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The text file
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

sdf_graph! {
    #[schedule(relay, batch = 8 * LANES)]
    graph Decode<const N: usize, const LANES: usize>(decoder: LdpcDecoder<N, N, LANES>) {
        input ratios: f32;
        output bits: u8;
        output valid: bool;
        #[weight(0.1)]
        fn quantise(ratio: f32) -> i8 { soft_bit(ratio * LdpcDecoder::<N, N, LANES>::SCALE) }
        let decode: LdpcDecoder<N, N, LANES> = decoder;
        ratios -> quantise -> decode;
        decode.bits -> bits;
        decode.valid -> valid;
    }
}

pub fn run(arguments: &Arguments) -> Result<Report, Failure> {
    let code = arguments.choice.load(Some(&arguments.output))?;
    sized!(code, decode(arguments, &code))
}

fn decode<const N: usize, const LANES: usize>(
    arguments: &Arguments,
    code: &LdpcCode,
) -> Result<Report, Failure> {
    let (input, length) = (arguments.input.display(), code.length());
    let mut source = FileSource::<f32>::open_as(&arguments.input, Format::F32)?;
    let (mut file, mut progress, stop) = (
        OutputFile::create(&arguments.output)?,
        Progress::new(source.info().frames),
        Stop::default(),
    );
    let mut graph =
        Decode::<N, LANES>::new(LdpcDecoder::new(code.clone(), arguments.choice.iterations)?);
    let chunk = 16 * LANES;
    let (mut ratios, mut bits, mut valid) =
        (vec![0.0; chunk * N], vec![0; chunk * N], vec![false; chunk]);
    let (mut frames, mut failed, mut count) = (0, 0, chunk);
    while count == chunk && !stop.requested() {
        count = 0;
        for frame in ratios.chunks_mut(N) {
            let filled = source.fill(&stop, &mut frame[..length])?;
            if filled == 0 {
                break;
            } else if filled < length {
                return Err(format!(
                    "{input}: the last frame has {filled} of the {length} values of a codeword"
                )
                .into());
            } else if frame.iter().any(|ratio| ratio.is_nan()) {
                return Err(format!(
                    "{input}: frame {} has a value that is no number",
                    frames + count + 1
                )
                .into());
            }
            progress.fire(&stop, &frame[..length])?;
            count += 1;
        }
        graph.process(&ratios[..count * N], (&mut bits[..count * N], &mut valid[..count]))?;
        let lines = bits.chunks(N).take(count).flat_map(|frame| {
            frame[..code.information()].iter().map(|bit| b'0' + bit).chain([b'\n'])
        });
        file.write(&lines.collect::<Vec<u8>>())?;
        (frames, failed) =
            (frames + count, failed + valid[..count].iter().filter(|valid| !**valid).count());
    }
    file.finish()?;
    let mut report = Report::default();
    let moved = code.information_positions().enumerate().filter(|(bit, place)| bit != place);
    let moved: Vec<_> = moved.map(|(bit, place)| format!("{bit} from {place}")).collect();
    if !moved.is_empty() {
        report.note(format!(
            "the last columns of the matrix have no inverse, so these information bits come from \
             other places in the codeword, counted from 0: {}",
            moved.join(", ")
        ));
    }
    report.summary = format!(
        "{}: {frames} frames, of which {failed} fail their checks",
        arguments.output.display()
    );
    Ok(report)
}
