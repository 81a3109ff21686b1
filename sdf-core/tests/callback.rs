//! The graph's thread neither allocates nor frees in a callback, an update or a reset.

#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    mem, thread,
};

use sdf_core::{Graph, Schedule, Scheduling, sdf_graph};

struct Counting;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: it passes everything on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's layout is passed on as it is.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the memory came from the system's allocator, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

sdf_graph! {
    graph Voice(len: usize) {
        input x: f32;
        output y: f32;
        #[weight(9)]
        fn filter(#[rate(2)] #[history(40)] x: &[f32], #[rate(2)] y: &mut [f32]) {
            y.copy_from_slice(&x[..y.len()]);
        }
        #[weight(2)]
        fn mix(x: f32, late: f32, recent: &mut [f32] = vec![1.0; len]) -> f32 {
            recent.rotate_left(1);
            recent[0] = x + 0.5 * late;
            recent[1]
        }
        x -> filter -> mix.x;
        mix -> delay(len, at_least = 1) -> mix.late;
        mix -> y;
    }

    graph PlugIn {
        #[ports(2)]
        input x: f32;
        output y: f32;
        let voices: [Voice; 2] = [Voice::new(3), Voice::new(70)];
        #[weight(1)]
        fn mix(#[ports(2)] x: [&[f32]; 2], #[rate(1)] y: &mut [f32], gains: &[f32] = [1.0; 2], turns: u32 = 0) {
            let _ = turns;
            (0..y.len()).for_each(|n| y[n] = gains[0] * x[0][n] + gains[1] * x[1][n]);
        }
        x[..] -> delay(2, [0.5, 0.25]) -> voices[..] -> mix[..] -> y;
    }
}

#[test]
fn while_another_thread_turns_knobs() {
    const TURNS: u32 = 200;
    let schedules =
        [Schedule::Sequential, Schedule::Memory, Schedule::Otac, Schedule::Relay, Schedule::Paps];
    for schedule in schedules {
        let mut graph = PlugIn::new();
        graph.set_schedule(Scheduling::new(schedule).cores(2).batch(4)).unwrap();
        let remote = graph.remote();
        let knobs = thread::spawn(move || {
            for turn in 0..TURNS {
                let mut gains = vec![turn as f32; 2];
                let mut voice = Voice::new(3 + turn as usize);
                let change = move |blocks: &mut <PlugIn as Graph>::Blocks| {
                    mem::swap(&mut blocks.mix.gains, &mut gains);
                    mem::swap(&mut blocks.voices[1], &mut voice);
                    blocks.mix.turns += 1;
                };
                remote.update(change).unwrap();
                remote.update_at(u64::from(turn) + 7, |blocks| blocks.mix.gains[0] = 0.0).unwrap();
                thread::yield_now();
            }
        });
        let x = [0.25; 64];
        let mut y = [0.0; 64];
        let before = CALLS.get();
        let mut callbacks = 0;
        while graph.blocks().mix.turns < TURNS || callbacks < 20 {
            graph.process([&x; 2], &mut y).unwrap();
            callbacks += 1;
            if callbacks % 5 == 0 {
                graph.push([&x[..3]; 2], |_| {}).unwrap();
                graph.reset();
            }
        }
        assert_eq!(CALLS.get() - before, 0, "{schedule}");
        knobs.join().unwrap();

        graph.handle().stop();
        graph.process([&x; 2], &mut y).unwrap_err();
        let before = CALLS.get();
        graph.reset();
        assert_eq!(CALLS.get() - before, 0, "{schedule}, after a stop");
    }
}
