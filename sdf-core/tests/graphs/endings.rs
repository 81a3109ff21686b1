//! Sources that fail, wait or lie in nested graphs, under every schedule.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc::{self, Receiver},
    },
    thread,
    time::Duration,
};

use sdf_core::{ErrorKind, Graph, Outcome, Schedule, Scheduling, Stop, block, sdf_graph};

use crate::faults::{until, without_hanging};

pub(crate) fn schedules() -> [Scheduling; 7] {
    [
        Schedule::Memory.into(),
        Schedule::Sequential.into(),
        Scheduling::new(Schedule::Sequential).batch(1),
        Scheduling::new(Schedule::Sequential).batch(7),
        Scheduling::new(Schedule::Otac).cores(3).batch(5),
        Scheduling::new(Schedule::Relay).cores(2).batch(3),
        Scheduling::new(Schedule::Paps).cores(2).batch(2),
    ]
}

pub(crate) fn under<G: Graph>(schedule: Scheduling, mut graph: G) -> G {
    graph.set_schedule(schedule).unwrap();
    graph
}

/// Counts from 1 to `len`, and then ends or fails.
#[derive(Debug)]
struct Count {
    next: u32,
    len: u32,
    fails: bool,
}

fn count(len: u32, fails: bool) -> Count {
    Count { next: 0, len, fails }
}

#[block]
impl Count {
    #[weight(5)]
    fn fire(&mut self) -> Result<Option<u32>, &'static str> {
        self.next += 1;
        if self.next > self.len && self.fails {
            Err("cut")
        } else {
            Ok((self.next <= self.len).then_some(self.next))
        }
    }
}

/// Gives the tokens that have arrived.
#[derive(Debug)]
struct Live(Receiver<u32>);

#[block]
impl Live {
    #[weight(5)]
    fn fire(&mut self, #[stop] stop: &Stop, #[rate(1)] y: &mut [u32]) -> usize {
        loop {
            let count = y.iter_mut().zip(self.0.try_iter()).map(|(y, token)| *y = token).count();
            if count > 0 || stop.requested() {
                return count;
            }
            thread::sleep(Duration::from_micros(200));
        }
    }
}

sdf_graph! {
    graph Two(a: Count, b: Count) {
        let a: Count = a;
        let b: Count = b;
        #[weight(20)] fn keep(a: [u32; 2], _b: u32, seen: &mut Vec<u32> = Vec::new()) { seen.push(a[1]); }
        a -> keep.0;
        b -> keep.1;
    }

    graph Keyed(key: Count) {
        input x: u32;
        output y: u32;
        let key: Count = key;
        #[weight(20)] fn add(x: u32, key: u32) -> u32 { x + key }
        x -> add.x;
        key -> add.key;
        add -> y;
    }

    graph Tapped(source: Count) {
        output y: u32;
        let source: Count = source;
        fn last(x: [u32; 4]) -> u32 { x[3] }
        fn tap(_x: u32, seen: &mut u32 = 0) { *seen += 1; }
        source -> last -> y;
        source -> tap;
    }

    graph Nests(tapped: Count, key: Count, other: Count) {
        let tapped: Tapped = Tapped::new(tapped);
        let keyed: Keyed = Keyed::new(key);
        let other: Count = other;
        #[weight(20)] fn keep(x: u32, _other: u32, seen: &mut Vec<u32> = Vec::new()) { seen.push(x); }
        tapped -> keyed -> keep.0;
        other -> keep.1;
    }

    graph Packets(from: Receiver<u32>, seen: Arc<AtomicU64>) {
        let live: Live = Live(from);
        let file: Count = count(u32::MAX, false);
        #[weight(20)] fn check(x: [u32; 3], index: u32, seen: &Arc<AtomicU64> = seen) {
            assert_eq!(x[2], 3 * index);
            seen.fetch_add(1, Relaxed);
        }
        live -> check.x;
        file -> check.index;
    }

    graph Middle(bad: u32) {
        #[weight(10)] fn numbers(next: &mut u32 = 0) -> u32 { *next += 1; *next }
        #[weight(30)] fn pass(x: u32, bad: u32 = bad) -> Result<u32, &'static str> { if x == bad { Err("bad") } else { Ok(x) } }
        #[weight(10)] fn keep(x: u32, seen: &mut Vec<u32> = Vec::new()) { seen.push(x); }
        numbers -> pass -> keep;
    }
}

#[test]
fn a_failure_counts_only_before_the_end_and_all_before_it_arrives() {
    // `a` gives two tokens for each of `b`.
    let cases = [
        ((41, true), (50, false), 20, Some("a")),
        ((41, true), (20, false), 20, None),
        ((40, true), (20, false), 20, None),
        ((40, false), (20, true), 20, None),
        ((41, false), (20, true), 20, Some("b")),
        ((40, true), (20, true), 20, Some("a")),
        ((0, true), (9, false), 0, Some("a")),
    ];
    for (schedule, (a, b, len, failed)) in
        schedules().into_iter().flat_map(|it| cases.map(|case| (it, case)))
    {
        let mut graph = under(schedule, Two::new(count(a.0, a.1), count(b.0, b.1)));
        let error = graph.run().err();
        assert_eq!(error.as_ref().and_then(|it| it.block()), failed, "{schedule:?} {a:?} {b:?}");
        assert!(graph.blocks().keep.seen.iter().copied().eq((1..=len).map(|n| 2 * n)));
    }
}

