use sdf_blocks::io::Info;

use crate::shell::Shell;

#[path = "../../examples/stft.rs"]
#[allow(dead_code, reason = "the tests do not call `main`")]
mod example;

#[test]
fn the_gate_keeps_a_tone_in_place_and_removes_a_faint_one() {
    let shell = Shell::new();
    let loud = |n: usize| 0.5 * (0.3 * n as f64).sin();
    let faint = |n: usize| 5e-4 * (1.7 * n as f64).sin();
    let frame = |n| [loud(n), faint(n), -loud(n)];
    shell.save("in.wav", &Info::new(22_050.0, 3), &(0..3001).flat_map(frame).collect::<Vec<_>>());
    example::gate_file(&shell.path("in.wav"), &shell.path("out.wav")).unwrap();

    let (info, y) = shell.load("out.wav");
    assert_eq!((info.rate, info.channels, y.len()), (Some(22_050.0), 3, 3 * 3001));
    for (n, y) in y.chunks(3).enumerate() {
        assert_eq!(y[1], 0.0, "sample {n}");
        // The gate also takes the far side lobes of the tone, and rounds off its abrupt ends. In
        // NumPy, that makes errors of 0.0009 and 0.09.
        let tolerance = if (1024..1977).contains(&n) { 2e-3 } else { 0.15 };
        assert!((y[0] - loud(n)).abs() < tolerance, "sample {n}");
        assert!((y[2] + loud(n)).abs() < tolerance, "sample {n}");
    }
}

#[test]
fn an_empty_file_stays_empty_and_a_missing_one_is_named() {
    let shell = Shell::new();
    let gate = || example::gate_file(&shell.path("in.wav"), &shell.path("out.wav"));
    assert!(gate().unwrap_err().to_string().contains("in.wav"));
    shell.save("in.wav", &Info::new(8_000.0, 2), &[]);
    gate().unwrap();
    assert!(shell.load("out.wav").1.is_empty());
}
