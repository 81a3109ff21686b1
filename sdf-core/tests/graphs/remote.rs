//! Updates from other threads.

use std::{
    sync::{Arc, mpsc},
    thread,
};

use sdf_core::{ErrorKind, Graph, Outcome, Remote, sdf_graph};

use crate::{
    Fir,
    endings::{schedules, under},
    faults::without_hanging,
    stream,
};

sdf_graph! {
    graph Knobs {
        input x: u32;
        output y: u32;
        #[weight(10)]
        fn add(pair: [u32; 2], offset: u32 = 0) -> u32 { pair[0] + offset }
        #[weight(10)]
        fn scale(x: u32, gain: u32 = 1, count: &mut u32 = 0) -> u32 { *count += 1; x * gain }
        x -> add -> delay(3) -> scale -> y;
    }

    graph Endless {
        fn level(level: u32 = 0, left: &mut u64 = u64::MAX) -> Option<u32> {
            *left = left.checked_sub(1)?;
            Some(level)
        }
        #[weight(10)]
        fn negate(x: u32, level: u32 = 0) -> u32 { x ^ level }
        fn keep(x: u32, seen: &mut Vec<u32> = Vec::new(), all: bool = false) {
            assert!(all || x == 0, "both knobs turn between the same two iterations");
            seen.extend(all.then_some(x));
        }
        level -> negate -> keep;
    }

    graph Outer(inner: Knobs) {
        input x: u32;
        output y: u32;
        let inner: Knobs = inner;
        x -> inner -> y;
    }

    graph Filtered {
        input x: f32;
        output y: f32;
        let filter: Fir = Fir { taps: vec![1.0] };
        x -> filter -> y;
    }

    graph Borrows<'a>(seen: &'a mut Vec<u8>) {
        input x: u8;
        fn keep(x: u8, seen: &'a mut Vec<u8> = seen, offset: u8 = 0) { seen.push(x + offset); }
        x -> keep;
    }
}

static_assertions::assert_impl_all!(Remote<Knobs>: Send, Sync, Clone);

#[test]
fn a_timed_update_lands_on_its_iteration_under_every_schedule() {
    let offset = |n: u32| if n >= 41 { 100 } else { 0 };
    let gain = |n: u32| [1, 5, 7][usize::from(n >= 13) + usize::from(n >= 14)];
    let expected: Vec<u32> =
        (0..200).map(|n| gain(n) * n.checked_sub(3).map_or(0, |m| 1 + offset(m))).collect();
    for schedule in schedules() {
        for chunk in [1, 7, 400] {
            let mut graph = under(schedule, Knobs::new());
            let remote = graph.remote();
            remote.update_at(41, |blocks| blocks.add.offset = 100).unwrap();
            remote.update_at(14, |blocks| blocks.scale.gain = 6).unwrap();
            remote.update_at(13, |blocks| blocks.scale.gain = 5).unwrap();
            remote.update_at(14, |blocks| blocks.scale.gain += blocks.scale.count - 13).unwrap();
            assert_eq!(stream!(graph, [1; 400], chunk), expected, "{schedule:?} {chunk}");
        }
    }
}

#[test]
fn a_source_is_not_read_past_a_timed_update() {
    for schedule in schedules() {
        let mut graph = under(schedule, Endless::new());
        graph.blocks_mut().keep.all = true;
        graph.remote().update_at(17, |blocks| blocks.level.level = 1).unwrap();
        graph.run_for(100).unwrap();
        let expected = (0..100).map(|n| u32::from(n >= 17));
        assert!(graph.blocks().keep.seen.iter().copied().eq(expected), "{schedule:?}");
    }
}

#[test]
fn updates_reach_a_running_graph_with_no_block_firing() {
    without_hanging(|| {
        for schedule in schedules() {
            let mut graph = under(schedule, Endless::new());
            let remote = graph.remote();
            let running = thread::spawn(move || graph.run().unwrap());
            let (done, told) = mpsc::channel();
            for level in 1..20 {
                let done = done.clone();
                let turn = move |blocks: &mut <Endless as Graph>::Blocks| {
                    blocks.level.level = level;
                    blocks.negate.level = level;
                    done.send(level).unwrap();
                };
                remote.update(turn).unwrap();
                assert_eq!(told.recv(), Ok(level));
            }
            remote.update(|blocks| blocks.level.left = 0).unwrap();
            assert_eq!(running.join().unwrap().outcome(), Outcome::Ended);
        }
    });
}

#[test]
fn late_updates_run_in_the_order_sent() {
    let mut graph = Knobs::new();
    let remote = graph.remote();
    graph.process(&[1; 20], &mut [0; 10]).unwrap();
    remote.update_at(7, |blocks| blocks.scale.gain = 2).unwrap();
    remote.update(|blocks| blocks.scale.gain += 1).unwrap();
    remote.update_at(3, |blocks| blocks.scale.gain *= 10).unwrap();
    assert_eq!(stream!(graph, [1; 2], 2), [30]);
}

#[test]
fn a_full_queue_and_a_graph_that_is_gone_are_errors() {
    let mut graph = Knobs::new();
    let remote = graph.remote();
    let owned = Arc::new(());
    let send = || {
        let owned = owned.clone();
        remote.update(move |_| assert!(Arc::strong_count(&owned) > 1))
    };
    (0..1024).for_each(|_| send().unwrap());
    assert_eq!(send().unwrap_err().kind(), ErrorKind::Full);
    graph.process(&[], &mut []).unwrap();
    assert_eq!(Arc::strong_count(&owned), 1025, "the graph drops no closure");
    send().unwrap();
    assert_eq!(Arc::strong_count(&owned), 2);

    let outer = Outer::new(graph);
    assert_eq!(send().unwrap_err().kind(), ErrorKind::Gone);
    drop(outer);
    assert_eq!(send().unwrap_err().kind(), ErrorKind::Gone);
    assert_eq!(Arc::strong_count(&owned), 1);
}

#[test]
fn reset_runs_the_updates_that_are_due_and_drops_the_rest() {
    let mut graph = Knobs::new();
    let remote = graph.remote();
    remote.update(|blocks| blocks.scale.gain = 2).unwrap();
    remote.update_at(4, |blocks| blocks.scale.gain = 9).unwrap();
    graph.reset();
    remote.update_at(5, |blocks| blocks.scale.gain = 3).unwrap();
    assert_eq!(stream!(graph, [1; 12], 12), [0, 0, 0, 2, 2, 3]);
}

#[test]
fn an_update_that_grows_a_history_is_an_error_that_another_can_undo() {
    let mut graph = Filtered::new();
    let remote = graph.remote();
    remote.update(|blocks| blocks.filter.taps.push(1.0)).unwrap();
    assert_eq!(graph.process(&[1.0], &mut [0.0]).unwrap_err().block(), Some("filter"));
    remote.update(|blocks| blocks.filter.taps.truncate(1)).unwrap();
    graph.process(&[1.0], &mut [0.0]).unwrap();
}

#[test]
fn what_a_graph_borrows_can_be_read_before_it_is_dropped() {
    let mut seen = Vec::new();
    let mut graph = Borrows::new(&mut seen);
    graph.remote().update_at(1, |blocks| blocks.keep.offset = 10).unwrap();
    graph.process(&[1, 2], ()).unwrap();
    assert_eq!(seen, [1, 12]);
}