#[test]
fn process_and_push_give_the_output_from_before_a_failure() {
    let expected: Vec<u32> = (101..=133).collect();
    for schedule in schedules() {
        let mut y = [0; 50];
        let error =
            under(schedule, Keyed::new(count(33, true))).process(&[100; 50], &mut y).unwrap_err();
        assert_eq!((error.kind(), &y[..error.written()[0]]), (ErrorKind::Block, &expected[..]));

        let mut y = Vec::new();
        let mut graph = under(schedule, Keyed::new(count(33, true)));
        let error = graph.push(&[100; 50], |out| y.extend_from_slice(out)).unwrap_err();
        assert_eq!((error.block(), &y), (Some("key"), &expected));
        assert_eq!(graph.finish(|_| {}).unwrap_err().kind(), ErrorKind::Poisoned);
    }
}

#[test]
fn nested_sources_end_and_fail_where_flat_ones_would() {
    // The lengths and failures of the three sources; then the iterations, the tapped tokens and the error.
    let cases = [
        ([(403, false), (99, false), (10, false)], 10, 40, None),
        ([(43, false), (99, false), (10, false)], 10, 40, None),
        ([(43, false), (99, false), (11, false)], 10, 43, None),
        ([(43, true), (99, false), (11, false)], 10, 43, Some("tapped.source")),
        ([(43, true), (99, false), (10, false)], 10, 40, None),
        ([(403, false), (12, false), (99, false)], 12, 48, None),
        ([(403, false), (12, true), (99, false)], 12, 48, Some("keyed.key")),
        ([(48, false), (12, true), (99, false)], 12, 48, None),
    ];
    for schedule in schedules() {
        for (sources, len, tapped, failed) in cases {
            let [a, b, c] = sources.map(|(len, fails)| count(len, fails));
            let mut graph = under(schedule, Nests::new(a, b, c));
            let error = graph.run().err();
            let blocks = graph.blocks();
            assert_eq!(
                error.as_ref().and_then(|it| it.block()),
                failed,
                "{schedule:?} {sources:?}"
            );
            assert_eq!(blocks.tapped.blocks().tap.seen, tapped, "{schedule:?} {sources:?}");
            assert!(blocks.keep.seen.iter().copied().eq((1..=len).map(|n| 5 * n)));
        }
    }
}

#[test]
fn whole_iterations_of_a_live_source_do_not_wait_for_more() {
    without_hanging(|| {
        for schedule in schedules() {
            let (send, receive) = mpsc::channel();
            let seen = Arc::<AtomicU64>::default();
            let mut graph = under(schedule, Packets::new(receive, seen.clone()));
            let handle = graph.handle();
            let running = thread::spawn(move || graph.run().unwrap());
            let mut total = 0;
            for packet in [2, 1, 4, 100, 1, 5] {
                (total + 1..=total + packet).for_each(|token| send.send(token).unwrap());
                total += packet;
                until(|| seen.load(Relaxed) == u64::from(total / 3));
            }
            handle.stop();
            let report = running.join().unwrap();
            assert_eq!((report.outcome(), report.iterations()), (Outcome::Stopped, 37));
        }
    });
}

#[test]
fn the_latency_from_a_source_that_must_fill_a_frame_includes_the_batch() {
    sdf_graph! {
        graph Waits {
            fn source(#[stop] _stop: &Stop) -> Option<u8> { None }
            fn sink(_x: u8) {}
            source -> sink;
        }
    }
    assert_eq!((Waits::PLAN.batch(), Waits::PLAN.latency("source", "sink").tokens()), (1, 1));
    assert_eq!(Packets::PLAN.latency("live", "check").tokens(), 3);
    let graph = under(
        Scheduling::new(Schedule::Sequential).batch(7),
        Two::new(count(0, false), count(0, false)),
    );
    assert_eq!(graph.plan().latency("a", "keep").tokens(), 14);
}

#[test]
fn the_frames_before_a_failure_in_the_middle_are_complete() {
    without_hanging(|| {
        for schedule in schedules() {
            let mut graph = under(schedule, Middle::new(100));
            assert_eq!(graph.run().unwrap_err().block(), Some("pass"));
            let seen = &graph.blocks().keep.seen;
            let batch = usize::try_from(graph.plan().batch()).unwrap();
            assert!((99 / batch * batch..100).contains(&seen.len()), "{schedule:?} {}", seen.len());
            assert!(seen.iter().zip(1..).all(|(&token, number)| token == number));
        }
    });
}
