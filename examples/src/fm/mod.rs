//! A mono receiver for broadcast FM: IQ samples in, a WAV file out.

mod receiver;
mod tune;
mod tuner;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use sdf_blocks::io::{Format, Info};
use sdf_blocks::{Complex32, SliceSource};

use crate::console::{
    Failure, Feed, Input, Outlet, Progress, Report, Schedule, Streaming, is_stream, parse_rate,
};
use receiver::{AUDIO_RATE, CHANNEL_RATE};
use tuner::Tuner;

/// A station is about this wide, so a slower recording cannot hold one.
const LOWEST_RATE: f64 = 200e3;

/// Receives the FM station at the centre of a recording, as mono audio at 32 kHz.
///
/// An output of 1.0 is 75 kHz of deviation, and the de-emphasis is 75 µs.
#[derive(Debug, clap::Parser)]
#[command(name = "fm", version)]
pub struct Arguments {
    /// IQ samples: WAV, SigMF, or raw ones such as .cf32, .ci16, .ci8 or .cu8; - is standard
    /// input. udp://HOST:PORT and zmq:tcp://HOST:PORT, a PULL socket that connects, are streams of
    /// cf32. Without IN, a tune is transmitted and received
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// The format of a pipe or a stream, or of IN if its extension does not tell, such as cu8
    #[arg(long, requires = "input")]
    format: Option<Format>,
    /// The sample rate of IN, from 200k up, such as 256000 or 2.4M. Raw samples need it, unless their file name has it
    #[arg(long, value_name = "HZ", value_parser = parse_rate, requires = "input")]
    rate: Option<f64>,
    /// How the work is laid out. The audio is the same, bit for bit
    #[arg(long, value_enum, default_value_t = Schedule::Sequential)]
    schedule: Schedule,
    /// Where the audio goes: a file, or as f32 to udp://HOST:PORT or zmq:tcp://HOST:PORT, a PUSH
    /// socket that binds
    #[arg(short, long, value_name = "OUT.wav", default_value = "fm.wav")]
    output: PathBuf,
    #[command(flatten)]
    streaming: Streaming,
}

/// Receives the station, and prints the plan that did it.
///
/// # Errors
/// If the input cannot be read or is no single IQ channel at a usable rate, or the output cannot be
/// written.
pub fn run(arguments: Arguments) -> Result<Report, Failure> {
    let Arguments { input, format, rate, schedule, output, streaming } = arguments;
    streaming.check(input.as_deref(), &output)?;
    let mut report = Report::default();
    let tuner = match input {
        Some(path) => {
            let input = Input { path, format, rate, frequency: None, channels: None, iq: true };
            open(&input, &streaming, &mut report)?
        }
        None => {
            let mut signal = tune::transmit()?;
            signal
                .truncate(streaming.count.and_then(|it| it.try_into().ok()).unwrap_or(usize::MAX));
            let length = signal.len() as u64;
            Tuner::new(Feed::new(SliceSource::new(signal)), CHANNEL_RATE, Some(length))
        }
    };

    let mut audio = Info::new(AUDIO_RATE.into(), 1);
    let format = if is_stream(&output) { Format::F32 } else { Format::of(&output)? };
    audio.encoding = format.encoding().unwrap_or(audio.encoding);
    audio.frames = tuner.seconds().map(|seconds| (seconds * f64::from(AUDIO_RATE)) as u64);
    let mut sink = Outlet::create(&output, format, &audio, &streaming, &mut report)?;
    let rescue = sink.rescue(tuner.recording.is_transient());
    let progress =
        Progress::new(audio.frames).streaming(audio.frames.is_none() || is_stream(&output));

    let (rate, start) = (f64::from(tuner.recorded_rate()), Instant::now());
    let reception = receiver::receive(schedule, tuner, sink, progress, &mut report)
        .map_err(|failure| rescue.explain(failure))?;
    let elapsed = start.elapsed().as_secs_f64();

    let seconds = reception.frames as f64 / f64::from(AUDIO_RATE);
    // The audio is safe by now, so a reader that has gone away is no failure.
    let _ = writeln!(
        io::stdout(),
        "{}\nthroughput: {:.1} MS/s, {:.0} times real time",
        reception.plan.trim_end(),
        seconds * rate / elapsed / 1e6,
        seconds / elapsed,
    );
    let (name, frames) = (output.display(), reception.frames);
    report.summary = format!("{name}: {frames} samples at {AUDIO_RATE} Hz, {seconds:.2} s");
    Ok(report)
}

fn open(input: &Input, streaming: &Streaming, report: &mut Report) -> Result<Tuner, Failure> {
    let name = input.name();
    let (feed, info) = Feed::<Complex32>::open(input, streaming, report)?;
    let rate =
        info.rate.ok_or_else(|| format!("{name}: its sample rate is not known; give --rate"))?;
    if !(LOWEST_RATE..=u32::MAX.into()).contains(&rate) {
        return Err(format!(
            "{name}: a rate of {rate} S/s is not supported; it must be from 200k to 4.29G"
        )
        .into());
    }
    if rate.fract() != 0.0 {
        report.note(format!("the rate of {rate} S/s is taken as {}", rate.round()));
    }
    Ok(Tuner::new(feed, rate.round() as u32, info.frames))
}
