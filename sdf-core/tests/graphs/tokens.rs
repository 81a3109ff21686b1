//! Tokens that borrow or have odd sizes, and graphs that are used again after a fault.

use std::{marker::PhantomData, panic};

use sdf_core::{ErrorKind, Graph, Replica, Stop, block, sdf_graph};

use crate::{endings::schedules, stream};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Word<'a>(&'a str);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(256))]
struct Aligned(u8);

#[derive(Debug)]
struct Trim;

#[block]
#[allow(clippy::needless_lifetimes)]
impl<'a> Trim {
    fn fire(&self, x: &'a str) -> &'a str {
        x.trim()
    }
}

/// Its lifetime is tied down by the iterator, and so need not be `'static`.
#[derive(Debug)]
struct Words<I>(I);

#[block]
impl<'a, I: Iterator<Item = &'a str>> Words<I> {
    fn fire(&mut self) -> Option<&'a str> {
        self.0.next()
    }
}

#[derive(Debug)]
struct Wide<T, const N: usize>(PhantomData<T>);

#[block]
impl<T: sdf_core::Token, const N: usize> Wide<T, N> {
    fn fire(&self, #[rate(1)] x: &[T], #[ports(N)] _more: [&[u8]; N], #[rate(1)] y: &mut [T]) {
        y.copy_from_slice(x);
    }
}

const fn lag() -> usize {
    1
}

sdf_graph! {
    graph Literals {
        input x: &str;
        output y: Option<&'_ str>;
        let trim: Trim = Trim;
        fn wrap(x: &&'static str) -> Word<'static> { Word(x) }
        #[allow(elided_lifetimes_in_paths, mismatched_lifetime_syntaxes)]
        fn unwrap(x: Word) -> Option<&str> { Some(x.0) }
        x -> trim -> delay(1, ["first"]) -> wrap -> unwrap -> y;
    }

    graph Split<'a>(text: &'a str) {
        output y: &'a str;
        let words: Words<std::str::Split<'a, char>> = Words(text.split(' '));
        let same: Wide<&'a str, 0> = Wide(PhantomData);
        words -> same -> y;
    }

    graph Odd {
        input x: Aligned;
        output y: Aligned;
        fn add(x: Aligned, back: &Aligned, _none: [(); 3]) -> (Aligned, [(); 3]) {
            assert!(std::ptr::from_ref(back).is_aligned());
            (Aligned(x.0 + back.0), [(); 3])
        }
        x -> add.x;
        add.0 -> delay(1) -> add.back;
        add.1 -> delay(3) -> add.2;
        add.0 -> y;
    }

    graph Shadowed(lag: fn() -> usize) {
        input x: usize;
        output y: usize;
        fn add(x: usize, term: usize = lag() + 16) -> usize { x + term }
        x -> delay(2, [7, 8]) -> delay(lag()) -> add -> y;
    }

    graph Strict {
        input x: u64;
        output y: u64;
        fn check(x: u64, strict: bool = true) -> Result<u64, &'static str> {
            assert!(x != 13 || !strict, "unlucky");
            if strict && x > 1 { Err("too large") } else { Ok(x) }
        }
        x -> delay(lag() - 1) -> check -> delay(2) -> y;
    }

    graph Flattens(inner: Strict) {
        input x: u64;
        output y: u64;
        #[flatten] let inner: Strict = inner;
        x -> delay(1) -> inner -> y;
    }

    graph Nests(inner: Strict) {
        input x: u64;
        output y: u64;
        let inner: Strict = inner;
        x -> inner -> y;
    }

    graph Sized {
        input x: u32;
        output y: u32;
        #[weight(50)]
        fn oldest(#[rate(1)] #[history(back)] x: &[u32], #[rate(1)] y: &mut [u32], #[scratch(len)] spare: &mut [u32], back: usize = 3, len: usize = 64) {
            spare.fill(0);
            assert_eq!((spare.len(), x.len()), (len, back + y.len()));
            y.copy_from_slice(&x[..y.len()]);
        }
        x -> oldest -> y;
    }

    graph Spare {
        input x: u32;
        output y: u32;
        #[weight(200)] fn copy(x: u32, #[scratch(len)] spare: &mut [u32], len: usize = 64) -> u32 { spare[len - 1] = x; spare[len - 1] }
        x -> copy -> y;
    }

    graph Needy {
        input x: u32;
        output y: u32;
        let stateful: Sized = Sized::new();
        let stateless: Spare = Spare::new();
        x -> stateful -> stateless -> y;
    }
}

#[test]
fn a_lifetime_that_is_left_out_is_static() {
    assert_eq!(
        stream!(Literals::new(), [" a", "b ", "c"], 2),
        [Some("first"), Some("a"), Some("b")]
    );
    let mut y = [""];
    Replica::new(&Trim).fire(&Stop::default(), &[" a "], &mut y).unwrap();
    assert_eq!(y, ["a"]);
}

