//! Freeverb in stereo: for each side, eight combs in parallel and four all-pass filters in a row.

use std::hint::black_box;

use sdf_blocks::Sum;
use sdf_core::sdf_graph;

use crate::{Process, Shape, process};

const COMBS: [usize; 8] = [1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617];
const ALL_PASSES: [usize; 4] = [556, 441, 341, 225];
/// How much longer the lines of the right side are.
const SPREAD: usize = 23;

sdf_graph! {
    graph Comb<const LEN: usize, const MORE: usize>(room: f32, damp: f32) {
        input x: f32;
        output y: f32;
        fn tap(late: f32) -> f32 { late }
        fn lowpass(late: f32, last: &mut f32 = 0.0, damp: f32 = damp) -> f32 {
            *last = late * (1.0 - damp) + *last * damp;
            *last
        }
        fn mix(x: f32, back: f32, room: f32 = room) -> f32 { x + back * room }
        x -> mix.x;
        mix -> delay(LEN + MORE) -> tap -> lowpass -> mix.back;
        tap -> y;
    }

    graph AllPass<const LEN: usize, const MORE: usize> {
        input x: f32;
        output y: f32;
        fn cross(x: f32, late: f32) -> (f32, f32) { (x + 0.5 * late, late - x) }
        x -> cross.x;
        cross.0 -> delay(LEN + MORE) -> cross.late;
        cross.1 -> y;
    }

    graph Side<const MORE: usize>(room: f32, damp: f32) {
        input x: f32;
        output y: f32;
        let c0: Comb<{ COMBS[0] }, MORE> = Comb::new(room, damp);
        let c1: Comb<{ COMBS[1] }, MORE> = Comb::new(room, damp);
        let c2: Comb<{ COMBS[2] }, MORE> = Comb::new(room, damp);
        let c3: Comb<{ COMBS[3] }, MORE> = Comb::new(room, damp);
        let c4: Comb<{ COMBS[4] }, MORE> = Comb::new(room, damp);
        let c5: Comb<{ COMBS[5] }, MORE> = Comb::new(room, damp);
        let c6: Comb<{ COMBS[6] }, MORE> = Comb::new(room, damp);
        let c7: Comb<{ COMBS[7] }, MORE> = Comb::new(room, damp);
        let sum: Sum<f32, 8> = Sum::new();
        let a0: AllPass<{ ALL_PASSES[0] }, MORE> = AllPass::new();
        let a1: AllPass<{ ALL_PASSES[1] }, MORE> = AllPass::new();
        let a2: AllPass<{ ALL_PASSES[2] }, MORE> = AllPass::new();
        let a3: AllPass<{ ALL_PASSES[3] }, MORE> = AllPass::new();
        x -> c0 -> sum.0;
        x -> c1 -> sum.1;
        x -> c2 -> sum.2;
        x -> c3 -> sum.3;
        x -> c4 -> sum.4;
        x -> c5 -> sum.5;
        x -> c6 -> sum.6;
        x -> c7 -> sum.7;
        sum -> a0 -> a1 -> a2 -> a3 -> y;
    }

    /// On interleaved samples.
    graph Freeverb(room: f32, damp: f32) {
        input x: f32;
        output y: f32;
        fn mono(x: [f32; 2]) -> f32 { 0.015 * (x[0] + x[1]) }
        let left: Side<0> = Side::new(room, damp);
        let right: Side<SPREAD> = Side::new(room, damp);
        fn stereo(left: f32, right: f32) -> [f32; 2] { [left, right] }
        x -> mono -> left -> stereo.left;
        mono -> right -> stereo.right;
        stereo -> y;
    }
}

struct Line {
    samples: Vec<f32>,
    at: usize,
}

impl Line {
    fn new(len: usize) -> Self {
        Self { samples: vec![0.0; len], at: 0 }
    }

    /// Replaces the oldest sample by what `new` makes of it, and returns the old one.
    #[inline]
    fn turn(&mut self, new: impl FnOnce(f32) -> f32) -> f32 {
        let slot = &mut self.samples[self.at];
        let late = *slot;
        *slot = new(late);
        self.at = if self.at + 1 == self.samples.len() { 0 } else { self.at + 1 };
        late
    }
}

fn side(more: usize, room: f32, damp: f32) -> impl FnMut(f32) -> f32 {
    let mut combs = COMBS.map(|len| (Line::new(len + more), 0.0));
    let mut all_passes = ALL_PASSES.map(|len| Line::new(len + more));
    move |x| {
        let mut sum = 0.0;
        for (line, last) in &mut combs {
            sum += line.turn(|late| {
                *last = late * (1.0 - damp) + *last * damp;
                x + *last * room
            });
        }
        all_passes.iter_mut().fold(sum, |x, line| line.turn(|late| x + 0.5 * late) - x)
    }
}

fn freeverb(room: f32, damp: f32) -> Process {
    let mut left = side(0, room, damp);
    let mut right = side(SPREAD, room, damp);
    Box::new(move |x, y| {
        for (x, y) in x.as_chunks::<2>().0.iter().zip(y.as_chunks_mut::<2>().0) {
            let mono = 0.015 * (x[0] + x[1]);
            *y = [left(mono), right(mono)];
        }
    })
}

pub fn shapes() -> Vec<Shape> {
    let (room, damp) = black_box((0.84, 0.2));
    let graph = process!(Freeverb::new(room, damp));
    vec![Shape { name: "Freeverb, 64 stereo frames", call: 128, graph, peer: freeverb(room, damp) }]
}
