//! Seconds of taps in the short calls of an audio callback.
//!
//! It first prints the share of a core that each filter takes at 48 kHz, and what its calls cost.
//! Criterion then times the same filters.

#![allow(missing_docs, reason = "criterion's macros make undocumented functions")]

use std::{hint::black_box, time::Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use sdf_blocks::{Convolver, FftFir, Fir};
use sdf_core::{Filter, sdf_graph};

const RATE: usize = 48_000;
/// Samples in a call.
const CALL: usize = 64;
/// Calls in a round, after which the work of a `Convolver` repeats.
const CALLS: usize = 64;
const ROUNDS: usize = 25;

sdf_graph! {
    graph Room<F: Filter<f32, f32>>(filter: F) {
        input x: f32;
        output y: f32;
        let filter: F = filter;
        x -> filter -> y;
    }
}

type Process = Box<dyn FnMut(&[f32], &mut [f32])>;

fn in_graph<F: Filter<f32, f32> + 'static>(filter: F) -> Process {
    let mut graph = Room::new(filter);
    Box::new(move |x, y| graph.process(x, y).unwrap())
}

/// A chirp that fades by 60 dB.
fn taps(seconds: usize) -> Vec<f32> {
    let len = seconds * RATE;
    let tap = |n: f64| (0.37 * n * n).sin() * 1e-3f64.powf(n / len as f64);
    (0..len).map(|n| tap(n as f64) as f32).collect()
}

/// The median seconds of each call of a round. A median leaves out the host's interruptions.
fn time_calls(process: &mut Process, x: &[f32]) -> Vec<f64> {
    let mut times = vec![[0.0; ROUNDS]; CALLS];
    let mut y = [0.0; CALL];
    for round in 0..ROUNDS {
        for (times, x) in times.iter_mut().zip(x.chunks(CALL)) {
            let start = Instant::now();
            process(black_box(x), black_box(&mut y));
            times[round] = start.elapsed().as_secs_f64();
        }
    }
    times
        .iter_mut()
        .map(|times| *times.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1)
        .collect()
}

fn convolution(criterion: &mut Criterion) {
    let x: Vec<f32> = (0..CALLS * CALL).map(|n| (0.29 * n as f32).cos()).collect();
    let mut filters = [
        ("Convolver, 2 s", in_graph(Convolver::new(&taps(2)))),
        ("Convolver, 20 s", in_graph(Convolver::new(&taps(20)))),
        ("Fir, 2 s", in_graph(Fir::<f32>::new(&taps(2)))),
        ("FftFir, 2 s", in_graph(FftFir::<f32, CALL>::new(&taps(2)))),
    ];

    for (name, process) in &mut filters {
        let times = time_calls(process, &x);
        let mean = times.iter().sum::<f64>() / CALLS as f64;
        let longest = times.iter().copied().fold(0.0, f64::max);
        println!(
            "{:6.2} % of a core  {name} (mean call {:.1} µs, longest {:.1} µs)",
            100.0 * mean * RATE as f64 / CALL as f64,
            mean * 1e6,
            longest * 1e6,
        );
    }

    let mut group = criterion.benchmark_group(format!("convolution in calls of {CALL}"));
    group.throughput(Throughput::Elements(x.len() as u64)).sample_size(20);
    let mut y = [0.0; CALL];
    for (name, process) in &mut filters {
        group.bench_function(*name, |b| {
            b.iter(|| x.chunks(CALL).for_each(|x| process(black_box(x), black_box(&mut y))))
        });
    }
}

criterion_group!(benches, convolution);
criterion_main!(benches);
