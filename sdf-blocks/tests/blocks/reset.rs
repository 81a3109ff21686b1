//! The resets that the checker does not reach: sources, sinks, wrappers and what stands between graphs.

use std::ops::Range;
use std::time::Duration;

use sdf_blocks::{
    Agc, Awgn, Clock, Complex32, Deadline, Fir, FrameFinder, GmskDemod, GmskMod, IterSource,
    OnMiss, OnePole, Pacer, Padded, Pll, Polyphase, SliceSink, SliceSource, Smoother, Source,
    Switch, SymbolTiming, VecSink,
};
use sdf_core::{Filter, Graph, Stop, sdf_graph};

use crate::checker::{Alone, Token, assert_same_bits, at_each_level, noise, without_heap};
use crate::realtime::Manual;

/// Checks that `used` is like `new` once it has run and been reset.
#[track_caller]
fn assert_resets<In: Token, Out: Token, B: Filter<In, Out>>(used: B, new: B) {
    let x = noise::<In>(1, 7);
    let run = |graph: &mut Alone<In, Out, B>| {
        let mut y = Vec::new();
        graph.push(&x, |more| y.extend_from_slice(more)).unwrap();
        y
    };
    let mut used = Alone::new(used);
    run(&mut used);
    without_heap(|| used.reset());
    assert_same_bits(&run(&mut used), &run(&mut Alone::new(new)), "after a reset");
}

sdf_graph! {
    graph NoisyLink {
        input bits: u8;
        output soft: f32;
        let modulate: GmskMod<4> = GmskMod::new(0.3);
        let channel: Awgn<Complex32> = Awgn::new(7, 0.1);
        let demodulate: GmskDemod<4> = GmskDemod::new();
        bits -> modulate -> channel -> demodulate -> soft;
    }

    graph Playback<'a, S: Source<Token = u8>>(source: S, space: &'a mut [u8]) {
        let source: Padded<S> = Padded::new(source, 1).to_multiple_of(4);
        let vec: VecSink<u8> = VecSink::new();
        let slice: SliceSink<'a, u8> = SliceSink::new(space);
        source -> vec;
        source -> slice;
    }

    graph Fader {
        input x: f32;
        output y: f32;
        let knob: Smoother = Smoother::new(1.0, 100);
        fn scale(x: f32, gain: f32) -> f32 { x * gain }
        x -> scale.x;
        knob -> scale.gain;
        scale -> y;
    }

    graph Either<B: Filter<f32, f32>>(second: B) {
        input x: f32;
        output y: f32;
        fn is_positive(x: f32) -> bool { x > 0.0 }
        let switch: Switch<f32, f32, Fir<f32>, B> = Switch::new(Fir::new(&[1.0, 2.0]), second);
        x -> switch.x;
        x -> is_positive -> switch.select;
        switch -> y;
    }
}

#[test]
fn a_modem_and_its_noise() {
    assert_resets(NoisyLink::new(), NoisyLink::new());
}

#[test]
fn parameters_stay_as_they_were_set() {
    let mut agc = Agc::<f32>::new(1.0, 0.5, 10.0);
    agc.set_target(2.0);
    agc.set_alpha(1e-5);
    assert_resets(agc, Agc::new(2.0, 1e-5, 10.0));

    let mut pll = Pll::new(0.1, 0.01);
    pll.set_frequency(0.2);
    pll.set_bandwidth(0.02);
    assert_resets(pll, Pll::new(0.2, 0.02));

    let mut fader = Fader::new();
    fader.blocks_mut().knob.set_target(3.0);
    fader.reset();
    let mut y = [0.0];
    fader.process(&[2.0], &mut y).unwrap();
    assert_eq!(y, [6.0]);
}

#[test]
fn sources_and_sinks_start_again() {
    let mut space = [9; 8];
    let mut graph = Playback::new(Padded::new(SliceSource::new(vec![1, 2, 3]), 1), &mut space);
    for _ in 0..2 {
        graph.run().unwrap();
        assert_eq!(graph.blocks().vec.tokens(), [1, 2, 3, 0, 0, 0, 0, 0]);
        assert_eq!(graph.blocks().slice.tokens(), [1, 2, 3, 0, 0, 0, 0, 0]);
        without_heap(|| graph.reset());
    }
}

/// Has state, and no way to forget it.
struct Total(f32);

#[sdf_core::block]
impl Total {
    fn fire(&mut self, x: f32) -> f32 {
        self.0 += x;
        self.0
    }
}

