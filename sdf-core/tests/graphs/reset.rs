//! After `reset`, a graph gives what a new one would.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::mpsc::{self, Sender},
};

use sdf_core::{ErrorKind, Graph, Outcome, block, sdf_graph};

use crate::{
    Fir,
    arrays::{Leak, leak, leaked, ramp},
    convolve,
    endings::{schedules, under},
    signal, stream,
    values::{Echo, echoed},
};

const FAILS: u32 = 1_000_000;
const PANICS: u32 = 2_000_000;

sdf_graph! {
    graph Primed(first: [u32; 2]) {
        input x: u32;
        output y: u32;
        fn pair(x: [u32; 2], recent: &mut [u32] = first, count: &mut u32 = 5) -> u32 {
            *count += 1;
            recent.rotate_left(1);
            recent[0] ^= x[0];
            x[1].wrapping_add(recent[1]).wrapping_add(*count)
        }
        x -> delay(2, first) -> pair -> y;
    }

    graph Guard {
        input x: u32;
        output y: u32;
        fn twice(x: u32) -> [u32; 2] { [x; 2] }
        #[weight(50)]
        fn check(x: [u32; 2]) -> Result<u32, &'static str> {
            assert_ne!(x[0], PANICS);
            if x[1] == FAILS { Err("too large") } else { Ok(x[0]) }
        }
        x -> twice -> check -> y;
    }

    graph Chain {
        input x: u32;
        output y: u32;
        let guard: Guard = Guard::new();
        #[flatten]
        let primed: Primed = Primed::new([3, 4]);
        let filter: Leak = leak(3);
        let echo: Echo = Echo::new(20);
        x -> guard -> delay(30) -> primed -> filter -> echo -> y;
    }

    graph Closed {
        fn count(next: &mut u32 = 0) -> Option<u32> { *next += 1; (*next <= 100).then_some(*next) }
        fn keep(x: u32, seen: &mut Vec<u32> = Vec::new()) { seen.push(x); }
        count -> delay(1, [9]) -> keep;
    }

    graph Filtered {
        input x: f32;
        output y: f32;
        let filter: Fir = Fir { taps: vec![1.0, 2.0] };
        x -> filter -> y;
    }

    graph Closes(sender: Sender<u32>) {
        input x: u32;
        fn send(x: u32, sender: &mut Option<Sender<u32>> = Some(sender)) {
            sender.take().unwrap().send(x).unwrap();
        }
        x -> send;
    }

    graph Tells(farewell: Farewell) {
        input x: u32;
        fn hold(_x: u32, _farewell: &mut Farewell = farewell) {}
        x -> hold;
    }

    graph Holds<B: sdf_core::Filter<u32, u32>>(inner: B) {
        input x: u32;
        output y: u32;
        let inner: B = inner;
        x -> inner -> y;
    }
}

/// Sends when it is dropped.
#[derive(Clone, Debug)]
struct Farewell(Sender<u32>);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.send(1).unwrap();
    }
}

/// A block that holds a graph.
#[derive(Debug)]
struct Wrapper<B: sdf_core::Filter<u32, u32>>(Holds<B>);

#[block]
impl<B: sdf_core::Filter<u32, u32>> Wrapper<B> {
    fn fire(
        &mut self,
        #[rate(1)] x: &[u32],
        #[rate(1)] y: &mut [u32],
    ) -> Result<(), sdf_core::Error> {
        self.0.process(x, y)
    }

    #[reset(if Holds::<B>::CAN_RESET)]
    fn reset(&mut self) {
        self.0.reset();
    }
}

#[derive(Debug)]
struct Stubborn;

#[block]
impl Stubborn {
    fn fire(&mut self, x: u32) -> u32 {
        x
    }
}

fn expected(x: &[u32], factor: usize) -> Vec<u32> {
    let delayed: Vec<u32> = [3, 4].iter().chain(&[0; 30]).chain(x).copied().collect();
    let mut recent = [3, 4];
    let primed = (6..).zip(delayed.chunks(2).take(x.len() / 2)).map(|(count, pair)| {
        recent = [recent[1] ^ pair[0], recent[0]];
        pair[1] + recent[1] + count
    });
    echoed(&leaked(&primed.collect::<Vec<_>>(), factor), 20)
}