#[test]
fn tokens_borrow_through_a_bound_and_past_an_array_of_no_ports() {
    let text = String::from("one two three");
    let mut y = [""; 3];
    Split::new(&text).process((), &mut y).unwrap();
    assert_eq!(y, ["one", "two", "three"]);
}

#[test]
fn tokens_may_be_empty_or_strictly_aligned() {
    assert_eq!(stream!(Odd::new(), [1, 2, 3, 4].map(Aligned), 3), [1, 3, 6, 10].map(Aligned));
}

#[test]
fn an_argument_cannot_change_the_length_of_a_delay() {
    assert_eq!(stream!(Shadowed::new(|| 0), [1, 1, 1, 1], 4), [16, 23, 24, 17]);
}

#[test]
fn flattening_takes_over_the_delays_of_a_graph_that_has_run_and_nothing_else() {
    let mut inner = Strict::new();
    inner.process(&[0, 1, 1], &mut [0; 3]).unwrap();
    assert_eq!(stream!(Flattens::new(inner), [0; 4], 4), [1, 1, 0, 0]);

    let mut inner = Strict::new();
    inner.process(&vec![2; 5000], &mut vec![0; 5000]).unwrap_err();
    assert_eq!(stream!(Flattens::new(inner), [1; 4], 4), [0, 0, 0, 1]);
}

#[test]
fn a_nested_graph_is_poisoned_with_its_parent_and_refused_once_it_is_over() {
    for bad in [2, 13] {
        let mut outer = Nests::new(Strict::new());
        let call = panic::AssertUnwindSafe(|| outer.process(&[bad; 300], &mut [0; 300]));
        assert!(!matches!(panic::catch_unwind(call), Ok(Ok(()))));
        let mut inner = std::mem::take(&mut outer.blocks_mut().inner);
        assert_eq!(inner.process(&[0], &mut [0]).unwrap_err().kind(), ErrorKind::Poisoned);

        let mut other = Nests::new(inner);
        assert_eq!(other.process(&[0], &mut [0]).unwrap_err().block(), Some("inner"));
        other.blocks_mut().inner = Strict::new();
        assert_eq!(stream!(other, [1, 0, 0], 1), [0, 0, 1]);
    }
}

#[test]
fn history_and_scratch_grow_back_in_nested_graphs_and_after_a_new_plan() {
    let x: Vec<u32> = (1..=300).collect();
    for schedule in schedules() {
        let mut graph = Needy::new();
        let mut y = vec![0; 300];
        let resize = |graph: &mut Needy, back, len| {
            let blocks = graph.blocks_mut();
            let oldest = &mut blocks.stateful.blocks_mut().oldest;
            (oldest.back, oldest.len) = (back, len);
            blocks.stateless.blocks_mut().copy.len = len;
        };
        resize(&mut graph, 1, 8);
        graph.set_schedule(schedule).unwrap();
        graph.rebalance();
        x.chunks(10).zip(y.chunks_mut(10)).for_each(|(x, y)| graph.process(x, y).unwrap());
        assert_eq!(y[1..], x[..299]);

        for (back, len) in [(4, 64), (3, 65)] {
            resize(&mut graph, back, len);
            assert_eq!(graph.process(&x, &mut y).unwrap_err().block(), Some("stateful.oldest"));
        }
        resize(&mut graph, 3, 64);
        graph.process(&x, &mut y).unwrap();
        assert_eq!((&y[..3], &y[3..]), (&x[297..], &x[..297]), "{schedule:?}");
    }
}

/// Traits on every type, with the names of methods that generated code calls.
mod hijack {
    #![allow(dead_code)]

    trait ByValue: Sized {
        fn write<W>(self, _: W) {}
        fn copy<W>(self, _: W) {}
        fn initial<W>(self, _: W) {}
        fn firings(self) -> usize {
            0
        }
        fn stop(self) {}
        fn plan(self) {}
        fn close(self) {}
    }

    impl<T> ByValue for T {}

    sdf_core::sdf_graph! {
        pub(super) graph Named {
            input x: u8;
            output y: usize;
            fn name(x: u8, #[stop] _stop: &sdf_core::Stop) -> &'static str { ["one", "three"][usize::from(x)] }
            fn len(name: &'static str) -> usize { name.len() }
            x -> name -> delay(1, ["four"]) -> len -> y;
        }
    }
}

#[test]
fn no_trait_of_the_user_takes_a_call_from_generated_code() {
    assert_eq!(stream!(hijack::Named::new(), [0, 1, 0], 3), [4, 3, 5]);
}
