//! `sdf_blocks::cluster`, on loopback. Threads play the processes, except where a test says not.

mod faults;
mod handshake;
mod peers;
mod results;

use std::net::TcpListener;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use sdf_blocks::cluster::{Cluster, Error, ErrorKind};
use sdf_core::Stop;

/// No test waits this long unless it hangs.
const HANG: Duration = Duration::from_secs(120);

/// Held to pick a port or start a process, since a child holds its parent's sockets for a moment.
static SOCKETS: Mutex<()> = Mutex::new(());

fn free_hosts(count: usize) -> Vec<String> {
    let _alone = SOCKETS.lock().unwrap();
    let held: Vec<_> = (0..count).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
    held.iter().map(|listener| listener.local_addr().unwrap().to_string()).collect()
}

fn member(hosts: &[String], process: usize) -> Cluster {
    Cluster::new(hosts, process).unwrap().with_threads(1).with_timeout(HANG)
}

#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < HANG, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
fn assert_fails<T>(result: Result<T, Error>, kind: ErrorKind, words: &[&str]) {
    let error = result.map(drop).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

/// A block that does what its closure says.
struct Apply(Box<Firing>);

type Firing = dyn Fn(&Stop, u32) -> Result<u32, String> + Send + Sync;

impl Apply {
    fn new(f: impl Fn(&Stop, u32) -> Result<u32, String> + Send + Sync + 'static) -> Self {
        Self(Box::new(f))
    }

    fn copy() -> Self {
        Self::new(|_, x| Ok(x))
    }
}

#[sdf_core::block]
impl Apply {
    fn fire(&self, #[stop] stop: &Stop, x: u32) -> Result<u32, String> {
        self.0(stop, x)
    }
}
