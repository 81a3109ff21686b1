//! Ten bands on 8 and on 32 interleaved channels, beside the loops that one would write by hand.
//!
//! It first prints the graph's speed as a share of each hand-written loop's, from the best of many
//! runs of all in turn. Criterion then times each side.

#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::{array, hint::black_box, time::Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use sdf_blocks::design::{self, Section};
use sdf_blocks::generic::Biquad;
use sdf_blocks::{FromLanes, Lanes, ToLanes};

const BANDS: usize = 10;
/// Frames in a call.
const CALL: usize = 64;
/// Frames in one run.
const FRAMES: usize = 32 * CALL;

type Process = Box<dyn FnMut(&[f32], &mut [f32])>;

sdf_core::sdf_graph! {
    graph Equaliser<const N: usize>(sections: [Section; BANDS]) {
        input x: f32;
        output y: f32;

        let pack: ToLanes<N> = ToLanes::new();
        #[series]
        let bands: [Biquad<Lanes<N>>; BANDS] = sections.map(Biquad::new);
        let unpack: FromLanes<N> = FromLanes::new();

        x -> pack -> bands -> unpack -> y;
    }
}

/// A section in transposed direct form II. The compiler knows the number of channels, and vectorises
/// the loop over them. Unlike the library's block, it spends nothing on keeping out subnormal numbers.
#[derive(Clone, Copy)]
struct Band<const N: usize> {
    section: Section,
    near: [f32; N],
    far: [f32; N],
}

impl<const N: usize> Band<N> {
    fn new(section: Section) -> Self {
        Self { section, near: [0.0; N], far: [0.0; N] }
    }

    #[inline(always)]
    fn filter(&mut self, frame: &mut [f32; N]) {
        let Section { b: [b0, b1, b2], a: [a1, a2] } = self.section;
        for ((sample, near), far) in frame.iter_mut().zip(&mut self.near).zip(&mut self.far) {
            let x = *sample;
            let y = b0 * x + *near;
            *near = b1 * x + *far - a1 * y;
            *far = b2 * x - a2 * y;
            *sample = y;
        }
    }
}

fn graph<const N: usize>(sections: [Section; BANDS]) -> Process {
    let mut graph = Equaliser::<N>::new(sections);
    Box::new(move |x, y| graph.process(x, y).unwrap())
}

/// Takes each frame through all the bands.
fn frame_by_frame<const N: usize>(sections: [Section; BANDS]) -> Process {
    let mut bands = sections.map(Band::<N>::new);
    Box::new(move |x, y| {
        for (y, &x) in y.as_chunks_mut().0.iter_mut().zip(x.as_chunks().0) {
            let mut frame = x;
            for band in &mut bands {
                band.filter(&mut frame);
            }
            *y = frame;
        }
    })
}

/// Takes the whole call through each band, whose state can then stay in registers.
fn band_by_band<const N: usize>(sections: [Section; BANDS]) -> Process {
    let mut bands = sections.map(Band::<N>::new);
    Box::new(move |x, y| {
        y.copy_from_slice(x);
        for band in &mut bands {
            let mut local = *band;
            for frame in y.as_chunks_mut().0 {
                local.filter(frame);
            }
            *band = local;
        }
    })
}

/// Returns the seconds that it took.
fn run(process: &mut Process, call: usize, x: &[f32], y: &mut [f32]) -> f64 {
    let process = black_box(process);
    let start = Instant::now();
    x.chunks(call).zip(y.chunks_mut(call)).for_each(|(x, y)| process(x, y));
    start.elapsed().as_secs_f64()
}

fn compare<const N: usize>(criterion: &mut Criterion) {
    let sections = black_box(array::from_fn(|band| {
        let hertz = 31.25 * f64::from(1 << band);
        design::peaking(hertz / 48e3, 1.4, if band % 2 == 0 { 3.0 } else { -3.0 }).unwrap()
    }));
    let mut sides = [
        ("graph", graph::<N>(sections)),
        ("frame by frame", frame_by_frame::<N>(sections)),
        ("band by band", band_by_band::<N>(sections)),
    ];
    let x: Vec<f32> = (0..FRAMES * N).map(|n| (0.29 * n as f32).cos()).collect();
    let mut outputs = [x.clone(), x.clone(), x.clone()];

    let mut best = [f64::MAX; 3];
    for _ in 0..300 {
        for (((_, process), y), best) in sides.iter_mut().zip(&mut outputs).zip(&mut best) {
            *best = best.min(run(process, CALL * N, &x, y));
        }
        // The lowest bands magnify the rounding, which fused multiply-add changes.
        let agrees = |y: &Vec<f32>| y.iter().zip(&outputs[0]).all(|(a, b)| (a - b).abs() < 2e-3);
        assert!(outputs.iter().all(agrees), "{N} channels");
    }
    for ((name, _), seconds) in sides.iter().zip(best) {
        let nanos = seconds * 1e9 / FRAMES as f64;
        println!("{:5.2}  {N} channels, {name} ({nanos:.1} ns a frame)", seconds / best[0]);
    }

    let mut group = criterion.benchmark_group(format!("{N} channels, in calls of {CALL}"));
    group.throughput(Throughput::Elements(FRAMES as u64)).sample_size(20);
    for (name, process) in &mut sides {
        group.bench_function(*name, |b| b.iter(|| run(process, CALL * N, &x, &mut outputs[0])));
    }
}

criterion_group!(benches, compare<8>, compare<32>);
criterion_main!(benches);
