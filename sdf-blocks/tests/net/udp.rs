//! `UdpSource` and `UdpSink`. No test has more datagrams under way than the system holds.

use std::net::UdpSocket;
use std::thread;
use std::time::{Duration, Instant};

use sdf_blocks::io::Format;
use sdf_blocks::net::{UdpOptions, UdpSink, UdpSource};
use sdf_blocks::{Complex32, VecSink};
use sdf_core::{Outcome, Stop, sdf_graph};

use crate::{assert_fails, bytes, counter, guarded, start, take};

fn options(sequence: bool) -> UdpOptions {
    let mut options = UdpOptions::new(Format::F32);
    options.sequence = sequence;
    options
}

/// A source, and a bare socket that sends to it.
fn listen(sequence: bool) -> (UdpSource<f32>, UdpSocket) {
    let source = UdpSource::bind("127.0.0.1:0", &options(sequence)).unwrap();
    let peer = UdpSocket::bind("127.0.0.1:0").unwrap();
    peer.connect(source.address()).unwrap();
    (source, peer)
}

/// A sink, and the bare socket that it sends to.
fn connect(options: &UdpOptions) -> (UdpSink<f32>, UdpSocket) {
    let peer = UdpSocket::bind("127.0.0.1:0").unwrap();
    peer.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    (UdpSink::connect(&peer.local_addr().unwrap().to_string(), options).unwrap(), peer)
}

fn receive(peer: &UdpSocket) -> Vec<u8> {
    let mut buffer = [0; 2000];
    let size = peer.recv(&mut buffer).unwrap();
    buffer[..size].to_vec()
}

fn numbered(number: u64, values: &[f32]) -> Vec<u8> {
    [&number.to_le_bytes()[..], &bytes(values)].concat()
}

#[test]
fn lost_late_and_repeated_datagrams_are_counted() {
    // The numbers sent, those that are to come through, and the lost, the discarded and the restarts.
    let cases: [(&[u16], &[u16], [u64; 3]); 8] = [
        (&[1, 2, 5, 6, 9], &[1, 2, 5, 6, 9], [4, 0, 0]),
        (&[700, 701], &[700, 701], [0, 0, 0]),
        (&[1, 1, 2, 3, 2, 4], &[1, 2, 3, 4], [0, 2, 0]),
        (&[1, 4, 2, 3, 5], &[1, 4, 5], [2, 2, 0]),
        (&[2, 1, 3], &[2, 3], [0, 1, 0]),
        (&[1, 2, 3, 1, 2, 4], &[1, 2, 3, 1, 2, 4], [1, 0, 1]),
        (&[0, 1, 0, 1], &[0, 1, 0, 1], [0, 0, 1]),
        (&[700, 3, 4], &[700, 3, 4], [0, 0, 1]),
    ];
    guarded(move || {
        for (sent, kept, expected) in cases {
            let (mut source, peer) = listen(true);
            for &number in sent {
                peer.send(&numbered(number.into(), &[number.into()])).unwrap();
            }
            peer.send(&[]).unwrap();
            assert_eq!(take(&mut source, 99), kept.iter().map(|&n| n.into()).collect::<Vec<f32>>());
            let counts = source.counts();
            assert_eq!([counts.lost, counts.discarded, counts.restarts], expected, "{sent:?}");
            assert_eq!(counts.received, kept.len() as u64);
        }
    });
}

#[test]
fn a_lower_number_after_a_silence_is_a_restart() {
    guarded(|| {
        let (mut source, peer) = listen(true);
        peer.send(&numbered(30, &[1.0])).unwrap();
        assert_eq!(take(&mut source, 1), [1.0]);
        thread::sleep(Duration::from_millis(1200));
        peer.send(&numbered(2, &[2.0])).unwrap();
        assert_eq!((take(&mut source, 1), source.counts().restarts), (vec![2.0], 1));
    });
}

#[test]
fn an_empty_datagram_ends_the_stream_only_after_samples() {
    guarded(|| {
        let (mut source, peer) = listen(false);
        for values in [&[][..], &[1.0], &counter(2..16_000), &[]] {
            peer.send(&bytes(values)).unwrap();
        }
        assert_eq!(take(&mut source, 20_000), counter(1..16_000));
    });
}

#[test]
fn datagrams_of_another_shape_are_errors() {
    let with_size = |number| [numbered(number, &[]), numbered(20, &[0.5])].concat();
    let cases = [
        (false, vec![vec![0; 7]], "7 bytes of samples is no whole number of 4-byte f32 items"),
        (true, vec![vec![1, 0, 0, 0]], "no sequence number"),
        (true, vec![bytes(&[0.5; 4])], "no sequence number"),
        (false, (7..10).map(|number| numbered(number, &[0.5])).collect(), "have sequence numbers"),
        (false, [1, 3, 4].map(|number| numbered(number, &[0.5])).into(), "have sequence numbers"),
        (false, [2, 1, 2, 90, 95].map(|number| numbered(number, &[0.5])).into(), "have sequence"),
        (false, [1, 3, 4, 5].map(|n| numbered((1 << 30) + n, &[0.5])).into(), "have sequence"),
        (true, (1..4).map(with_size).collect(), "a size after their number"),
    ];
    guarded(|| {
        for (sequence, datagrams, cause) in cases {
            let (mut source, peer) = listen(sequence);
            for datagram in datagrams {
                peer.send(&datagram).unwrap();
            }
            let mut reads = std::iter::repeat_with(|| source.read(&mut [0.0; 8]));
            assert_fails(reads.find(Result::is_err).unwrap(), &["udp://127.0.0.1:", cause]);
        }
    });
}

