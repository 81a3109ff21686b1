//! Connects the processes, and checks that they run the same block.
//!
//! Timely's own start waits for ever, prints to standard output and believes any caller, so it is
//! given finished sockets instead. Each process sends process 0 a [`Greeting`]. Once all have, or
//! one is refused or late, process 0 sends each the same [`Verdict`].

use std::collections::VecDeque;
use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::thread::sleep;
use std::time::{Duration, Instant};

use sdf_core::Stop;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::error::Told;
use super::{Cluster, Error, ErrorKind, hosts::MOST_THREADS};

/// Starts a greeting or a verdict, and is followed by its length.
const MARK: &[u8; 12] = b"sdf-cluster\n";
const LONGEST: usize = 1 << 16;
/// The callers that have not greeted yet, beyond one for each process. The oldest makes room.
const STRANGERS: usize = 64;
const POLL: Duration = Duration::from_millis(5);
const REDIAL: Duration = Duration::from_millis(10);
/// The longest that one attempt to connect holds up a stop.
const DIAL: Duration = Duration::from_secs(1);
/// How long a refusal is kept for latecomers, and how overdue a verdict may be.
const LINGER: Duration = Duration::from_secs(2);

/// What must be the same on all processes, each part with the words for it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Identity(Vec<(String, String)>);

impl Identity {
    pub fn new(block: &str, shape: String, parameters: &dyn Debug) -> Self {
        let order = if cfg!(target_endian = "little") { "little" } else { "big" };
        let parts = [
            ("has another build", format!("{}, {order}-endian", env!("CARGO_PKG_VERSION"))),
            ("runs another block", block.into()),
            ("runs the block with other parameters", format!("{parameters:?}")),
            ("runs a block of another shape", shape),
        ];
        Self(parts.into_iter().map(|(words, text)| (words.into(), abridge(text))).collect())
    }

    fn difference(&self, other: &Self) -> Option<String> {
        let ((words, ours), (_, theirs)) = self.0.iter().zip(&other.0).find(|(a, b)| a != b)?;
        Some(format!("{words}: `{theirs}`, where process 0 has `{ours}`"))
    }
}

/// Cuts a long text to its start and a hash of the whole.
fn abridge(mut text: String) -> String {
    if let Some((cut, _)) = text.char_indices().nth(200) {
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        text.replace_range(cut.., &format!(".. #{:016x}", hasher.finish()));
    }
    text
}

#[derive(Serialize, Deserialize)]
struct Greeting {
    process: usize,
    processes: usize,
    threads: usize,
    identity: Identity,
}

/// The threads of each process, or why there is no run.
type Verdict = Result<Vec<usize>, Told>;

/// The processes that have met, by number.
pub(super) struct Meeting {
    /// Process 0 has one to each of the others, and they have only that one.
    pub sockets: Vec<Option<TcpStream>>,
    pub threads: Vec<usize>,
}

pub(super) fn meet(cluster: &Cluster, identity: Identity, stop: &Stop) -> Result<Meeting, Error> {
    if cluster.processes() == 1 {
        return Ok(Meeting { sockets: vec![None], threads: vec![cluster.threads] });
    }
    let unknown = |cause| cluster.blame(0, ErrorKind::System, format!("cannot be found: {cause}"));
    let addresses: Vec<_> = cluster.hosts[0].to_socket_addrs().map_err(unknown)?.collect();
    match cluster.process {
        0 => host(cluster, &addresses, &identity, stop),
        _ => visit(cluster, &addresses, identity, stop),
    }
}

