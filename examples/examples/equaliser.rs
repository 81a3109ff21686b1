//! A ten-band graphic equaliser, for any number of channels.
//!
//! `cargo run --example equaliser IN.wav OUT.wav`

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use sdf_blocks::design::{self, PreciseSection};
use sdf_blocks::generic::{Gain, PreciseBiquad};
use sdf_blocks::io::{FileSink, FileSource};
use sdf_blocks::{Lanes, Source};
use sdf_core::Stop;

/// The decibels of each octave, from 31.25 Hz to 16 kHz.
const GAINS: [f64; 10] = [4.0, 3.0, 1.0, 0.0, -2.0, -2.0, 0.0, 1.0, 3.0, 4.0];
/// The channels that one graph filters at once.
const LANES: usize = 8;

sdf_core::sdf_graph! {
    graph Equaliser<const N: usize>(rate: f64) -> Result<Self, design::Error> {
        input x: Lanes<N>;
        output y: Lanes<N>;

        let sections = sections(rate)?;
        // At a high sample rate, the lowest bands need more digits than a plain `Biquad` has.
        #[series]
        let bands: [PreciseBiquad<Lanes<N>>; 10] = sections.map(PreciseBiquad::new);
        // Leaves room for the bands that are raised.
        let trim: Gain<Lanes<N>> = Gain::new(0.5);

        x -> bands -> trim -> y;
    }
}

/// A band that the sample rate cannot carry stays flat.
fn sections(rate: f64) -> Result<[PreciseSection; 10], design::Error> {
    let mut sections = [PreciseSection { b: [1.0, 0.0, 0.0], a: [0.0; 2] }; 10];
    for (band, section) in sections.iter_mut().enumerate() {
        let centre = 31.25 * f64::from(1 << band) / rate;
        if (1e-6..0.49).contains(&centre) {
            *section = design::precise_peaking(centre, 1.4, GAINS[band])?;
        }
    }
    Ok(sections)
}

/// Writes the equalised file, with the rate, the channels and the length of the other.
pub fn equalise_file(from: &Path, to: &Path) -> Result<(), Box<dyn Error + Send + Sync>> {
    let mut source = FileSource::<f32>::open(from)?;
    let rate = source.info().rate.ok_or("the input does not say what its sample rate is")?;
    let channels = source.info().values_per_frame();
    let graphs = (0..channels.div_ceil(LANES)).map(|_| Equaliser::<LANES>::new(rate));
    let mut graphs = graphs.collect::<Result<Vec<_>, _>>()?;
    let mut sink = FileSink::create(to, source.info())?;

    let mut buffer = vec![0.0; 256 * channels];
    while let count @ 1.. = source.fill(&Stop::default(), &mut buffer)? {
        let samples = &mut buffer[..count];
        for (graph, first) in graphs.iter_mut().zip((0..channels).step_by(LANES)) {
            // The lanes beyond the last channel stay silent.
            let width = LANES.min(channels - first);
            let mut x = vec![Lanes::default(); count / channels];
            for (x, frame) in x.iter_mut().zip(samples.chunks(channels)) {
                x.0[..width].copy_from_slice(&frame[first..][..width]);
            }
            let mut y = x.clone();
            graph.process(&x, &mut y)?;
            for (y, frame) in y.iter().zip(samples.chunks_mut(channels)) {
                frame[first..][..width].copy_from_slice(&y.0[..width]);
            }
        }
        sink.write(samples)?;
    }
    Ok(sink.finish()?)
}

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let result = match &paths[..] {
        [from, to] => equalise_file(from, to),
        _ => Err("usage: equaliser IN.wav OUT.wav".into()),
    };
    if let Err(error) = result {
        eprintln!("{error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
