//! What the programs keep when a pipe, a redirection or a disk lets them down.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use sdf_blocks::io::Info;

use crate::shell::Shell;

/// Runs a `script` of `sh`, and returns its exit code and its messages.
fn sh(shell: &Shell, script: &str) -> (Option<i32>, String) {
    let programs = Path::new(env!("CARGO_BIN_EXE_sigconvert")).parent().unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", &format!("PATH=\"$0:$PATH\"; {script}")]).arg(programs);
    let output = command.current_dir(shell.path("")).stdin(Stdio::null()).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_name_for_an_open_descriptor_adds_to_its_file() {
    let shell = Shell::new();
    shell.put("a.f32", "new!");
    std::os::unix::fs::symlink("/dev/stdout", shell.path("link")).unwrap();
    for (output, redirection) in
        [("/dev/stdout", ">>"), ("/proc/self/fd/1", ">>"), ("link", ">>"), ("/dev/fd/3", "3>>")]
    {
        shell.put("all.f32", "old!");
        let (code, _) =
            sh(&shell, &format!("sigconvert a.f32 {output} --to f32 {redirection} all.f32"));
        assert_eq!((code, shell.get("all.f32")), (Some(0), b"old!new!".to_vec()), "{output}");
    }
    sh(&shell, "{ sigconvert a.f32 /dev/stdout --to f32; printf end; } > all.f32");
    assert_eq!(shell.get("all.f32"), b"new!end");
    sh(&shell, "sigconvert a.f32 /dev/stdout --to wav --rate 8k > b.wav");
    assert!(shell.get("b.wav").ends_with(b"data\x04\0\0\0new!"));
    let (code, message) = sh(&shell, "sigconvert a.f32 /dev/stdout --to f32 >> a.f32");
    assert!(code == Some(1) && message.contains("also an input"), "{message}");
}

#[test]
fn a_pipe_that_ends_within_a_frame_keeps_its_whole_frames() {
    let shell = Shell::new();
    let mut info = Info::new(8000.0, 2);
    info.encoding = sdf_blocks::io::Encoding::I16;
    shell.save("in.wav", &info, &[0.5; 4000]);
    let mut endless = shell.get("in.wav");
    endless[76..80].fill(0xFF);
    shell.put("in.wav", &endless[..endless.len() - 1]);
    shell.put("in.raw", [0, 0x40].repeat(803));
    for (script, values) in [
        ("cat in.raw | sigconvert - out.wav --format ci16 --rate 8k", 802),
        ("cat in.raw | sigconvert - out.wav --format s16 --channels 3 --rate 8k", 801),
        ("cat in.wav | sigconvert - out.wav --format wav", 3998),
        ("cat in.wav | resample - out.wav --rate 16k", 7996),
        ("cat in.raw | fm - -o out.wav --format ci16 --rate 256k", 50),
        ("head -c 321 in.raw | gsm encode - out.gsm && gsm decode out.gsm out.wav", 160),
        ("{ cat out.gsm; head -c 9 out.gsm; } | gsm decode /dev/stdin out.wav", 160),
    ] {
        let (code, messages) = sh(&shell, script);
        assert!(
            code == Some(0) && messages.contains("whole frames before that are kept"),
            "{script}: {messages}"
        );
        assert_eq!(shell.load("out.wav").1.len(), values, "{script}");
    }
    assert_eq!(sh(&shell, "cat in.raw | spectrum - --format ci16 -o out.png").0, Some(0));
    // With no whole frame there is nothing to keep.
    assert_eq!(sh(&shell, "printf x | sigconvert - out.wav --format ci16 --rate 8k").0, Some(1));
    assert_eq!(shell.load("out.wav").1.len(), 160);
}

