//! `ldpc fer` on one process and on two, each held to one core, and what the work costs to send.
//! Each time is that of whole programs, start-up included, in rounds that run all sides in turn.

use std::{
    fs,
    io::{self, Read},
    net::{Shutdown, TcpListener, TcpStream},
    path::Path,
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use sdf_blocks::cluster::Cluster;
use sdf_core::Stop;

const FRAMES: u32 = 400_000;
const ROUNDS: usize = 7;

fn free_hosts() -> [String; 2] {
    let held = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    held.map(|listener| listener.local_addr().unwrap().to_string())
}

/// Starts process `process` on the core of that number, or with no `hosts` the plain program.
fn start(folder: &Path, hosts: &[String], process: usize) -> Child {
    let mut command = Command::new("taskset");
    command.args(["-c", &process.to_string(), env!("CARGO_BIN_EXE_ldpc"), "fer", "--ebn0", "2"]);
    command.args(["--schedule", "sequential", "--frames", &FRAMES.to_string()]);
    if !hosts.is_empty() {
        let file = folder.join(process.to_string());
        fs::write(&file, hosts.join("\n")).unwrap();
        command.arg("--hosts").arg(file).args(["--process", &process.to_string()]);
    }
    command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("`taskset` is needed")
}

/// What they all print.
fn output(processes: impl IntoIterator<Item = Child>) -> String {
    let mut text = String::new();
    for mut process in processes {
        process.stdout.take().unwrap().read_to_string(&mut text).unwrap();
        assert!(process.wait().unwrap().success());
    }
    text
}

/// The bytes to the worker and from it, counted by a relay between the two.
fn traffic(folder: &Path) -> [u64; 2] {
    let (hosts, relay) = (free_hosts(), TcpListener::bind("127.0.0.1:0").unwrap());
    let relayed = [relay.local_addr().unwrap().to_string(), hosts[1].clone()];
    let processes = [start(folder, &hosts, 0), start(folder, &relayed, 1)];
    let worker = relay.accept().unwrap().0;
    let first = (0..1000).find_map(|_| {
        thread::sleep(Duration::from_millis(5));
        TcpStream::connect(&hosts[0]).ok()
    });
    let first = first.expect("process 0 listens");
    let bytes = thread::scope(|scope| {
        let copies = [(&first, &worker), (&worker, &first)].map(|(mut from, mut to)| {
            scope.spawn(move || {
                to.set_nodelay(true).unwrap();
                let (mut buffer, mut total) = ([0; 4096], 0);
                while let Ok(count @ 1..) = from.read(&mut buffer) {
                    let _ = io::Write::write_all(&mut to, &buffer[..count]);
                    total += count as u64;
                }
                let _ = to.shutdown(Shutdown::Write);
                total
            })
        });
        copies.map(|copy| copy.join().unwrap())
    });
    output(processes);
    bytes
}

/// Has the tokens of `ldpc fer`, and none of its work.
struct Idle;

#[sdf_core::block]
impl Idle {
    fn fire(&self, order: [u64; 3]) -> u64 {
        order[0]
    }
}

/// The processor seconds that both ends together spend on an order, in calls like the program's.
fn handling() -> f64 {
    const CALLS: usize = 2000;
    const ORDERS: usize = 64;
    let (hosts, stop) = (free_hosts(), Stop::default());
    let member = |process| Cluster::new(&hosts, process).unwrap().with_threads(1);
    thread::scope(|scope| {
        scope.spawn(|| member(1).serve(Idle, (), &stop).unwrap());
        let mut spread = member(0).spread(Idle, (), &stop).unwrap();
        let began = cpu_time::ProcessTime::now();
        for _ in 0..CALLS {
            spread.fire(&stop, &[0; 3 * ORDERS], &mut [0; ORDERS]).unwrap();
        }
        let seconds = began.elapsed().as_secs_f64();
        spread.finish().unwrap();
        seconds / (CALLS * ORDERS) as f64
    })
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (mut rounds, mut counts) = (Vec::new(), None);
    for _ in 0..ROUNDS {
        rounds.push([0, 1, 2].map(|processes| {
            let (hosts, began) = (&free_hosts()[..processes], Instant::now());
            let all: Vec<_> =
                (0..processes.max(1)).map(|k| start(folder.path(), hosts, k)).collect();
            let text = output(all);
            assert_eq!(*counts.get_or_insert_with(|| text.clone()), text);
            began.elapsed().as_secs_f64()
        }));
    }
    print!("{}", counts.unwrap_or_default());
    let best =
        [0, 1, 2].map(|side| rounds.iter().map(|round| round[side]).fold(f64::MAX, f64::min));
    for (name, seconds) in ["without --hosts", "one process", "two processes"].iter().zip(best) {
        let (each, speed) = (seconds / f64::from(FRAMES) * 1e6, best[1] / seconds);
        println!("{name:16} {seconds:.3} s, {each:.2} µs a frame, {speed:.2} times one process");
    }
    let mut ratios: Vec<_> = rounds.iter().map(|round| round[1] / round[2]).collect();
    ratios.sort_by(f64::total_cmp);
    println!("two against one, round by round: {ratios:.2?}");

    let [to, from] = traffic(folder.path());
    let each = |bytes: u64| bytes as f64 / f64::from(FRAMES / 2);
    println!("bytes to the worker: {to}, or {:.3} for each of half the frames", each(to));
    println!("bytes from it: {from}, or {:.3}", each(from));
    println!("handling an order: {:.1} µs of processor time", handling() * 1e6);
}
