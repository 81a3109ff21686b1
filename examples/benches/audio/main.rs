//! The reverb example against the same in Faust, and an array of stateful channels on two cores.
//!
//! Each figure is from the best of many runs, with all sides taken in turn.

#[path = "../../examples/reverb.rs"]
#[allow(dead_code, reason = "only its graph is timed")]
mod example;

use std::{array, hint::black_box, path::Path, process::Command, time::Instant};

use sdf_blocks::{Biquad, design};
use sdf_core::{Graph, Schedule, Scheduling, sdf_graph};

const ROUNDS: usize = 20;
/// In each round.
const RUNS: usize = 10;

fn signal(len: usize) -> Vec<f32> {
    (0..len).map(|n| (0.29 * n as f64).cos() as f32).collect()
}

/// The least seconds of a run.
fn time(mut work: impl FnMut()) -> f64 {
    let run = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..RUNS).map(run).fold(f64::MAX, f64::min)
}

/// Builds the Faust reverb as `program`, for this very CPU.
fn build_faust(program: &Path, mode: &[&str], compiler: &str) -> Option<()> {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/audio");
    let folder = program.parent()?;
    let mut faust = Command::new("faust");
    faust.args(mode).arg(sources.join("reverb.dsp")).arg("-o").arg(folder.join("reverb.h"));
    let mut compile = Command::new(compiler);
    compile.args(["-O3", "-march=native", "-ffast-math", "-I"]).arg(folder);
    compile.arg(sources.join("faust.cc")).arg("-o").arg(program);
    [faust, compile].iter_mut().all(|step| step.status().is_ok_and(|it| it.success())).then_some(())
}

fn reverb() {
    const SAMPLES: usize = 64 * 750;
    let x = signal(SAMPLES);
    let mut graph = example::Reverb::new(black_box(48_000.0));
    let mut run = |[left, right]: &mut [Vec<f32>; 2]| {
        for ((x, left), right) in x.chunks(64).zip(left.chunks_mut(64)).zip(right.chunks_mut(64)) {
            graph.process(x, [left, right]).unwrap();
        }
    };
    let mut y = [x.clone(), x.clone()];
    run(&mut y);
    let energy: f64 = y.iter().flatten().map(|&y| f64::from(y * y)).sum();

    let folder = tempfile::tempdir().unwrap();
    let mut peers = Vec::new();
    for mode in [&["-scal"][..], &["-vec", "-vs", "64"]] {
        for compiler in ["g++", "clang++"] {
            let name = format!("{} {compiler}", mode[0]);
            let program = folder.path().join(peers.len().to_string());
            match build_faust(&program, mode, compiler) {
                Some(()) => peers.push((name, program, f64::MAX)),
                None => println!("Faust {name} could not be built; Debian has faust and clang"),
            }
        }
    }
    let mut ours = f64::MAX;
    for _ in 0..ROUNDS {
        ours = ours.min(time(|| run(&mut y)));
        for (name, program, least) in &mut peers {
            let output =
                Command::new(program).args([SAMPLES, RUNS].map(|it| it.to_string())).output();
            let text = String::from_utf8(output.unwrap().stdout).unwrap();
            let numbers: Vec<f64> = text.split(' ').map(|it| it.parse().unwrap()).collect();
            assert!(
                (numbers[1] / energy - 1.0).abs() < 1e-4,
                "Faust {name} computes another reverb"
            );
            *least = least.min(numbers[0]);
        }
    }
    println!("reverb, in calls of 64: {:.1} ns a frame", ours * 1e9 / SAMPLES as f64);
    for (name, _, least) in peers {
        println!("{:5.2} times as fast as Faust {name}", least / ours);
    }
}

sdf_graph! {
    graph Channel(sections: [design::Section; 10]) {
        input x: f32;
        output y: f32;
        #[series]
        let bands: [Biquad<f32>; 10] = sections.map(Biquad::new);
        x -> bands -> y;
    }

    graph Desk(sections: [design::Section; 10]) {
        #[ports(8)]
        input x: f32;
        #[ports(8)]
        output y: f32;
        let channels: [Channel; 8] = array::from_fn(|_| Channel::new(sections));
        x[..] -> channels[..] -> y[..];
    }
}

fn channels() {
    const SAMPLES: usize = 1 << 17;
    let x = signal(SAMPLES);
    let mut y: [Vec<f32>; 8] = array::from_fn(|_| x.clone());
    let band = |k: usize| design::peaking(0.0007 * 2f64.powi(k as i32), 1.4, 3.0).unwrap();
    let schedules = [Schedule::Sequential, Schedule::Otac, Schedule::Relay];
    let mut sides = schedules.map(|schedule| {
        let mut graph = Desk::new(array::from_fn(band));
        graph.set_schedule(Scheduling::new(schedule).cores(2)).unwrap();
        (graph, f64::MAX)
    });
    for _ in 0..ROUNDS {
        for (graph, least) in &mut sides {
            let run = || graph.process([&x; 8], y.each_mut().map(Vec::as_mut_slice)).unwrap();
            *least = least.min(time(run));
        }
    }
    let one_core = sides[0].1;
    println!("eight channels of ten bands: {:.1} ns a frame", one_core * 1e9 / SAMPLES as f64);
    for (graph, least) in &sides[1..] {
        println!(
            "{:5.2} times as fast on two cores under {}",
            one_core / least,
            graph.plan().schedule()
        );
    }
}

fn main() {
    reverb();
    channels();
}
