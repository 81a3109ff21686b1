use sdf_blocks::io::Info;

use crate::shell::Shell;

#[path = "../../examples/reverb.rs"]
#[allow(dead_code, reason = "the tests do not call `main`")]
mod example;

/// One side, by its difference equations.
fn naive(x: &[f64], rate: f64, more: f64) -> Vec<f64> {
    let len = |at_cd_rate: f64| ((at_cd_rate + more) * rate / 44_100.0).ceil() as usize;
    let back = |line: &[f64], len: usize| line.len().checked_sub(len).map_or(0.0, |at| line[at]);
    let mut y = vec![0.0; x.len()];
    for comb in [1116.0, 1188.0, 1277.0, 1356.0, 1422.0, 1491.0, 1557.0, 1617.0] {
        let mut line = Vec::new();
        let mut damped = 0.0;
        for (y, x) in y.iter_mut().zip(x) {
            damped = 0.8 * back(&line, len(comb)) + 0.2 * damped;
            line.push(0.015 * x + 0.84 * damped);
            *y += damped;
        }
    }
    for all_pass in [556.0, 441.0, 341.0, 225.0] {
        let mut line = Vec::new();
        for y in &mut y {
            let late = back(&line, len(all_pass));
            line.push(*y + 0.5 * late);
            *y = late - *y;
        }
    }
    y
}

#[test]
fn the_lines_follow_the_rate_of_the_file() {
    let shell = Shell::new();
    for (rate, channels) in [(8_000.0, 1), (48_000.0, 2)] {
        let sample = |n: usize| 0.5 * (0.001 * (n * n) as f64).sin();
        let x: Vec<f64> = (0..5000 * channels).map(sample).collect();
        shell.save("in.wav", &Info::new(rate, channels), &x);
        example::reverberate_file(&shell.path("in.wav"), &shell.path("out.wav")).unwrap();

        let (info, y) = shell.load("out.wav");
        assert_eq!((info.rate, info.channels, y.len()), (Some(rate), 2, 10_000));
        let mean = |frame: &[f64]| frame.iter().sum::<f64>() / channels as f64;
        let mono: Vec<f64> = x.chunks(channels).map(mean).collect();
        for (side, more) in [0.0, 23.0].into_iter().enumerate() {
            for (n, wet) in naive(&mono, rate, more).into_iter().enumerate() {
                let expected = 0.5 * (x[n * channels + side % channels] + wet);
                assert!((y[2 * n + side] - expected).abs() < 1e-5, "{rate} Hz, sample {n}");
            }
        }
    }
}
