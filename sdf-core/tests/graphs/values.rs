//! Plain values, a `new` that can fail, and delays whose length it sets.

use std::{num::ParseIntError, panic};

use sdf_core::{Graph, sdf_graph};

use crate::{
    Fir,
    arrays::ramp,
    convolve,
    endings::{schedules, under},
    signal, stream,
};

sdf_graph! {
    graph Parsed(text: &str, scale: f32) -> Result<Self, ParseIntError> {
        input x: f32;
        output wet: f32;
        output dry: f32;

        let len: u8 = text.parse()?;
        let (first, step) = (scale, scale / 2.0);
        let mut taps = vec![first; len.into()];
        let _ = taps.iter_mut().skip(1).map(|tap| *tap = step).count();
        let filter: Fir = Fir { taps };

        x -> filter -> wet;
        x -> delay(taps.len() / 2) -> dry;
    }

    graph Padded(mut taps: Vec<f32>) {
        input x: f32;
        output y: f32;
        let mut pad = || taps.push(0.0);
        let () = pad();
        x -> delay(taps.len()) -> y;
    }

    graph Shadowed(gain: f32) {
        input x: f32;
        output y: f32;
        let gain = 2.0 * gain;
        let span: usize = 2;
        fn gain(#[rate(1)] #[history(span)] x: &[f32], #[rate(1)] y: &mut [f32], by: f32 = gain) {
            y.iter_mut().zip(x).for_each(|(y, x)| *y = by * x);
        }
        x -> gain -> y;
    }

    pub(crate) graph Echo(len: usize) {
        input x: u32;
        output y: u32;
        fn add(x: u32, late: u32) -> u32 { x.wrapping_add(late) }
        fn triple(x: u32) -> u32 { x.wrapping_mul(3) }
        x -> add.x;
        add -> delay(len, at_least = 1) -> triple -> add.late;
        add -> y;
    }

    graph Pairs(first: &[u32]) {
        input x: u32;
        output y: u32;
        fn add(pair: [u32; 2]) -> u32 { pair[0] + 1000 * pair[1] }
        x -> delay(first.len(), first) -> add -> y;
    }

    graph Joined(first: &[u32], len: usize) {
        input x: u32;
        output y: u32;
        #[flatten]
        let pairs: Pairs = Pairs::new(first);
        let echo: Echo = Echo::new(len);
        x -> delay(1, [7]) -> delay(len) -> pairs -> echo -> y;
    }
}

pub(crate) fn echoed(x: &[u32], len: usize) -> Vec<u32> {
    let mut y = x.to_vec();
    (len..y.len()).for_each(|n| y[n] = y[n].wrapping_add(y[n - len].wrapping_mul(3)));
    y
}

#[test]
fn values_feed_blocks_and_delays_and_may_fail() {
    assert!(Parsed::new("many", 1.0).is_err());
    let x = signal(50);
    let (mut wet, mut dry) = ([0.0; 50], [0.0; 50]);
    Parsed::new("5", 1.0).unwrap().process(&x, (&mut wet, &mut dry)).unwrap();
    assert_eq!(wet[..], convolve(&x, &[1.0, 0.5, 0.5, 0.5, 0.5], 1));
    assert_eq!((&dry[..2], &dry[2..]), (&[0.0; 2][..], &x[..48]));
    assert_eq!(Padded::new(vec![1.0]).group_delay("x", "y"), 2.0);
    assert_eq!(stream!(Shadowed::new(1.5), [1.0, 2.0, 3.0, 4.0], 3), [0.0, 0.0, 3.0, 6.0]);
}

#[test]
fn a_loop_runs_with_any_length_from_its_least() {
    let x: Vec<u32> = (1..3000).collect();
    for schedule in schedules() {
        for len in [1, 2, 9, 17, 300, 1500] {
            for chunk in [1, 64, 3000] {
                let graph = under(schedule, Echo::new(len));
                assert_eq!(stream!(graph, x, chunk), echoed(&x, len), "{schedule:?} {len} {chunk}");
            }
        }
    }
}

#[test]
fn such_a_delay_ends_a_stream_as_a_const_one_does() {
    for schedule in schedules() {
        assert_eq!(stream!(under(schedule, Pairs::new(&[])), [1, 2, 3], 2), [2001]);
        assert_eq!(stream!(under(schedule, Pairs::new(&[8])), [1, 2, 3], 2), [1008, 3002]);
    }
}

#[test]
fn lengths_add_up_through_flattening_and_survive_nesting() {
    let x = ramp(1);
    let delayed: Vec<u32> = [8, 9, 0, 0, 0, 7].iter().chain(&x).copied().collect();
    let pairs: Vec<u32> = delayed.chunks(2).take(50).map(|it| it[0] + 1000 * it[1]).collect();
    for schedule in schedules() {
        let mut graph = under(schedule, Joined::new(&[8, 9], 3));
        graph.blocks_mut().echo.set_schedule(schedule).unwrap();
        assert_eq!(stream!(graph, x, 13), echoed(&pairs, 3), "{schedule:?}");
    }
}

#[test]
fn the_plan_shows_the_least_length_and_then_the_true_one() {
    assert!(Echo::PLAN.to_string().contains("delay from add to triple: at least 1 token"));
    assert!(Echo::PLAN.dot().contains("delay of at least 1"));
    let graph = Echo::new(40);
    assert!(graph.plan().to_string().contains("delay from add to triple: 40 tokens"));
    assert!(graph.plan().dot().contains("delay 40"));
    assert_eq!(Pairs::new(&[0; 6]).plan().latency("x", "y").tokens(), 8);
}

#[test]
fn a_length_out_of_bounds_panics_in_new_and_names_the_edge() {
    for (len, words) in
        [(0, "`add -> triple` has a length of 0"), (usize::MAX, "from `add` to `triple`")]
    {
        let payload = panic::catch_unwind(|| Echo::new(len)).unwrap_err();
        let text: &String = payload.downcast_ref().unwrap();
        assert!(text.contains(words), "{text}");
    }
}
