//! A stereo reverb of the Freeverb kind, whose delay lines follow the sample rate of the file.
//!
//! `cargo run --example reverb IN.wav OUT.wav`

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sdf_blocks::Sum;
use sdf_blocks::io::{FileSink, FileSource, Info};

/// The lengths of the lines on the left, in samples at 44.1 kHz. Those on the right have 23 more.
const COMBS: [u32; 8] = [1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617];
const ALL_PASSES: [u32; 4] = [556, 441, 341, 225];
/// The share that a comb feeds back, and how much sooner the high frequencies fade in it.
const ROOM: f32 = 0.84;
const DAMPING: f32 = 0.2;

sdf_core::sdf_graph! {
    graph Comb(len: usize) {
        input x: f32;
        output y: f32;
        fn damp(x: f32, last: &mut f32 = 0.0) -> f32 {
            *last = (1.0 - DAMPING) * x + DAMPING * *last;
            *last
        }
        fn mix(x: f32, late: f32) -> f32 { x + ROOM * late }
        x -> mix.x;
        mix -> delay(len, at_least = 1) -> damp -> mix.late;
        damp -> y;
    }

    graph AllPass(len: usize) {
        input x: f32;
        output y: f32;
        fn cross(x: f32, late: f32) -> (f32, f32) { (x + 0.5 * late, late - x) }
        x -> cross.x;
        cross.0 -> delay(len, at_least = 1) -> cross.late;
        cross.1 -> y;
    }

    graph Side(rate: f64, more: u32) {
        input x: f32;
        output y: f32;
        let samples = |len: u32| (f64::from(len + more) * rate / 44_100.0).ceil() as usize;
        let combs: [Comb; 8] = COMBS.map(|len| Comb::new(samples(len)));
        let sum: Sum<f32, 8> = Sum::new();
        #[series]
        let diffuse: [AllPass; 4] = ALL_PASSES.map(|len| AllPass::new(samples(len)));
        x -> combs[..] -> sum[..] -> diffuse -> y;
    }

    /// From one channel to the echoes on two.
    pub graph Reverb(rate: f64) {
        input x: f32;
        #[ports(2)]
        output y: f32;
        // The offset keeps silence from fading into subnormal numbers, which are slow.
        fn send(x: f32) -> f32 { 0.015 * x + 1e-20 }
        let sides: [Side; 2] = [0, 23].map(|more| Side::new(rate, more));
        x -> send -> sides[..] -> y[..];
    }
}

/// Writes a stereo file with the rate and the length of the other.
pub fn reverberate_file(from: &Path, to: &Path) -> Result<(), Box<dyn Error>> {
    let mut source = FileSource::<f32>::open(from)?;
    let rate =
        source.info().rate.filter(|rate| *rate <= 1e7).ok_or("the input needs an audio rate")?;
    let channels = source.info().values_per_frame();
    let mut sink = FileSink::create(to, &Info::new(rate, 2))?;
    let mut reverb = Reverb::new(rate);

    let mut buffer = vec![0.0; 1024 * channels];
    while let count @ 1.. = source.read(&mut buffer)? {
        let frames = buffer[..count].chunks(channels);
        let mono: Vec<f32> =
            frames.clone().map(|it| it.iter().sum::<f32>() / channels as f32).collect();
        let mut wet = [mono.clone(), mono.clone()];
        reverb.process(&mono, wet.each_mut().map(Vec::as_mut_slice))?;
        let mix = |(n, dry): (usize, &[f32])| [dry[0] + wet[0][n], dry[1 % channels] + wet[1][n]];
        sink.write(&frames.enumerate().flat_map(mix).map(|y| 0.5 * y).collect::<Vec<_>>())?;
    }
    Ok(sink.finish()?)
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let result = match &paths[..] {
        [from, to] => reverberate_file(from, to),
        _ => Err("usage: reverb IN.wav OUT.wav".into()),
    };
    result.map_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
