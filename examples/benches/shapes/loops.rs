//! Feedback loops, in long calls.

use std::{array, hint::black_box};

use sdf_blocks::{Add, Fir, Gain, Sum};
use sdf_core::sdf_graph;

use crate::{Process, Shape, by_sample, process};

const TAPS: [f32; 4] = [0.4, 0.2, -0.1, 0.05];

macro_rules! ladder {
    ($($rung:ident)*) => {
        sdf_graph! {
            graph Ladder(gain: f32) {
                input x: f32;
                output y: f32;
                let add: Add<f32> = Add::new();
                $(fn $rung(x: f32, gain: f32 = gain) -> f32 { gain * x - 0.002 })*
                x -> add.a;
                add -> delay(1) $(-> $rung)* -> add.b;
                add -> y;
            }
        }
    };
}

ladder!(r0 r1 r2 r3 r4 r5 r6 r7 r8 r9 r10 r11 r12 r13 r14 r15 r16 r17 r18 r19 r20 r21 r22 r23);

sdf_graph! {
    /// A first-order all-pass filter.
    graph AllPass(k: f32) {
        input x: f32;
        output y: f32;
        fn inner(x: f32, past: f32, k: f32 = k) -> f32 { x - k * past }
        fn outer(now: f32, past: f32, k: f32 = k) -> f32 { k * now + past }
        x -> inner.x;
        inner -> delay(1) -> inner.past;
        inner -> outer.now;
        inner -> delay(1) -> outer.past;
        outer -> y;
    }

    graph Phaser(k: [f32; 4], feedback: f32) {
        input x: f32;
        output y: f32;
        let add: Add<f32> = Add::new();
        let a: AllPass = AllPass::new(k[0]);
        let b: AllPass = AllPass::new(k[1]);
        let c: AllPass = AllPass::new(k[2]);
        let d: AllPass = AllPass::new(k[3]);
        let back: Gain<f32> = Gain::new(feedback);
        x -> add.a;
        add -> a -> b -> c -> d -> y;
        d -> delay(1) -> back -> add.b;
    }

    graph Resonator(k: [f32; 2]) {
        input x: f32;
        output y: f32;
        let sum: Sum<f32, 3> = Sum::new();
        let near: Gain<f32> = Gain::new(k[0]);
        let far: Gain<f32> = Gain::new(k[1]);
        x -> sum.0;
        sum -> delay(1) -> near -> sum.1;
        sum -> delay(2) -> far -> sum.2;
        sum -> y;
    }

    /// Sets its gain once for every eight samples.
    graph Leveller {
        input x: f32;
        output y: f32;
        fn apply(x: f32, gain: f32) -> f32 { x * gain }
        fn energy(x: [f32; 8]) -> f32 { x.iter().map(|x| x * x).sum() }
        fn steer(energy: f32, gain: &mut f32 = 0.0) -> [f32; 8] { *gain += 0.002 * (2.0 - energy); [*gain; 8] }
        x -> apply.x;
        apply -> energy -> steer -> delay(8) -> apply.gain;
        apply -> y;
    }

    /// A loop at four times the rate, inside another.
    graph Oversampled(k: f32) {
        input x: f32;
        output y: f32;
        fn up(x: f32, back: f32) -> [f32; 4] { [x - 0.3 * back; 4] }
        fn integrate(x: f32, last: f32, k: f32 = k) -> f32 { last + k * (x - last) }
        fn down(x: [f32; 4]) -> f32 { x[3] }
        x -> up.x;
        up -> integrate.x;
        integrate -> delay(1) -> integrate.last;
        integrate -> down -> y;
        down -> delay(1) -> up.back;
    }

    graph Shaped(taps: &[f32]) {
        input x: f32;
        output y: f32;
        let add: Add<f32> = Add::new();
        let fir: Fir<f32> = Fir::new(taps);
        x -> add.a;
        add -> delay(1) -> fir -> add.b;
        add -> y;
    }
}

fn phaser(k: [f32; 4], feedback: f32) -> Process {
    let mut past = [0.0; 4];
    let mut last = 0.0;
    by_sample(move |x| {
        last = past.iter_mut().zip(k).fold(x + last * feedback, |x, (past, k)| {
            let now = x - k * *past;
            k * now + std::mem::replace(past, now)
        });
        last
    })
}

fn resonator(k: [f32; 2]) -> Process {
    let mut past = [0.0; 2];
    by_sample(move |x| {
        past = [x + past[0] * k[0] + past[1] * k[1], past[0]];
        past[0]
    })
}

fn leveller() -> Process {
    let mut gain = 0.0;
    Box::new(move |x, y| {
        for (x, y) in x.as_chunks::<8>().0.iter().zip(y.as_chunks_mut().0) {
            *y = x.map(|x| x * gain);
            gain += 0.002 * (2.0 - y.iter().map(|y| y * y).sum::<f32>());
        }
    })
}

fn oversampled(k: f32) -> Process {
    let mut last = 0.0;
    by_sample(move |x| {
        let x = x - 0.3 * last;
        (0..4).for_each(|_| last += k * (x - last));
        last
    })
}

fn shaped(taps: [f32; 4]) -> Process {
    let mut past = [0.0; 4];
    by_sample(move |x| {
        let y = x + (past[0] * taps[0] + past[1] * taps[1] + past[2] * taps[2] + past[3] * taps[3]);
        past = [y, past[0], past[1], past[2]];
        y
    })
}

fn ladder(gains: [f32; 24]) -> Process {
    let mut last = 0.0;
    by_sample(move |x| {
        last = x + gains.iter().fold(last, |x, gain| gain * x - 0.002);
        last
    })
}

pub fn shapes() -> Vec<Shape> {
    let shape = |name, graph: Process, peer| Shape { name, call: 1024, graph, peer };
    let k = black_box([0.1, 0.3, 0.5, 0.7]);
    let poles = black_box([0.6, -0.3]);
    let gain = black_box(0.96);
    vec![
        shape("a loop with nested graphs", process!(Phaser::new(k, k[1])), phaser(k, k[1])),
        shape("a loop with a Sum", process!(Resonator::new(poles)), resonator(poles)),
        shape("a loop with a rate change", process!(Leveller::new()), leveller()),
        shape("a faster loop in a loop", process!(Oversampled::new(k[0])), oversampled(k[0])),
        shape("a loop with a 4-tap Fir", process!(Shaped::new(&TAPS)), shaped(black_box(TAPS))),
        shape(
            "a loop of 24 blocks",
            process!(Ladder::new(gain)),
            ladder(array::from_fn(|_| black_box(gain))),
        ),
    ]
}