fn host(
    cluster: &Cluster,
    addresses: &[SocketAddr],
    identity: &Identity,
    stop: &Stop,
) -> Result<Meeting, Error> {
    let deaf = |cause| cluster.blame(0, ErrorKind::System, format!("cannot listen: {cause}"));
    let listener = TcpListener::bind(addresses).map_err(deaf)?;
    listener.set_nonblocking(true).map_err(deaf)?;
    let mut seats: Vec<Option<(Caller, usize)>> = cluster.hosts.iter().map(|_| None).collect();
    let (mut callers, began) = (VecDeque::new(), Instant::now());
    let failure = 'waiting: loop {
        // A failure to accept concerns one caller, who may be a stranger.
        let new = listener.incoming().map_while(Result::ok).take(STRANGERS);
        callers.extend(new.filter_map(|socket| Caller::new(socket).ok()));
        // A process that has gone again may be started anew.
        for seat in &mut seats {
            seat.take_if(|(caller, _)| caller.has_left());
        }
        for _ in 0..callers.len() {
            let Some(mut caller) = callers.pop_front() else { break };
            match caller.hear::<Greeting>() {
                Ok(None) => callers.push_back(caller),
                Ok(Some(greeting)) => match objection(cluster, identity, &greeting, &seats) {
                    None => seats[greeting.process] = Some((caller, greeting.threads)),
                    Some(error) => {
                        seats.push(Some((caller, 0)));
                        break 'waiting error;
                    }
                },
                Err(_) => {}
            }
        }
        callers.drain(..callers.len().saturating_sub(seats.len() + STRANGERS));
        let Some(absent) = (1..seats.len()).find(|&process| seats[process].is_none()) else {
            return Ok(admit(cluster, seats));
        };
        if stop.requested() {
            break cluster.stopped();
        } else if began.elapsed() > cluster.timeout {
            let cause = format!("did not come within {:?}", cluster.timeout);
            break cluster.blame(absent, ErrorKind::Absent, cause);
        }
        sleep(POLL);
    };

    let verdict: Verdict = Err(Told::of(&failure));
    let mut told = seats.iter_mut().flatten().map(|(caller, _)| caller.tell(&verdict)).count();
    // Processes that were started together should all learn what was wrong.
    let (refused, began) = (failure.kind() != ErrorKind::Absent, Instant::now());
    while refused && told + 1 < cluster.processes() && began.elapsed() < LINGER && !stop.requested()
    {
        callers.extend(listener.accept().and_then(|(socket, _)| Caller::new(socket)));
        callers.retain_mut(|caller| match caller.hear::<Greeting>() {
            Ok(Some(_)) => {
                caller.tell(&verdict);
                told += 1;
                false
            }
            waiting => waiting.is_ok(),
        });
        sleep(POLL);
    }
    Err(failure)
}

fn objection(
    cluster: &Cluster,
    identity: &Identity,
    greeting: &Greeting,
    seats: &[Option<(Caller, usize)>],
) -> Option<Error> {
    let Greeting { process, processes, .. } = *greeting;
    let (kind, cause) = if processes != seats.len() {
        (ErrorKind::Hosts, format!("has {processes} hosts, where process 0 has {}", seats.len()))
    } else if process == 0 || seats.get(process).is_none_or(Option::is_some) {
        (ErrorKind::Hosts, "was started twice; each needs a number of its own".into())
    } else {
        (ErrorKind::Mismatch, identity.difference(&greeting.identity)?)
    };
    Some(cluster.blame(process, kind, cause))
}

fn admit(cluster: &Cluster, mut seats: Vec<Option<(Caller, usize)>>) -> Meeting {
    let threads = seats.iter().map(|seat| seat.as_ref().map_or(cluster.threads, |seat| seat.1));
    let threads: Vec<_> = threads.map(|threads| threads.clamp(1, MOST_THREADS)).collect();
    let verdict: Verdict = Ok(threads.clone());
    seats.iter_mut().flatten().for_each(|(caller, _)| caller.tell(&verdict));
    let sockets = seats.into_iter().map(|seat| seat.map(|(caller, _)| caller.socket)).collect();
    Meeting { sockets, threads }
}

