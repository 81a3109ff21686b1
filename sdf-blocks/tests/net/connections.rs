//! ZeroMQ connections that break, stall, or come from something else.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::thread::sleep;

use sdf_blocks::io::Error;
use sdf_blocks::net::{ZmqSink, ZmqSource};

use crate::zeromq::{FREE, MOMENT, bare, pushed};
use crate::{assert_fails, bytes, counter, guarded, start, take};

#[test]
fn a_source_keeps_dialling_a_forwarder_that_accepts_and_closes() {
    guarded(|| {
        let forwarder = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("tcp://{}", forwarder.local_addr().unwrap());
        let mut source = ZmqSource::<f32>::connect(&address, &pushed()).unwrap();
        let received = start(move || take(&mut source, 1));
        forwarder.incoming().take(15).for_each(drop);
        drop(forwarder);
        let mut sink = ZmqSink::bind(&address, &pushed()).unwrap();
        sink.write(&[2.0]).unwrap();
        assert_eq!(received(), [2.0]);
    });
}

/// Asks for a web page, and waits to be turned away.
fn browse(address: SocketAddr) {
    let mut stream = TcpStream::connect(address).unwrap();
    let request =
        format!("GET / HTTP/1.1\r\nHost: {address}\r\nCookie: {}\r\n\r\n", "a".repeat(400));
    stream.write_all(request.as_bytes()).unwrap();
    // This ends with a reset or without.
    let _ = stream.read_to_end(&mut Vec::new());
}

#[test]
fn a_stray_http_request_gives_and_takes_no_samples() {
    guarded(|| {
        let mut source = ZmqSource::<f32>::bind(FREE, &pushed()).unwrap();
        let peer = bare(zmq::PUSH);
        browse(source.address());
        peer.connect(&format!("tcp://{}", source.address())).unwrap();
        for value in [1.0, 2.0] {
            peer.send(bytes(&[value]), 0).unwrap();
            assert_eq!(take(&mut source, 1), [value]);
            browse(source.address());
        }

        let mut sink = ZmqSink::bind(FREE, &pushed()).unwrap();
        let mut source =
            ZmqSource::<f32>::connect(&format!("tcp://{}", sink.address()), &pushed()).unwrap();
        for value in [1.0, 2.0, 3.0] {
            browse(sink.address());
            sink.write(&[value]).unwrap();
        }
        sink.finish().unwrap();
        assert_eq!(take(&mut source, 3), [1.0, 2.0, 3.0]);
    });
}

#[cfg(target_os = "linux")]
#[test]
fn the_system_watches_an_idle_connection() {
    guarded(|| {
        let (peer, address) = crate::zeromq::bound(zmq::PUSH);
        let mut source = ZmqSource::<f32>::connect(&address, &pushed()).unwrap();
        peer.send(bytes(&[1.0]), 0).unwrap();
        take(&mut source, 1);
        let remote = format!("0100007F:{:04X}", source.address().port());
        // The third column is the peer. In the sixth, timer 2 is keepalive, with the hundredths of
        // a second that are left.
        let is_watched = |line: &str| {
            let columns: Vec<&str> = line.split_whitespace().collect();
            let left = columns[5].strip_prefix("02:").map(|left| u64::from_str_radix(left, 16));
            columns[2] == remote && matches!(left, Some(Ok(..=300)))
        };
        while !std::fs::read_to_string("/proc/net/tcp").unwrap().lines().any(is_watched) {
            sleep(MOMENT);
        }
    });
}

const LENGTH: u32 = 2_000_000;

/// Sends a counter to a slow reader that pings every 20 ms, and waits `timeout` ms for an answer.
/// The reader pauses once. Returns how the sink finished, and what the reader got.
fn send_to_a_reader_with_heartbeats(timeout: i32) -> (Result<(), Error>, Vec<u8>) {
    let mut sink = ZmqSink::bind(FREE, &pushed()).unwrap();
    let reader = bare(zmq::PULL);
    reader.set_rcvhwm(2).unwrap();
    reader.set_heartbeat_ivl(20).unwrap();
    reader.set_heartbeat_timeout(timeout).unwrap();
    reader.set_rcvtimeo(2000).unwrap();
    reader.connect(&format!("tcp://{}", sink.address())).unwrap();
    let finished = start(move || sink.write(&counter(0..LENGTH)).and_then(|()| sink.finish()));
    reader.poll(zmq::POLLIN, -1).unwrap();
    sleep(5 * MOMENT);
    let mut received = Vec::new();
    while let Ok(message) = reader.recv_bytes(0) {
        received.extend(message);
        sleep(MOMENT / 50);
    }
    (finished(), received)
}

#[cfg(unix)]
#[test]
fn a_slow_reader_with_heartbeats_gets_the_end_of_the_stream() {
    guarded(|| {
        let (finished, received) = send_to_a_reader_with_heartbeats(60_000);
        finished.unwrap();
        assert_eq!(received.len(), 4 * LENGTH as usize);
        assert!(received == bytes(&counter(0..LENGTH)));
    });
}

#[cfg(unix)]
#[test]
fn samples_that_a_reader_loses_by_hanging_up_are_reported() {
    guarded(|| {
        let (finished, received) = send_to_a_reader_with_heartbeats(100);
        assert!(received.len() < 4 * LENGTH as usize);
        assert_fails(finished, &["samples were lost", "heartbeat"]);
    });
}

#[test]
fn readers_may_take_over_from_each_other_between_messages() {
    guarded(|| {
        let mut sink = ZmqSink::bind(FREE, &pushed()).unwrap();
        let address = format!("tcp://{}", sink.address());
        for value in [1.0, 2.0] {
            let mut source = ZmqSource::<f32>::connect(&address, &pushed()).unwrap();
            sink.write(&[value]).unwrap();
            assert_eq!(take(&mut source, 1), [value]);
            drop(source);
            sleep(3 * MOMENT);
        }
        sink.finish().unwrap();
    });
}
