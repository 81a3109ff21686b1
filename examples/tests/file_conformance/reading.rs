//! Files from many writers give the values that libsndfile and the `sigmf` package read.

use std::fs::{self, File};
use std::process::Command;

use sdf_blocks::io::{FileSource, Format, Info};
use serde_json::{Map, Value};

use crate::{drain, load, output, shared};

fn expectations(folder: &str) -> Map<String, Value> {
    serde_json::from_slice(&fs::read(shared(folder).join("expected.json")).unwrap()).unwrap()
}

/// Compares with `expected`, whose `keys` are those of the rate, the length and the two ends.
fn check(
    name: &str,
    (info, values): (Info, Vec<f64>),
    expected: &Value,
    keys: [&str; 4],
    tolerance: f64,
) {
    let [rate, frames, first, last] = keys.map(|key| &expected[key]);
    let width = info.values_per_frame();
    assert_eq!(info.rate, rate.as_f64(), "{name}");
    assert_eq!(info.channels, expected["channels"], "{name}");
    assert_eq!(values.len() / width, *frames, "{name}");
    assert!(info.frames.is_none_or(|promised| promised == *frames), "{name}");

    let close = |found: &[f64], expected: &Value, tolerance: f64| {
        let expected: Vec<f64> = serde_json::from_value(expected.clone()).unwrap();
        assert_eq!(found.len(), expected.len(), "{name}");
        for (found, expected) in found.iter().zip(expected) {
            assert!((found - expected).abs() <= tolerance, "{name}: {found}, not {expected}");
        }
    };
    close(&values[..first.as_array().unwrap().len()], first, tolerance);
    close(&values[values.len() - width..], last, tolerance);
    for (key, term) in [("sum", (|value| value) as fn(f64) -> f64), ("sum_abs", f64::abs)] {
        let sum = |part| values.chunks(width).map(|frame| term(frame[part])).sum();
        let sums: Vec<f64> = (0..width).map(sum).collect();
        close(&sums, &expected[key], 1e-9 + tolerance * (values.len() as f64).sqrt());
    }
}

#[test]
fn all_45_wav_files_as_files_and_as_streams() {
    let all = expectations("wav");
    assert_eq!(all.len(), 45);
    for (name, expected) in all {
        let path = shared("wav").join(&name);
        let stream = FileSource::from_reader(&name, File::open(&path).unwrap(), Format::Wav);
        for read in [load(&path), drain(stream.unwrap())] {
            check(&name, read, &expected, ["rate", "frames", "first_samples", "last_frame"], 0.0);
        }
    }
}

#[test]
fn all_22_sigmf_recordings() {
    let all = expectations("sigmf");
    assert_eq!(all.len(), 22);
    for (name, expected) in all {
        let read = load(shared("sigmf").join(&name));
        if let [only] = &expected["captures"].as_array().unwrap()[..] {
            assert_eq!(read.0.frequency, only["core:frequency"].as_f64(), "{name}");
        }
        // The package rounds to 32-bit floats.
        check(
            &name,
            read,
            &expected,
            ["sample_rate", "samples", "first_values", "last_sample"],
            1e-7,
        );
    }
}

#[test]
fn adpcm_and_wave64_read_as_sox_reads_them() {
    let folder = tempfile::tempdir().unwrap();
    let kinds = [
        ("a.wav", "ima-adpcm"),
        ("a.wav", "ms-adpcm"),
        ("rifx.wav", "ima-adpcm"),
        ("rifx.wav", "ms-adpcm"),
        ("a.w64", "signed"),
        ("a.w64", "unsigned"),
        ("a.w64", "mu-law"),
    ];
    for ((name, encoding), channels) in
        kinds.into_iter().flat_map(|kind| [(kind, "1"), (kind, "2")])
    {
        let path = folder.path().join(name);
        let music = shared("wav/sox_s16_stereo.wav");
        output(
            Command::new("sox")
                .arg(music)
                .args(["-e", encoding, "-c", channels])
                .args((name == "rifx.wav").then_some("-B"))
                .arg(&path)
                .args(["gain", "-n", "-1", "repeat", "9"]),
        );
        let expected = output(Command::new("sox").arg(&path).args(["-L", "-t", "f64", "-"]));
        let expected: Vec<f64> =
            expected.as_chunks().0.iter().map(|&it| f64::from_le_bytes(it)).collect();
        let stream = FileSource::from_reader(name, File::open(&path).unwrap(), Format::Wav);
        for (info, values) in [load(&path), drain(stream.unwrap())] {
            assert_eq!(info.frames, Some((expected.len() / info.channels) as u64), "{encoding}");
            assert!(values == expected, "{encoding}, {channels} channels");
        }
    }
}

#[test]
fn wave64_from_a_pipe_has_the_samples_that_sox_was_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("piped.w64");
    let music = shared("wav/sox_s16_stereo.wav");
    for encoding in [["signed", "16"], ["signed", "24"], ["float", "32"]] {
        let options = ["-e", encoding[0], "-b", encoding[1], "-t", "w64", "-"];
        std::fs::write(&path, output(Command::new("sox").arg(&music).args(options))).unwrap();
        let stream = FileSource::from_reader("pipe", File::open(&path).unwrap(), Format::Wav);
        for (_, values) in [load(&path), drain(stream.unwrap())] {
            assert!(values == load(&music).1, "{encoding:?}");
        }
    }
}
