use std::f64::consts::TAU;

use sdf_blocks::io::Info;

use crate::shell::Shell;

#[path = "../../examples/equaliser.rs"]
#[allow(dead_code, reason = "the tests do not call `main`")]
mod example;

/// Each band is the peaking filter of Bristow-Johnson's formulae, in direct form I.
fn naive(rate: f64, x: Vec<f64>) -> Vec<f64> {
    let gains = [4.0, 3.0, 1.0, 0.0, -2.0, -2.0, 0.0, 1.0, 3.0, 4.0];
    let hertz = [31.25, 62.5, 125.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3, 16e3];
    let mut signal = [vec![0.0; 2], x].concat();
    for (gain, hertz) in gains.into_iter().zip(hertz).filter(|&(_, hertz)| hertz < rate / 2.0) {
        let root = 10f64.powf(gain / 40.0);
        let (sin, cos) = (TAU * hertz / rate).sin_cos();
        let alpha = sin / (2.0 * 1.4);
        let b = [1.0 + alpha * root, -2.0 * cos, 1.0 - alpha * root];
        let a = [1.0 + alpha / root, -2.0 * cos, 1.0 - alpha / root];
        let x = signal.clone();
        for n in 2..x.len() {
            let forward = b[0] * x[n] + b[1] * x[n - 1] + b[2] * x[n - 2];
            signal[n] = (forward - a[1] * signal[n - 1] - a[2] * signal[n - 2]) / a[0];
        }
    }
    signal[2..].iter().map(|y| 0.5 * y).collect()
}

#[test]
fn any_rate_and_any_number_of_channels() {
    for (rate, channels) in [(8_000.0, 1), (32_000.0, 2), (44_100.0, 8), (768_000.0, 11), (1.0, 3)]
    {
        let shell = Shell::new();
        let x: Vec<f64> = (0..601 * channels).map(|n| 0.5 * ((n * n) as f64).sin()).collect();
        shell.save("in.wav", &Info::new(rate, channels), &x);
        example::equalise_file(&shell.path("in.wav"), &shell.path("out.wav")).unwrap();

        let (info, y) = shell.load("out.wav");
        assert_eq!((info.rate, info.channels, y.len()), (Some(rate), channels, x.len()));
        for channel in 0..channels {
            let of =
                |all: &[f64]| all[channel..].iter().step_by(channels).copied().collect::<Vec<_>>();
            let agree = of(&y).iter().zip(naive(rate, of(&x))).all(|(a, b)| (a - b).abs() < 1e-6);
            assert!(agree, "channel {channel} at {rate} Hz");
        }
    }
}

#[test]
fn an_empty_file_stays_empty_and_a_missing_one_is_named() {
    let shell = Shell::new();
    let equalise = || example::equalise_file(&shell.path("in.wav"), &shell.path("out.wav"));
    assert!(equalise().unwrap_err().to_string().contains("in.wav"));
    shell.save("in.wav", &Info::new(8_000.0, 2), &[]);
    equalise().unwrap();
    assert!(shell.load("out.wav").1.is_empty());
}
