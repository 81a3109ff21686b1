//! A spectral gate: it takes faint hiss out of a recording, and keeps what stands above it.
//!
//! `cargo run --example stft IN.wav OUT.wav`

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sdf_blocks::design::{self, Window};
use sdf_blocks::io::{FileSink, FileSource};
use sdf_blocks::{Complex32, Frames, Gain, InverseRealFft, OverlapAdd, RealFft};
use sdf_core::{Graph, sdf_graph};

/// The samples in a frame, and from one frame to the next.
const N: usize = 1024;
const HOP: usize = N / 4;
/// The amplitude of the faintest tone that passes: 60 dB below full scale.
const THRESHOLD: f32 = 1e-3;

sdf_graph! {
    graph Gate() -> Result<Self, design::Error> {
        input x: f32;
        output y: f32;

        let frames: Frames<f32, N, HOP> = Frames::new(Window::Hann);
        let forward: RealFft<N> = RealFft::new();
        // Under a Hann window, a tone of amplitude 1 gives `N / 4` in its bin.
        fn gate(bin: Complex32, least: f32 = THRESHOLD * N as f32 / 4.0) -> Complex32 {
            if bin.norm_sqr() < least * least { Complex32::ZERO } else { bin }
        }
        let inverse: InverseRealFft<N> = InverseRealFft::new();
        let overlap: OverlapAdd<f32, N, HOP> = OverlapAdd::new(Window::Hann)?;
        let scale: Gain<f32> = Gain::new(1.0 / N as f32);

        x -> frames -> forward -> gate -> inverse -> overlap -> scale -> y;
    }
}

/// Writes the gated file, with the rate, the channels and the length of the other.
pub fn gate_file(from: &Path, to: &Path) -> Result<(), Box<dyn Error>> {
    let mut source = FileSource::<f32>::open(from)?;
    let mut sink = FileSink::create(to, source.info())?;
    let channels = source.info().values_per_frame();
    let mut samples = Vec::new();
    let mut chunk = [0.0; 4096];
    while let count @ 1.. = source.read(&mut chunk)? {
        samples.extend_from_slice(&chunk[..count]);
    }

    let mut graph = Gate::new()?;
    let delay = graph.group_delay("x", "y").round() as usize;
    for channel in 0..channels {
        graph.reset();
        // Zeros at the end push the last samples out, and complete the last hop.
        let mut x: Vec<f32> = samples.iter().skip(channel).step_by(channels).copied().collect();
        x.resize((x.len() + delay).next_multiple_of(HOP), 0.0);
        let mut y = vec![0.0; x.len()];
        graph.process(&x, &mut y)?;
        let slots = samples.iter_mut().skip(channel).step_by(channels);
        slots.zip(&y[delay..]).for_each(|(slot, &y)| *slot = y);
    }

    sink.write(&samples)?;
    Ok(sink.finish()?)
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let result = match &paths[..] {
        [from, to] => gate_file(from, to),
        _ => Err("usage: stft IN.wav OUT.wav".into()),
    };
    if let Err(error) = result {
        eprintln!("{error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