#[test]
fn wrappers_can_be_reset_if_what_they_hold_can() {
    at_each_level(|_| {
        assert_resets(Either::new(OnePole::new(0.1)), Either::new(OnePole::new(0.1)))
    });

    const { assert!(!Either::<Total>::CAN_RESET) };
    const { assert!(!Alone::<f32, f32, Deadline<f32, f32, Total, Ticking>>::CAN_RESET) };
    const { assert!(!Playback::<Padded<IterSource<Range<u8>>>>::CAN_RESET) };
    // They still run, and a source can still be a trait object.
    Either::new(Total(0.0)).process(&[1.0], &mut [0.0]).unwrap();
    Playback::new(IterSource::new(0..3), &mut [0; 4]).run().unwrap();
    let _: &dyn Source<Token = u8> = &IterSource::new(0..3);
}

/// A second passes whenever it is read.
#[derive(Default)]
struct Ticking(std::cell::Cell<u64>);

impl Clock for Ticking {
    fn now(&self) -> Duration {
        Duration::from_secs(self.0.replace(self.0.get() + 1))
    }

    fn sleep(&self, _: Duration) {}

    fn restart(&mut self) {
        self.0.set(0);
    }
}

#[test]
fn a_deadline_starts_its_count_and_its_clock_again() {
    // Frame n is due at n / 2 seconds and done at n - 1, so from the fifth on they miss.
    let bound = Duration::from_secs(1);
    let make = || {
        Deadline::new(
            Fir::<f32>::new(&[0.0, 1.0]),
            2.0,
            bound,
            OnMiss::Replace(-1.0),
            Ticking::default(),
        )
    };
    let mut graph = Alone::new(make());
    assert_eq!(graph.group_delay("x", "y"), 1.0);
    for _ in 0..2 {
        let mut y = [0.0; 6];
        graph.process(&[1.0; 6], &mut y).unwrap();
        let deadline = &graph.blocks().block;
        assert_eq!(y, [0.0, 1.0, 1.0, 1.0, -1.0, -1.0]);
        assert_eq!([deadline.misses(), deadline.lateness().frames()], [2, 6]);
        assert_eq!(deadline.lateness().probability(2 * bound), 1.0);
        without_heap(|| graph.reset());
    }
}

#[test]
fn a_pacer_starts_its_count_again() {
    let time = std::cell::Cell::default();
    let mut pacer = Pacer::new(1.0, Manual(&time));
    pacer.fire(&Stop::default(), &[0u8; 5], &mut [0; 5]);
    pacer.set_rate(2.0);
    pacer.reset();
    time.set(Duration::ZERO);
    pacer.fire(&Stop::default(), &[0; 2], &mut [0; 2]);
    assert_eq!(time.get(), Duration::from_secs(1));
}

#[cfg(feature = "std")]
#[test]
fn the_system_clock_restarts_when_a_clone_is_next_read() {
    let mut clock = sdf_blocks::SystemClock::default();
    let clone = clock.clone();
    clone.now();
    without_heap(|| clock.restart());
    assert_eq!(clone.now(), Duration::ZERO);
}

/// Checks that the output for `x` is the same after a reset, which cuts a stream short.
#[track_caller]
fn assert_forgets<B>(
    mut between: B,
    x: &[Complex32],
    push: fn(&mut B, &[Complex32], &mut Vec<Complex32>),
    reset: fn(&mut B),
) {
    at_each_level(|_| {
        let [first, second] = [(); 2].map(|()| {
            let mut y = Vec::new();
            push(&mut between, x, &mut y);
            without_heap(|| reset(&mut between));
            y
        });
        assert!(!first.is_empty());
        assert_same_bits(&second, &first, "after a reset");
    });
}

#[test]
fn what_stands_between_graphs() {
    let x = noise::<Complex32>(1, 9001);
    assert_forgets(SymbolTiming::new(), &x, SymbolTiming::push, SymbolTiming::reset);
    assert_forgets(
        Polyphase::new(3, 2, &[1.0; 20]).unwrap(),
        &x[..101],
        Polyphase::push,
        Polyphase::reset,
    );
    let two_preambles = [&x[..80], &x[..64]].concat();
    assert_forgets(
        FrameFinder::new(&x[..64], 70),
        &two_preambles,
        FrameFinder::push,
        FrameFinder::reset,
    );
}