#[test]
fn a_stray_datagram_is_counted_and_ends_nothing() {
    guarded(|| {
        for sequence in [false, true] {
            let (mut source, peer) = listen(sequence);
            let good = |number| if sequence { numbered(number, &[0.5]) } else { bytes(&[0.5]) };
            for datagram in
                [good(1), b"hello".into(), [numbered(9, &[]), vec![1]].concat(), good(2), vec![]]
            {
                peer.send(&datagram).unwrap();
            }
            assert_eq!(take(&mut source, 9), [0.5; 2]);
            let counts = source.counts();
            assert_eq!([counts.received, counts.malformed, counts.lost], [2, 2, 0]);
        }
    });
}

#[test]
fn a_slow_rise_is_not_taken_for_sequence_numbers() {
    guarded(|| {
        let (mut source, peer) = listen(false);
        let rise: Vec<f32> = (0..10u8).flat_map(|n| [0.5 + f32::from(n) * 1e-6, 0.0]).collect();
        for sample in rise.chunks(2) {
            peer.send(&bytes(sample)).unwrap();
        }
        assert_eq!(take(&mut source, 20), rise);
    });
}

#[test]
fn a_sink_sends_full_datagrams_then_the_rest_and_the_end() {
    let mut options = options(true);
    options.send_end = true;
    let (mut sink, peer) = connect(&options);
    counter(0..800).chunks(7).for_each(|chunk| sink.write(chunk).unwrap());
    sink.finish().unwrap();
    for (number, values) in [(1, 0..366), (2, 366..732), (3, 732..800)] {
        assert_eq!(receive(&peer), numbered(number, &counter(values)));
    }
    assert_eq!([(); 3].map(|()| receive(&peer).len()), [0; 3]);
    assert_eq!(sink.frames(), 800);
    assert_fails(sink.write(&[0.0]), &["already closed"]);
}

#[test]
fn a_sink_keeps_items_whole_and_counts_what_it_clips() {
    let mut options = UdpOptions::new(Format::Ci8);
    (options.channels, options.payload) = (2, 7);
    let (mut sink, peer) = connect(&options);
    sink.write(&[0.5, -0.5, 2.0, 0.25, 0.125]).unwrap();
    sink.finish().unwrap();
    assert_eq!([receive(&peer), receive(&peer)], [[64, 192, 127, 32], [16, 0, 0, 0]]);
    assert_eq!((sink.frames(), sink.clipped()), (2, 1));
}

#[test]
fn a_sink_goes_on_without_a_listener() {
    let (mut sink, peer) = connect(&options(false));
    // The port stays ours, but refuses everyone else.
    peer.connect(peer.local_addr().unwrap()).unwrap();
    sink.write(&counter(0..3680)).unwrap();
    sink.finish().unwrap();
    assert_eq!(sink.frames(), 3680);
}

#[test]
fn a_sink_keeps_to_its_rate_until_it_is_stopped() {
    let mut options = options(false);
    (options.payload, options.rate) = (400, Some(1000.0));
    let (mut sink, _peer) = connect(&options);
    let begun = Instant::now();
    sink.write(&counter(0..300)).unwrap();
    assert!(begun.elapsed() >= Duration::from_millis(200));
    guarded(move || {
        let stop = Stop::default();
        stop.request();
        sink.fire(&stop, &counter(0..100_000)).unwrap();
    });
}

sdf_graph! {
    graph Recorder(from: UdpSource<f32>) {
        let source: UdpSource<f32> = from;
        let sink: VecSink<f32> = VecSink::new();
        source -> sink;
    }
}

#[test]
fn a_graph_stops_while_its_peer_is_silent_and_frees_the_port() {
    let (source, _peer) = listen(false);
    let address = source.address();
    let mut graph = Recorder::new(source);
    let handle = graph.handle();
    let outcome = start(move || {
        let outcome = graph.run().unwrap().outcome();
        drop(graph);
        outcome
    });
    thread::sleep(Duration::from_millis(100));
    handle.stop();
    assert_eq!(outcome(), Outcome::Stopped);
    UdpSocket::bind(address).unwrap();
}

#[test]
fn bad_addresses_and_options_are_named() {
    let bind = |address: &str| UdpSource::<Complex32>::bind(address, &options(false));
    assert_fails(bind("127.0.0.1"), &["udp://127.0.0.1", "no port"]);
    assert_fails(bind("[::1]"), &["no port"]);
    assert_fails(bind(":2000"), &["no host"]);
    assert_fails(bind("::1:2000"), &["brackets"]);
    assert_fails(bind("127.0.0.1:65536"), &["`65536`"]);
    let first = bind("localhost:0").unwrap();
    assert_fails(bind(&format!("127.0.0.1:{}", first.address().port())), &["in use"]);

    let address = first.address().to_string();
    let with = |change: fn(&mut UdpOptions)| {
        let mut options = options(true);
        change(&mut options);
        UdpSink::<f32>::connect(&address, &options)
    };
    assert_fails(with(|options| options.format = Format::Wav), &["raw items, not wav"]);
    assert_fails(with(|options| options.channels = 0), &["0 channels"]);
    assert_fails(with(|options| options.payload = 11), &["11 bytes", "from 12"]);
    assert_fails(with(|options| options.payload = 65_508), &["65507"]);
    assert_fails(with(|options| options.rate = Some(f64::NAN)), &["rate of NaN"]);
    assert_fails(UdpSink::<f32>::connect("127.0.0.1:0", &options(false)), &["wildcard"]);
}
