//! `SymbolTiming` at the end of a stream.

use std::f64::consts::FRAC_PI_4;

use proptest::prelude::*;
use sdf_blocks::{Complex32, SymbolTiming};

use crate::checker::seeded;

/// The symbols found in a wave of alternating ones, which peak at `offset` and every 4 samples on.
fn symbols(len: usize, offset: f64, chunk: usize) -> Vec<Complex32> {
    let sample = |n: usize| Complex32::from(((n as f64 - offset) * FRAC_PI_4).cos() as f32);
    let wave: Vec<_> = (0..len).map(sample).collect();
    let mut timing = SymbolTiming::new();
    let mut symbols = Vec::new();
    wave.chunks(chunk).for_each(|chunk| timing.push(chunk, &mut symbols));
    timing.finish(&mut symbols);
    timing.finish(&mut symbols);
    symbols
}

#[test]
fn no_samples_give_no_symbols() {
    assert!(symbols(0, 0.5, 1).is_empty());
    assert_eq!(symbols(4096, 0.5, 4096).len(), 1024);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn each_peak_gives_one_symbol(len in 100..12_000usize, offset in 0.2..0.8, chunk in 1..3000usize) {
        let found = symbols(len, offset, chunk);
        prop_assert_eq!(found.len(), len.div_ceil(4));
        prop_assert!(found[1..found.len() - 1].iter().all(|symbol| symbol.norm() > 0.98));
    }
}
