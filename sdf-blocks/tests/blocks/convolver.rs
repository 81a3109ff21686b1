use sdf_blocks::Convolver;
use sdf_core::Graph;

use crate::checker::{Check, Exact, assert_close, assert_same_bits, at_each_level, exact, noise};
use crate::naive::convolve;

/// Taps that are zero but for some at the ends of partitions, and a few between.
fn echoes(len: usize) -> Vec<f32> {
    let is_kept = |n: usize| n.is_multiple_of(397) || (n + 1) % 512 < 2 || n == 64 || n == len - 1;
    let taps = noise::<f32>(2, len).into_iter().enumerate();
    taps.map(|(n, tap)| if is_kept(n) { tap } else { 0.0 }).collect()
}

fn check(taps: &[f32], longest: usize) {
    Check::slices(|| Convolver::new(taps), |convolver, x, y| convolver.fire(x, y))
        .longest(longest)
        .in_graph()
        .against(3e-5, |x| convolve(taps, x));
}

#[test]
fn taps_that_end_around_each_partition() {
    for len in [0, 1, 63, 64, 65, 128, 129] {
        check(&noise(2, len), 30);
    }
    for len in [512, 513, 1100] {
        check(&noise(2, len), 66);
    }
}

#[test]
fn long_taps_in_calls_of_any_length() {
    let taps = echoes(13_000);
    let x = noise::<f32>(1, 18_000);
    let mut expected = vec![Exact::ZERO; x.len()];
    for (delay, &tap) in taps.iter().enumerate().filter(|&(_, &tap)| tap != 0.0) {
        for (y, &x) in expected[delay..].iter_mut().zip(&x) {
            y.re += f64::from(tap) * f64::from(x);
        }
    }
    at_each_level(|_| {
        let [whole, cut] = [x.len(), 37].map(|call| {
            let mut convolver = Convolver::new(&taps);
            let mut y = vec![f32::NAN; x.len()];
            x.chunks(call).zip(y.chunks_mut(call)).for_each(|(x, y)| convolver.fire(x, y));
            y
        });
        assert_close(&whole, &expected, 1e-5, "one call");
        assert_same_bits(&cut, &whole, "short calls");
    });
}

/// This has more long partitions than there are ticks to spread them over.
#[test]
fn the_answer_to_an_impulse_is_six_seconds_of_taps() {
    let taps = noise::<f32>(2, 67 * 4096 + 1);
    let mut x = vec![0.0; taps.len()];
    x[0] = 1.0;
    let mut y = vec![0.0; taps.len()];
    Convolver::new(&taps).fire(&x, &mut y);
    assert_close(&y, &exact(&taps), 1e-5, "the answer");
}

#[test]
fn a_nan_leaves_again() {
    let taps = echoes(4097);
    let mut x = vec![1.0; taps.len() + 8192 + 64];
    x[0] = f32::NAN;
    let mut y = vec![0.0; x.len()];
    Convolver::new(&taps).fire(&x, &mut y);
    assert!(y[taps.len() + 8192..].iter().all(|y| y.is_finite()));
}

sdf_core::sdf_graph! {
    graph Room(taps: &[f32]) {
        input x: f32;
        output y: f32;
        let convolver: Convolver = Convolver::new(taps);
        x -> convolver -> y;
    }
}

#[test]
fn the_group_delay_is_the_middle_or_the_largest_tap() {
    let delay = |taps: &[f32]| Room::new(taps).group_delay("x", "y");
    assert_eq!(delay(&[]), 0.0);
    assert_eq!(delay(&[2.0, 1.0, 1.0, 2.0]), 1.5);
    assert_eq!(delay(&[1.0, 0.0, -1.0]), 1.0);
    assert_eq!(delay(&[0.5, -2.0, 1.0, 2.0, 0.0]), 1.0);
}

#[test]
fn reset_gives_a_new_filter_and_nothing_allocates() {
    let taps = noise::<f32>(2, 8200);
    let x = noise::<f32>(1, 8301);
    at_each_level(|_| {
        let mut room = Room::new(&taps);
        let mut first = vec![0.0; x.len()];
        let mut second = first.clone();
        let counted = allocation_counter::measure(|| {
            room.process(&x, &mut first).unwrap();
            room.reset();
            room.process(&x, &mut second).unwrap();
        });
        assert_eq!(counted.count_total, 0);
        assert_same_bits(&second, &first, "after a reset");
    });
}

#[test]
fn new_taps_meet_the_input_so_far() {
    const CHANGE: usize = 4200;
    let taps = echoes(13_000);
    let x = noise::<f32>(1, CHANGE + 8192 + 500);
    let mut y = vec![0.0; x.len()];
    let mut convolver = Convolver::new(&noise(3, taps.len()));
    convolver.fire(&x[..CHANGE], &mut y[..CHANGE]);
    assert!(convolver.set_taps(&taps[1..]).is_err());
    let counted = allocation_counter::measure(|| convolver.set_taps(&taps).unwrap());
    assert_eq!(counted.count_total, 0);
    convolver.fire(&x[CHANGE..], &mut y[CHANGE..]);

    for n in CHANGE + 8192..x.len() {
        let products = taps.iter().zip(x[..=n].iter().rev());
        let expected: f64 = products.map(|(&tap, &x)| f64::from(tap) * f64::from(x)).sum();
        assert!((f64::from(y[n]) - expected).abs() < 1e-3, "sample {n}");
    }
}
