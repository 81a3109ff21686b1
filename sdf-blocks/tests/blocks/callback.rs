use std::convert::Infallible;

use sdf_blocks::{CallbackAdapter, CallbackError, Fir, Interpolator};

use crate::checker::Check;

#[test]
fn any_sizes_give_the_output_at_a_fixed_latency() {
    for iteration in [1, 2, 7, 64, 200] {
        let reverse = move |x: &[f32], y: &mut [f32]| {
            assert!(!x.is_empty() && x.len().is_multiple_of(iteration));
            y.copy_from_slice(x);
            y.chunks_mut(iteration).for_each(<[_]>::reverse);
            Ok::<(), Infallible>(())
        };
        assert_eq!(CallbackAdapter::<f32>::new(iteration as u64, 1).latency(), iteration - 1);
        let make = || CallbackAdapter::new(iteration as u64, 1);
        Check::slices(make, move |adapter, x, y| adapter.process(x, y, reverse).unwrap()).against(
            0.0,
            |x| {
                let reversed = x.chunks_exact(iteration).flat_map(|x| x.iter().rev().copied());
                std::iter::repeat_n(0.0.into(), iteration - 1)
                    .chain(reversed)
                    .take(x.len())
                    .collect()
            },
        );
    }
}

#[test]
fn interleaved_channels_keep_their_places() {
    for (iteration, channels, latency) in [(1, 2, 0), (2, 2, 0), (8, 2, 3), (3, 2, 2), (4, 6, 1)] {
        let copy = |x: &[u16], y: &mut [u16]| {
            assert!(x.len().is_multiple_of(iteration));
            y.copy_from_slice(x);
            Ok::<(), Infallible>(())
        };
        let mut adapter = CallbackAdapter::new(iteration as u64, channels);
        let (x, mut y): (Vec<u16>, _) =
            ((1..).take(45 * channels).collect(), vec![0; 45 * channels]);
        let mut start = 0;
        for end in (0..10).map(|frames| channels * frames * (frames + 1) / 2) {
            adapter.process(&x[start..end], &mut y[start..end], copy).unwrap();
            start = end;
        }
        assert_eq!(adapter.latency(), latency);
        assert_eq!(y, [&vec![0; latency * channels], &x[..(45 - latency) * channels]].concat());
        assert!(adapter.process(&x[..1], &mut y[..1], copy).is_err());
    }
}

#[test]
fn faults_reach_the_caller() {
    let mut adapter = CallbackAdapter::<u8>::new(2, 1);
    let fail = |_: &[u8], _: &mut [u8]| Err("broken");
    let lengths = CallbackError::Lengths { input: 3, output: 2 };
    assert_eq!(adapter.process(&[0; 3], &mut [0; 2], fail), Err(lengths));
    assert_eq!(adapter.process(&[0; 2], &mut [0; 2], fail), Err(CallbackError::Graph("broken")));
    assert_eq!(adapter.process(&[0], &mut [0], fail), Ok(()));
}

sdf_core::sdf_graph! {
    graph Narrow {
        input x: f32;
        output y: f32;
        let down: Fir<f32, 4> = Fir::new(&[0.25; 40]);
        let up: Interpolator<f32, 4> = Interpolator::new(&[1.0; 40]);
        x -> down -> up -> y;
    }
}

#[test]
fn callbacks_allocate_nothing_from_the_first_on() {
    let (mut graph, mut adapter) = (Narrow::new(), CallbackAdapter::new(4, 1));
    let (x, mut y) = (vec![1.0; 20_000], vec![0.0; 20_000]);
    let counted = allocation_counter::measure(|| {
        for len in [1, 64, 3, 0, 441, 20_000, 7] {
            adapter.process(&x[..len], &mut y[..len], |x, y| graph.process(x, y)).unwrap();
        }
    });
    assert_eq!((counted.count_total, y[0]), (0, 100.0));
}
