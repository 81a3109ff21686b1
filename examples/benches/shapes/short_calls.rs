//! Chains, in calls of all lengths, and under `memory`.

use std::hint::black_box;

use sdf_core::sdf_graph;

use crate::{Process, Shape, by_sample, process};

const ECHO: usize = 480_000;

sdf_graph! {
    graph Follower(rate: f32) {
        input x: f32;
        output y: f32;
        fn rectify(x: f32) -> f32 { x.abs() }
        fn smooth(x: f32, level: &mut f32 = 0.0, rate: f32 = rate) -> f32 { *level += rate * (x - *level); *level }
        fn limit(x: f32) -> f32 { x.min(0.6) }
        x -> rectify -> smooth -> limit -> y;
    }

    #[schedule(memory)]
    graph LeanFollower(rate: f32) {
        input x: f32;
        output y: f32;
        #[flatten]
        let follower: Follower = Follower::new(rate);
        x -> follower -> y;
    }

    graph Curve(k: f32) {
        input x: f32;
        output y: f32;
        fn scale(x: f32, k: f32 = k) -> f32 { k * x }
        fn shift(x: f32, k: f32 = k) -> f32 { k + x }
        fn square(x: f32) -> f32 { x * x }
        x -> scale -> shift -> square -> y;
    }

    #[schedule(memory)]
    graph LeanCurve(k: f32) {
        input x: f32;
        output y: f32;
        #[flatten]
        let curve: Curve = Curve::new(k);
        x -> curve -> y;
    }

    graph Doubled {
        input x: f32;
        output y: f32;
        fn up(x: f32) -> [f32; 2] { [x, 0.0] }
        fn fast(x: f32, last: &mut f32 = 0.0) -> f32 { *last = 0.6 * *last + x; *last }
        fn down(x: [f32; 2]) -> f32 { x[0] + x[1] }
        fn slow(x: f32, last: &mut f32 = 0.0) -> f32 { *last = 0.3 * *last + x; *last }
        x -> up -> fast -> down -> slow -> y;
    }

    graph Echo {
        input x: f32;
        output y: f32;
        fn mix(x: f32, late: f32) -> f32 { x + 0.5 * late }
        x -> mix.x;
        mix -> delay(ECHO) -> mix.late;
        mix -> y;
    }
}

fn follower(rate: f32) -> Process {
    let mut level = 0.0_f32;
    by_sample(move |x| {
        level += rate * (x.abs() - level);
        level.min(0.6)
    })
}

fn doubled() -> Process {
    let mut fast = 0.0;
    let mut slow = 0.0;
    by_sample(move |x| {
        let first = 0.6 * fast + x;
        fast = 0.6 * first + 0.0;
        slow = 0.3 * slow + (first + fast);
        slow
    })
}

fn echo() -> Process {
    let mut line = vec![0.0; ECHO];
    let mut at = 0;
    by_sample(move |x| {
        let y = x + 0.5 * line[at];
        line[at] = y;
        at = if at + 1 == ECHO { 0 } else { at + 1 };
        y
    })
}

pub fn shapes() -> Vec<Shape> {
    let shape = |name, call, graph: Process, peer: Process| Shape { name, call, graph, peer };
    let rate = black_box(0.05);
    let mut shapes = Vec::new();
    for call in [1, 16, 1024] {
        shapes.push(shape("a chain", call, process!(Follower::new(rate)), follower(rate)));
        shapes.push(shape("a chain with rate changes", call, process!(Doubled::new()), doubled()));
        shapes.push(shape("a long echo", call, process!(Echo::new()), echo()));
    }
    shapes.push(shape(
        "`memory` against `sequential`, with state",
        1024,
        process!(LeanFollower::new(rate)),
        process!(Follower::new(rate)),
    ));
    shapes.push(shape(
        "`memory` against `sequential`, stateless",
        1024,
        process!(LeanCurve::new(rate)),
        process!(Curve::new(rate)),
    ));
    shapes
}
