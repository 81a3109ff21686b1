//! `ldpc`.

use crate::shell::Shell;

/// A (12, 4) code in which each bit is sent three times, saved on Windows.
const REPEAT: &str = "\u{feff}# repeats\r\n0 0 -1\r\n0, -1, 1\r\n\r\n";

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

#[test]
fn decode_takes_any_number_of_frames_and_a_matrix_of_your_own() {
    let shell = Shell::new();
    shell.put("base.txt", REPEAT);
    // 1000 with the first copy of each bit wrong. The last block is shifted by one.
    let frame = [1.0, -1.0, -1.0, -1.0, -9.0, 9.0, 9.0, f32::INFINITY, 9.0, -9.0, 9.0, 9.0];
    for frames in [0, 1, 3] {
        shell.put("in.f32", floats(&frame.repeat(frames)));
        shell.run("ldpc decode --matrix base.txt --lift 4 in.f32 out.txt");
        assert_eq!(shell.get("out.txt"), b"1000\n".repeat(frames));
    }
    shell.put("nan.f32", floats(&[f32::NAN; 12]));
    shell.put("words.txt", "0 one");
    shell.fails("ldpc decode --matrix base.txt --lift 4 nan.f32 b.txt", &["nan.f32", "frame 1"]);
    shell.fails("ldpc decode --code 802.15.3c-1/2 in.f32 b.txt", &["in.f32", "36 of the 672"]);
    shell.fails("ldpc decode --code 802.15.3c in.f32 b.txt", &["unknown code", "802.15.3c-7/8"]);
    shell.fails("ldpc decode --matrix words.txt --lift 4 in.f32 b.txt", &["words.txt", "line 1"]);
    shell.fails("ldpc decode --matrix base.txt --lift 1 in.f32 b.txt", &["base.txt", "row 2"]);
    shell.fails("ldpc decode --matrix base.txt --lift 4 in.f32 base.txt", &["replace an input"]);
}

#[test]
fn fer_depends_on_the_seed_alone_and_agrees_with_theory() {
    let shell = Shell::new();
    shell.put("a<b>&.txt", REPEAT);
    let run = |options: &str| {
        let line = format!(
            "ldpc fer --matrix a<b>&.txt --lift 4 --ebn0 -1,20 --frames 2100 --plot p.svg {options}"
        );
        String::from_utf8(shell.command(&line).output().unwrap().stdout).unwrap()
    };
    let first = run("--seed 5 --schedule sequential");
    assert_eq!([run("--seed 5 --schedule otac"), run("--seed 5")], [first.clone(), first.clone()]);
    assert_ne!(run("--seed 6"), first);
    // Repeating gains nothing: a bit is wrong with Q(sqrt(2 Eb/N0)) = 10.4 %, and a frame with 35.5 %.
    let errors: u32 = first
        .strip_prefix("ebn0=-1 frames=2100 errors=")
        .unwrap()
        .lines()
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!(
        (680..850).contains(&errors) && first.ends_with("ebn0=20 frames=2100 errors=0\n"),
        "{first}"
    );
    assert!(String::from_utf8(shell.get("p.svg")).unwrap().contains("a&lt;b&gt;&amp;.txt"));
}

#[cfg(not(feature = "cluster"))]
#[test]
fn hosts_without_the_feature_say_how_to_get_it() {
    let line = "ldpc fer --ebn0 1 --hosts hosts.txt --process 0 --plot p.svg";
    Shell::new().fails(line, &["--features cluster"]);
}
