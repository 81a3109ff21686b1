//! The source and the sink inside graphs.

use std::error::Error as _;
use std::io::{self, Write};
use std::{fs, thread};

use sdf_blocks::Complex32;
use sdf_blocks::io::{Error, FileSink, FileSource, Format, Info};
use sdf_core::sdf_graph;

use crate::fixture::*;

sdf_graph! {
    graph Direct(from: FileSource<Complex32>, to: FileSink<Complex32>) {
        let source: FileSource<Complex32> = from;
        let sink: FileSink<Complex32> = to;
        source -> sink;
    }

    #[schedule(otac, cores = 2)]
    graph Staged(from: FileSource<Complex32>, to: FileSink<Complex32>) {
        let source: FileSource<Complex32> = from;
        let sink: FileSink<Complex32> = to;
        source -> sink;
    }
}

#[test]
fn every_format_ends_its_graph_with_all_samples() {
    let folder = Folder::new();
    let info = Info::new(1e6, 1);
    for length in [0, 1, 20_001] {
        let samples: Vec<_> = (0..length).map(|n| Complex32::new(n as f32, -1.0)).collect();
        for name in ["a.wav", "a.cf32", "a.sigmf", "a.sigmf-meta"] {
            save(folder.path(name), &info, &samples).unwrap();
            let source = || FileSource::open(folder.path(name)).unwrap();
            let sink = |name| FileSink::create(folder.path(name), &info).unwrap();
            Direct::new(source(), sink("direct.wav")).run().unwrap();
            Staged::new(source(), sink("staged.wav")).run().unwrap();
            for copy in ["direct.wav", "staged.wav"] {
                let copied = drain::<Complex32>(FileSource::open(folder.path(copy)).unwrap());
                assert!(copied.unwrap().1 == samples, "{length} from {name} to {copy}");
            }
        }
    }
}

#[test]
fn a_failing_source_leaves_the_old_output() {
    let folder = Folder::new();
    let cut = FileSource::from_reader("pipe", io::Cursor::new([0; 801]), Format::Cf32).unwrap();
    let sink = FileSink::create(folder.put("out.cf32", "good"), &Info::default()).unwrap();
    let failure = Direct::new(cut, sink).run().unwrap_err();
    let cause: &Error = failure.source().unwrap().downcast_ref().unwrap();
    assert_eq!(cause.kind(), io::ErrorKind::UnexpectedEof);
    assert_eq!(folder.names(), ["out.cf32"]);
    assert_eq!(fs::read(folder.path("out.cf32")).unwrap(), b"good");
}

#[test]
fn a_capture_can_be_finished_after_its_source_has_failed() {
    let folder = Folder::new();
    let cut = FileSource::from_reader("pipe", io::Cursor::new(vec![7; (1 << 20) + 1]), Format::Cu8);
    let sink = FileSink::create(folder.path("out.cu8"), &Info::default()).unwrap();
    let mut graph = Direct::new(cut.unwrap(), sink);
    graph.run().unwrap_err();
    graph.blocks_mut().sink.finish().unwrap();
    assert!(fs::read(folder.path("out.cu8")).unwrap() == vec![7; 1 << 20]);
}

#[test]
fn a_graph_stops_while_its_pipe_is_silent() {
    let folder = Folder::new();
    let (reader, mut writer) = io::pipe().unwrap();
    let source = FileSource::from_reader("pipe", reader, Format::Cu8).unwrap();
    let sink = FileSink::create(folder.path("out.cu8"), &Info::default()).unwrap();
    let mut graph = Direct::new(source, sink);
    let handle = graph.handle();
    let running = thread::spawn(move || graph.run().map(drop));
    // No pipe holds this much, so the graph is running by the time that it has been taken.
    writer.write_all(&vec![7; (1 << 20) + 2]).unwrap();
    handle.stop();
    running.join().unwrap().unwrap();
    assert!(fs::read(folder.path("out.cu8")).unwrap().starts_with(&[7; 1000]));
}
