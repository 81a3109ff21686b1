//! The blocks of a short-time Fourier transform, alone and together.

use sdf_blocks::design::Window;
use sdf_blocks::{Complex32, Frames, Gain, InverseRealFft, OverlapAdd, RealFft};
use sdf_core::Graph;

use crate::checker::{Check, Exact, assert_close, assert_same_bits, exact, noise};
use crate::naive::turn;

fn check_real_fft<const N: usize>(longest: usize) {
    let bins = N / 2 + 1;
    let twiddles: Vec<_> = (0..N).map(|n| turn(n as f64 / N as f64)).collect();

    let bin =
        |frame: &[Exact], k: usize| (0..N).map(|n| frame[n] * twiddles[n * k % N].conj()).sum();
    let make = RealFft::<N>::new;
    Check::slices(make, |fft, x, y| fft.fire(x, y, &mut vec![Complex32::I; fft.scratch()]))
        .rates(N, bins)
        .longest(longest)
        .in_graph()
        .against(3e-5, |x| {
            x.chunks(N).flat_map(|frame| (0..bins).map(move |k| bin(frame, k))).collect()
        });

    let sample = |frame: &[Exact], n: usize| {
        let mirrored = |k: usize| if k < bins { frame[k] } else { frame[N - k].conj() };
        Exact::from((0..N).map(|k| (mirrored(k) * twiddles[n * k % N]).re).sum::<f64>())
    };
    let make = InverseRealFft::<N>::new;
    Check::slices(make, |fft, x, y| fft.fire(x, y, &mut vec![Complex32::I; fft.scratch()]))
        .rates(bins, N)
        .longest(longest)
        .in_graph()
        .against(3e-5, |x| {
            x.chunks(bins).flat_map(|frame| (0..N).map(move |n| sample(frame, n))).collect()
        });
}

#[test]
fn real_fft_and_inverse() {
    check_real_fft::<1>(30);
    check_real_fft::<2>(30);
    check_real_fft::<6>(30);
    check_real_fft::<97>(3);
    check_real_fft::<256>(2);
}

/// The periodic Hann window of 7 samples.
fn hann(n: usize) -> f64 {
    0.5 - 0.5 * turn(n as f64 / 7.0).re
}

#[test]
fn frames() {
    Check::slices(|| Frames::<Complex32, 7, 3>::new(Window::Hann), |block, x, y| block.fire(x, y))
        .rates(3, 7)
        .history(4)
        .longest(30)
        .in_graph()
        .against(2e-7, |x| {
            let padded = [&[Exact::ZERO; 4], x].concat();
            (0..x.len() / 3 * 7).map(|n| padded[n / 7 * 3 + n % 7] * hann(n % 7)).collect()
        });
}

#[test]
fn overlap_add() {
    let make = || OverlapAdd::<Complex32, 7, 3>::new(Window::Hann).unwrap();
    Check::slices(make, |block, x, y| block.fire(x, y)).rates(7, 3).longest(30).in_graph().against(
        5e-7,
        |x| {
            let mut y = vec![Exact::ZERO; x.len() / 7 * 3 + 4];
            x.iter().enumerate().for_each(|(n, x)| y[n / 7 * 3 + n % 7] += x * hann(n % 7));
            let power = |n: usize| (n % 3..7).step_by(3).map(|k| hann(k).powi(2)).sum::<f64>();
            (0..y.len() - 4).map(|n| y[n] / power(n)).collect()
        },
    );
}

#[test]
fn windows_that_lose_samples_are_refused() {
    let refusal = |window| OverlapAdd::<f32, 8, 8>::new(window).unwrap_err().to_string();
    assert!(refusal(Window::Hann).starts_with("the hop is 8"));
    assert!(refusal(Window::Kaiser(f64::NAN)).starts_with("the window is Kaiser(NaN)"));
}

sdf_core::sdf_graph! {
    graph Stft<const N: usize, const HOP: usize>(window: Window) {
        input x: f32;
        output y: f32;

        let frames: Frames<f32, N, HOP> = Frames::new(window);
        let forward: RealFft<N> = RealFft::new();
        let inverse: InverseRealFft<N> = InverseRealFft::new();
        let overlap: OverlapAdd<f32, N, HOP> = OverlapAdd::new(window).unwrap();
        let scale: Gain<f32> = Gain::new(1.0 / N as f32);

        x -> frames -> forward -> inverse -> overlap -> scale -> y;
    }
}

fn check_reconstruction<const N: usize, const HOP: usize>(window: Window) {
    let x = noise::<f32>(1, 20 * HOP);
    let mut y = vec![0.0; x.len()];
    Stft::<N, HOP>::new(window).process(&x, &mut y).unwrap();
    let delayed = [vec![0.0; N - HOP], x].concat();
    assert_close(&y, &exact(&delayed[..y.len()]), 2e-6, &format!("{window:?}, {N} by {HOP}"));
}

#[test]
fn unchanged_frames_give_back_the_signal() {
    for window in [Window::Hann, Window::Bartlett, Window::BlackmanHarris, Window::Kaiser(6.0)] {
        check_reconstruction::<64, 16>(window);
        check_reconstruction::<64, 32>(window);
        check_reconstruction::<45, 7>(window);
    }
    check_reconstruction::<8, 8>(Window::Rectangular);
}

fn check_group_delay<const N: usize, const HOP: usize>() {
    let mut graph = Stft::<N, HOP>::new(Window::Hann);
    let mut x = vec![0.0; N.next_multiple_of(HOP)];
    x[0] = 1.0;
    let mut y = vec![0.0; x.len()];
    graph.process(&x, &mut y).unwrap();
    let peak = (0..y.len()).max_by(|&a, &b| y[a].total_cmp(&y[b])).unwrap();
    assert_eq!(graph.group_delay("x", "y"), peak as f64);
}

#[test]
fn the_group_delay_is_the_place_of_the_peak_of_an_impulse() {
    check_group_delay::<1024, 256>();
    check_group_delay::<45, 7>();
}

#[test]
fn reset_gives_a_new_graph_and_nothing_allocates() {
    let mut graph = Stft::<64, 16>::new(Window::Hann);
    let x = noise::<f32>(1, 160);
    let mut first = [0.0; 160];
    let mut second = [0.0; 160];
    let counted = allocation_counter::measure(|| {
        graph.process(&x, &mut first).unwrap();
        graph.process(&[f32::NAN; 160], &mut second).unwrap();
        graph.reset();
        graph.process(&x, &mut second).unwrap();
    });
    assert_eq!(counted.count_total, 0);
    assert_same_bits(&second, &first, "after a reset");
}
