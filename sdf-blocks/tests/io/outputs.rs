//! What a sink does to the files around it.

use std::fs;
use std::io::ErrorKind::{InvalidInput, NotFound};

use sdf_blocks::io::{FileSink, FileSource, Format, Info, OutputFile};

use crate::fixture::*;

fn mono() -> Info {
    Info::new(8000.0, 1)
}

#[test]
fn an_unfinished_sink_leaves_everything_as_it_was() {
    for name in ["a.wav", "a.f32", "a.sigmf", "a.sigmf-meta"] {
        let folder = Folder::new();
        let abandon = || {
            let mut sink = FileSink::create(folder.path(name), &mono()).unwrap();
            sink.write(&vec![0.25f32; 70_000]).unwrap();
        };
        abandon();
        assert!(folder.names().is_empty());
        save(folder.path(name), &mono(), &[0.5f32]).unwrap();
        let names = folder.names();
        abandon();
        assert_eq!(folder.names(), names);
        assert_eq!(load(folder.path(name)).unwrap().1, [0.5]);
    }
}

#[test]
fn no_output_replaces_an_open_input() {
    let folder = Folder::new();
    save(folder.path("a.sigmf-meta"), &mono(), &[0.5f32]).unwrap();
    fs::hard_link(folder.path("a.sigmf-data"), folder.path("link.f32")).unwrap();
    let early = OutputFile::create(folder.path("a.sigmf-meta")).unwrap();

    let source = FileSource::<f32>::open(folder.path("a.sigmf-meta")).unwrap();
    for name in ["a.sigmf-meta", "./a.sigmf-data", "link.f32"] {
        assert_fails(save(folder.path(name), &mono(), &[0.0f32]), InvalidInput, &["also an input"]);
    }
    assert_fails(early.finish(), InvalidInput, &["also an input"]);
    assert_eq!(drain(source).unwrap().1, [0.5]);

    assert_eq!(folder.names(), ["a.sigmf-data", "a.sigmf-meta", "link.f32"]);
    save(folder.path("a.sigmf-meta"), &mono(), &[0.0f32]).unwrap();
}

#[test]
fn a_stream_that_stops_within_a_frame_loses_nothing() {
    let folder = Folder::new();
    save(folder.path("a.wav"), &Info::new(8000.0, 3), &[0.5f32; 4]).unwrap();
    assert_eq!(load(folder.path("a.wav")).unwrap().1, [0.5, 0.5, 0.5, 0.5, 0.0, 0.0]);
}

#[test]
fn a_finished_sink_takes_no_more() {
    let folder = Folder::new();
    let mut sink = FileSink::create(folder.path("a.f32"), &mono()).unwrap();
    sink.finish().unwrap();
    assert_fails(sink.write(&[0.0f32]), InvalidInput, &["a.f32", "already closed"]);
}

#[test]
fn a_place_that_cannot_be_written_fails_at_once() {
    let folder = Folder::new();
    let create = |name| FileSink::<f32>::create(folder.path(name), &mono());
    assert_fails(create("absent/a.wav"), NotFound, &["a.wav"]);
    fs::create_dir(folder.path("b.wav")).unwrap();
    assert_fails(create("b.wav"), InvalidInput, &["b.wav", "is a folder"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let real = folder.put("real.f32", []);
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.f32", folder.path("link.f32")).unwrap();
    save(folder.path("link.f32"), &mono(), &[0.5f32]).unwrap();
    assert!(folder.path("link.f32").is_symlink());
    assert_eq!(load(&real).unwrap().1, [0.5]);
    assert_eq!(fs::metadata(real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_live_capture_that_is_dropped_keeps_its_whole_frames_and_the_older_file() {
    let folder = Folder::new();
    let path = folder.put("a.wav", "good");
    let capture = |values: &[f32]| {
        let mut sink = FileSink::create(&path, &Info::new(8000.0, 3)).unwrap();
        let part = sink.keep_unfinished().unwrap();
        sink.write(values).unwrap();
        part
    };
    assert!(!capture(&[0.5; 2]).exists());
    let part = FileSource::<f32>::open_as(capture(&[0.5; 7]), Format::Wav).unwrap();
    assert_eq!(drain(part).unwrap().1, [0.5; 6]);
    assert_eq!(fs::read(path).unwrap(), b"good");
}