#[test]
fn whatever_came_before_is_forgotten() {
    let spoilers: [fn(&mut Chain); 6] = [
        |_| {},
        |graph| graph.push(&ramp(7)[..99], |_| {}).unwrap(),
        |graph| {
            graph.push(&ramp(7)[..99], |_| {}).unwrap();
            graph.finish(|_| {}).unwrap();
        },
        |graph| {
            graph.handle().stop();
            assert_eq!(graph.push(&ramp(7), |_| {}).unwrap_err().kind(), ErrorKind::Ended);
        },
        |graph| assert!(graph.push(&ramp(FAILS - 70), |_| {}).is_err()),
        |graph| {
            let call = AssertUnwindSafe(|| graph.push(&ramp(PANICS - 70), |_| {}));
            assert!(panic::catch_unwind(call).is_err());
        },
    ];
    let x = ramp(1);
    for schedule in schedules() {
        let mut graph = under(schedule, Chain::new());
        let kind = graph.plan().schedule();
        for (factor, spoil) in spoilers.iter().enumerate() {
            spoil(&mut graph);
            graph.blocks_mut().filter = leak(factor);
            graph.reset();
            assert_eq!(graph.handle().iterations(), 0);
            let mut y = [0; 50];
            graph.process(&x, &mut y).unwrap();
            assert_eq!(y[..], expected(&x, factor), "{schedule:?} {factor}");
            graph.reset();
        }
        assert_eq!(graph.plan().schedule(), kind);
    }
}

#[test]
fn a_graph_with_its_own_source_runs_again() {
    for schedule in schedules() {
        let mut graph = under(schedule, Closed::new());
        for iterations in [33, 1000, 1000] {
            let report = graph.run_for(iterations).unwrap();
            assert_eq!(report.outcome() == Outcome::Ended, iterations > 100);
            let all = [9].into_iter().chain(1..100).take(usize::try_from(iterations).unwrap());
            assert!(graph.blocks().keep.seen.iter().copied().eq(all), "{schedule:?}");
            graph.reset();
        }
    }
}

#[test]
fn it_makes_room_for_a_history_that_has_grown() {
    let taps = [1.0, 2.0, 3.0, 4.0];
    let x = signal(40);
    for schedule in schedules() {
        let mut graph = under(schedule, Filtered::new());
        graph.process(&[f32::NAN], &mut [0.0]).unwrap();
        graph.blocks_mut().filter.taps = taps.to_vec();
        assert!(graph.process(&[0.0], &mut [0.0]).is_err());
        graph.reset();
        assert_eq!(stream!(graph, x, 9), convolve(&x, &taps, 1));
    }
}

#[test]
fn no_copy_of_a_sender_keeps_its_channel_open() {
    let (sender, receiver) = mpsc::channel();
    let mut graph = Closes::new(sender);
    graph.process(&[5], ()).unwrap();
    assert_eq!(receiver.try_recv(), Ok(5));
    assert_eq!(receiver.try_recv(), Err(mpsc::TryRecvError::Disconnected));
    const { assert!(!Closes::CAN_RESET) };
}

#[test]
fn state_with_a_destructor_is_dropped_once() {
    let (sender, receiver) = mpsc::channel();
    drop(Tells::new(Farewell(sender)));
    assert_eq!(receiver.iter().count(), 1);
    const { assert!(!Tells::CAN_RESET) };
}

#[test]
fn a_wrapper_can_be_reset_if_what_it_holds_can() {
    let mut stubborn = Holds::new(Wrapper(Holds::new(Stubborn)));
    stubborn.process(&[1], &mut [0]).unwrap();
    const { assert!(!Holds::<Wrapper<Stubborn>>::CAN_RESET) };

    let mut graph = Holds::new(Wrapper(Holds::new(leak(2))));
    graph.process(&[1], &mut [0]).unwrap();
    graph.reset();
    assert_eq!(stream!(graph, [1, 1], 2), [1, 3]);
}