#[test]
fn decoders_keep_the_codewords_that_a_pipe_gave() {
    let shell = Shell::new();
    // Each bit is sent three times.
    shell.put("base.txt", "0 0 -1\n0 -1 0\n");
    shell.put(
        "word",
        [-9.0f32, 9.0].repeat(3).into_iter().flat_map(f32::to_le_bytes).collect::<Vec<u8>>(),
    );
    shell.put("nan", f32::NAN.to_le_bytes().repeat(6));
    let decode = "ldpc decode --matrix base.txt --lift 2 - out.txt";
    for (end, exit) in [("head -c 8 word", 0), ("head -c 9 word", 0), ("cat nan", 1)] {
        shell.put("out.txt", "old");
        let (code, message) = sh(&shell, &format!("{{ cat word word; {end}; }} | {decode}"));
        assert!(message.contains("the 2 whole frames before that are kept"), "{message}");
        assert_eq!((code, shell.get("out.txt")), (Some(exit), b"10\n10\n".to_vec()));
    }
    assert_eq!(sh(&shell, &format!("head -c 8 word | {decode}")).0, Some(1));
    assert_eq!(shell.get("out.txt"), b"10\n10\n");

    shell.put("in.gsm", [[0xD0; 33], [0; 33]].concat());
    let (code, message) = sh(&shell, "cat in.gsm | gsm decode /dev/stdin out.wav");
    assert!(code == Some(1) && message.contains("frame 2 has a bad marker"), "{message}");
    assert_eq!(shell.load("out.wav").1.len(), 160);
}

#[test]
fn a_pipe_that_falls_short_of_its_header_leaves_its_frames_beside_the_output() {
    let shell = Shell::new();
    shell.save("in.wav", &Info::new(8000.0, 2), &[0.5; 4000]);
    let whole = shell.get("in.wav");
    shell.put("in.wav", &whole[..whole.len() - 3]);
    shell.put("out.wav", "good");
    let (code, message) = sh(&shell, "cat in.wav | sigconvert - out.wav --format wav");
    assert_eq!((code, shell.get("out.wav")), (Some(1), b"good".to_vec()));
    let (cause, part) = message.trim().split_once("until then is in ").expect(&message);
    assert!(cause.contains("truncated"), "{cause}");
    shell.run(&format!("sigconvert {part} saved.wav --format wav"));
    assert_eq!(shell.load("saved.wav").1, [0.5; 3998]);
}

#[test]
fn one_ctrl_c_ends_a_silent_pipe_and_keeps_the_output() {
    let shell = Shell::new();
    shell.save("in.wav", &Info::new(8000.0, 1), &vec![0.5; 100_000]);
    let mut endless = shell.get("in.wav");
    let size = endless.windows(4).position(|id| id == b"data").unwrap() + 4;
    endless[size..size + 4].fill(0xFF);
    for (line, output) in [
        ("resample - out.wav --rate 16k", "out.wav"),
        ("spectrum - --format wav -o out.png", "out.png"),
        ("gsm encode - out.gsm", "out.gsm"),
    ] {
        let mut command = shell.command(line);
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        // No pipe holds this much, so the program is under way once it has been taken.
        pipe.write_all(&endless[if line.starts_with("gsm") { size + 4 } else { 0 }..]).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(500));
        sh(&shell, &format!("kill -INT {}", child.id()));
        assert!(child.wait().unwrap().success(), "{line}");
        assert!(shell.get(output).len() > 1000, "{line}");
    }
}

#[test]
fn a_live_input_that_fails_is_kept_and_reported() {
    let shell = Shell::new();
    let header =
        b"RIFF\x64\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1F\0\0\x80\x3E\0\0\x02\0\x10\0";
    shell
        .put("in.wav", [&header[..], b"kiwi\0\0\0\0data\x02\0\0\0\0\x40\x01 damage \x02"].concat());
    let (code, message) = sh(&shell, "cat in.wav | sigconvert - out.s16 --format wav");
    assert!(
        code == Some(1) && message.contains("the 1 whole frames before that are kept"),
        "{message}"
    );
    assert_eq!(shell.get("out.s16"), [0, 0x40]);
}

#[test]
fn a_live_capture_outlasts_a_full_disk() {
    let shell = Shell::new();
    shell.put("out.s16", "good");
    let capture = "yes | tr -d '\\n' | sigconvert - out.s16 --format s16 --channels 3";
    let (code, message) = sh(&shell, &format!("trap '' XFSZ; ulimit -f 1000; {capture}"));
    let (_, part) =
        message.lines().next().unwrap().split_once("until then is in ").expect(&message);
    let kept = std::fs::read(part).unwrap();
    assert!(kept.len() > 400_000 && kept.len() % 6 == 0 && kept.iter().all(|&byte| byte == b'y'));
    assert_eq!((code, shell.get("out.s16")), (Some(1), b"good".to_vec()));
}