fn visit(
    cluster: &Cluster,
    addresses: &[SocketAddr],
    identity: Identity,
    stop: &Stop,
) -> Result<Meeting, Error> {
    let Cluster { process, threads, timeout, .. } = *cluster;
    let began = Instant::now();
    let mut host = loop {
        match dial(addresses) {
            Ok(host) => break host,
            Err(_) if stop.requested() => return Err(cluster.stopped()),
            Err(cause) if began.elapsed() > timeout => {
                let cause = format!("did not come within {timeout:?}: {cause}");
                return Err(cluster.blame(0, ErrorKind::Absent, cause));
            }
            Err(_) => sleep(REDIAL),
        }
    };
    host.tell(&Greeting { process, processes: cluster.processes(), threads, identity });
    let began = Instant::now();
    let (kind, cause) = loop {
        match host.hear::<Verdict>() {
            Ok(Some(verdict)) => {
                let threads = verdict.map_err(Told::error)?;
                let mut sockets: Vec<_> = cluster.hosts.iter().map(|_| None).collect();
                sockets[0] = Some(host.socket);
                return Ok(Meeting { sockets, threads });
            }
            Ok(None) if stop.requested() => return Err(cluster.stopped()),
            Ok(None) if began.elapsed() > timeout.saturating_add(LINGER) => {
                break (ErrorKind::Absent, format!("did not start the run within {timeout:?}"));
            }
            Ok(None) => sleep(POLL),
            Err(cause) if cause.kind() == io::ErrorKind::InvalidData => {
                break (ErrorKind::Mismatch, "is not there: another program has its port".into());
            }
            Err(_) => break (ErrorKind::Lost, "closed its connection before the run".into()),
        }
    };
    Err(cluster.blame(0, kind, cause))
}

fn dial(addresses: &[SocketAddr]) -> io::Result<Caller> {
    let mut failure = io::ErrorKind::AddrNotAvailable.into();
    for address in addresses {
        match TcpStream::connect_timeout(address, DIAL) {
            // TCP lets a socket connect to itself, if it draws the port that it dials.
            Ok(socket) if socket.local_addr()? == *address => {}
            Ok(socket) => return Caller::new(socket),
            Err(cause) => failure = cause,
        }
    }
    Err(failure)
}

/// The other end of a connection, which is never waited for.
struct Caller {
    socket: TcpStream,
    heard: Vec<u8>,
}

impl Caller {
    fn new(socket: TcpStream) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        Ok(Self { socket, heard: Vec::new() })
    }

    /// A note fits the socket's buffer. If it cannot be sent, the next read says so.
    fn tell(&mut self, note: &impl Serialize) {
        let body = bincode::serialize(note).expect("notes are plain data");
        let length = (body.len() as u32).to_be_bytes();
        let _ = self.socket.write_all(&[&MARK[..], &length, &body].concat());
    }

    /// The note, once all of it has come. What follows it is timely's, and stays unread.
    fn hear<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        const HEAD: usize = MARK.len() + size_of::<u32>();
        loop {
            let length = self.heard.get(MARK.len()..).and_then(<[u8]>::first_chunk);
            let length = length.map_or(0, |length| u32::from_be_bytes(*length) as usize);
            if length > LONGEST || self.heard.iter().zip(MARK).any(|(a, b)| a != b) {
                return Err(io::ErrorKind::InvalidData.into());
            }
            let missing = HEAD + length - self.heard.len();
            if missing == 0 {
                let note = bincode::deserialize(&self.heard[HEAD..]);
                return note.map(Some).map_err(|_| io::ErrorKind::InvalidData.into());
            }
            match (&self.socket).take(missing as u64).read_to_end(&mut self.heard) {
                Ok(count) if count == missing => {}
                Ok(_) => return Err(io::ErrorKind::UnexpectedEof.into()),
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => return Ok(None),
                Err(cause) => return Err(cause),
            }
        }
    }

    /// A process that has greeted says nothing more before the verdict.
    fn has_left(&self) -> bool {
        !self.socket.peek(&mut [0]).is_err_and(|cause| cause.kind() == io::ErrorKind::WouldBlock)
    }
}
