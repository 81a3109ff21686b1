//! What the programs keep when a pipe, a redirection or a disk lets them down.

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
