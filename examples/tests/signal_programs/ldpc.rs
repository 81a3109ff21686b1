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
    shell.fails("ldpc decode --matrix base.txt in.f32 b.txt", &["base.txt", "needs --lift"]);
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

/// `REPEAT` with a lift of 2, written out by hand. Its checks are 1 + 3, 2 + 4, 1 + 6 and 2 + 5.
const ALIST: &str =
    "6 4\n2 2\n2 2 1 1 1 1\n2 2 2 2\n1 3\n2 4\n1 0\n2 0\n4 0\n3 0\n1 3\n2 4\n1 6\n2 5\n";

#[test]
fn one_code_reads_the_same_in_every_format() {
    let shell = Shell::new();
    // 10, with the first copy of each bit wrong.
    shell.put("in.f32", floats(&[1.0, -1.0, -9.0, 9.0, 9.0, -9.0]));
    for (text, lift) in [
        (REPEAT, "--lift 2"),
        ("4 6 -1\n2 -1 7\n", "--lift 2"),
        ("3 2 2\n\n0 0 -1\n0 -1 1\n", ""),
        ("3 2 2\r\n0 0 -1\r\n0 -1 3\r\n\r\n1 1 1\r\n", ""),
        (ALIST, ""),
        (&format!("# no padding\n{}", ALIST.replace(" 0", "")), ""),
        // The checks come first.
        ("4 6\n2 2\n2 2 2 2\n2 2 1 1 1 1\n1 3\n2 4\n1 6\n2 5\n1 3\n2 4\n1\n2\n4\n3\n", ""),
        // The last row is the sum of the others.
        ("3 3 2\n0 0 -1\n0 -1 1\n-1 0 1\n", ""),
    ] {
        shell.put("matrix", text);
        shell.run(format!("ldpc decode in.f32 out.txt --matrix matrix {lift}").trim());
        assert_eq!(shell.get("out.txt"), b"10\n", "{text}");
    }

    for (text, lift, cause) in [
        (&ALIST[..ALIST.len() - 4], "", "truncated"),
        (&ALIST.replace("1 6", "1 7"), "", "line 13 has 7"),
        (&ALIST.replace("1 6", "1 5"), "", "row 3 differs"),
        (&format!("{ALIST}1 2"), "", "line 15 has more"),
        (ALIST, "--lift 2", "leave out --lift"),
        ("2000000000 2000000000\n", "", "at most 8192"),
        ("3 2 2000000000\n0 0 -1\n0 -1 1\n", "", "at most 8192"),
        ("4 1 2\n0 0 0 0\n", "--lift 3", "a lift of 2"),
        ("3 2 2\n0 0 -1\n", "", "2 rows"),
        ("3 2 2\n0 0 -1\n0 1\n", "", "line 3"),
        ("3 2 2\n0 0 -1\n0 -1 1\n0 1 1\n", "", "puncturing"),
        ("", "", "no matrix"),
    ] {
        shell.put("matrix", text);
        shell.fails(format!("ldpc decode in.f32 b.txt --matrix matrix {lift}").trim(), &[cause]);
    }
}

#[cfg(not(feature = "cluster"))]
#[test]
fn hosts_without_the_feature_say_how_to_get_it() {
    let line = "ldpc fer --ebn0 1 --hosts hosts.txt --process 0 --plot p.svg";
    Shell::new().fails(line, &["--features cluster"]);
}
