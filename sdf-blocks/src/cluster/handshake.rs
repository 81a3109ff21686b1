//! Connects the processes, and checks that they run the same block.
//!
//! Timely's own start waits for ever, prints to standard output and believes any caller, so it is
//! given finished sockets instead. Each process proves that it has the secret, if there is one, and
//! sends process 0 a [`Greeting`]. Once all have, or one is refused or late, process 0 sends each the
//! same [`Verdict`].

use std::collections::VecDeque;
use std::io;
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::ops::RangeInclusive;
use std::thread::sleep;
use std::time::{Duration, Instant};

use sdf_core::Stop;
use serde::{Deserialize, Serialize};

use super::connection::{Connection, Note};
use super::error::WireError;
use super::identity::Identity;
use super::secret::{Challenge, Role, Standing};
use super::{Cluster, Error, ErrorKind, hosts::MOST_THREADS};

const THREADS: RangeInclusive<usize> = 1..=MOST_THREADS;
const OTHER_SECRET: &str = "has another secret; give all processes the same one, or none";
/// The callers that have not greeted yet, beyond one for each process. The oldest makes room.
const STRANGERS: usize = 64;
const POLL: Duration = Duration::from_millis(5);
const REDIAL: Duration = Duration::from_millis(10);
/// How long a refusal is kept for latecomers, and how overdue a verdict may be.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
struct Greeting {
    process: usize,
    processes: usize,
    threads: usize,
    identity: Identity,
}

/// The threads of each process, or why there is no run.
type Verdict = Result<Vec<usize>, WireError>;

/// The processes that have joined, by number.
pub(super) struct Connections {
    /// Process 0 has one to each of the others, and they have only that one.
    pub sockets: Vec<Option<TcpStream>>,
    pub threads: Vec<usize>,
}

pub(super) fn connect(
    cluster: &Cluster,
    identity: Identity,
    stop: &Stop,
) -> Result<Connections, Error> {
    if cluster.processes() == 1 {
        return Ok(Connections { sockets: vec![None], threads: vec![cluster.threads] });
    }
    let unknown = |cause| cluster.blame(0, ErrorKind::System, format!("cannot be found: {cause}"));
    let addresses: Vec<_> = cluster.hosts[0].to_socket_addrs().map_err(unknown)?.collect();
    match cluster.process {
        0 => listen(cluster, &addresses, &identity, stop),
        _ => join(cluster, &addresses, identity, stop),
    }
}

/// A connection to process 0 that has not greeted yet.
struct Applicant {
    connection: Connection,
    /// Until it has proved that it has the secret, if there is one.
    challenge: Option<Challenge>,
}

/// What an [`Applicant`] has come to.
enum Application {
    Pending,
    Greeted(Greeting),
    /// It has been told that its secret differs.
    Refused,
    Gone,
}

impl Applicant {
    fn new(cluster: &Cluster, socket: TcpStream) -> io::Result<Self> {
        let mut connection = Connection::new(socket)?;
        let challenge = challenge(cluster, Role::Listener, &mut connection)?;
        Ok(Self { connection, challenge })
    }

    fn poll(&mut self, cluster: &Cluster) -> Application {
        let note = match self.connection.receive() {
            Ok(Some(note)) => note,
            Ok(None) => return Application::Pending,
            Err(_) => return Application::Gone,
        };
        match (&mut self.challenge, note) {
            (None, Note::Plain(greeting)) => return Application::Greeted(greeting),
            (None, Note::Proof(_)) => {}
            (Some(challenge), note) => match challenge.advance(&note, &mut self.connection) {
                Standing::Open => return Application::Pending,
                Standing::Proved => {
                    self.challenge = None;
                    return Application::Pending;
                }
                Standing::Failed => {}
            },
        }
        let refusal = cluster.blame(0, ErrorKind::Mismatch, OTHER_SECRET);
        self.connection.send(&Verdict::Err(WireError::of(&refusal)));
        Application::Refused
    }
}

fn challenge(
    cluster: &Cluster,
    role: Role,
    connection: &mut Connection,
) -> io::Result<Option<Challenge>> {
    cluster.secret.as_ref().map(|secret| Challenge::start(secret, role, connection)).transpose()
}

/// A process that has joined, and its threads.
type Member = (Connection, usize);

fn listen(
    cluster: &Cluster,
    addresses: &[SocketAddr],
    identity: &Identity,
    stop: &Stop,
) -> Result<Connections, Error> {
    let deaf = |cause| cluster.blame(0, ErrorKind::System, format!("cannot listen: {cause}"));
    let listener = TcpListener::bind(addresses).map_err(deaf)?;
    listener.set_nonblocking(true).map_err(deaf)?;
    // A failure to accept concerns one connection, which may be a stranger's.
    let arrivals = || {
        let sockets = listener.incoming().map_while(Result::ok).take(STRANGERS);
        sockets.filter_map(|socket| Applicant::new(cluster, socket).ok())
    };
    let mut members: Vec<Option<Member>> = cluster.hosts.iter().map(|_| None).collect();
    let mut applicants = VecDeque::new();
    let mut hint = "";
    let began = Instant::now();
    let failure = 'waiting: loop {
        applicants.extend(arrivals());
        // A process that has gone again may be started anew.
        for member in &mut members {
            member.take_if(|(connection, _)| connection.has_left());
        }
        for _ in 0..applicants.len() {
            let Some(mut applicant) = applicants.pop_front() else { break };
            match applicant.poll(cluster) {
                Application::Pending => applicants.push_back(applicant),
                Application::Greeted(greeting) => {
                    let member = Some((applicant.connection, greeting.threads));
                    if let Some(error) = objection(cluster, identity, &greeting, &members) {
                        members.push(member);
                        break 'waiting error;
                    }
                    members[greeting.process] = member;
                }
                // One without the secret must not be able to end the run.
                Application::Refused => hint = "; a caller was refused, since its secret differs",
                Application::Gone => {}
            }
        }
        applicants.drain(..applicants.len().saturating_sub(members.len() + STRANGERS));
        let Some(absent) = (1..members.len()).find(|&process| members[process].is_none()) else {
            return Ok(admit(cluster, members));
        };
        if stop.requested() {
            break cluster.stopped();
        } else if began.elapsed() > cluster.timeout {
            let cause = format!("did not come within {:?}{hint}", cluster.timeout);
            break cluster.blame(absent, ErrorKind::Absent, cause);
        }
        sleep(POLL);
    };

    let verdict: Verdict = Err(WireError::of(&failure));
    let mut told = members.iter_mut().flatten().map(|member| member.0.send(&verdict)).count();
    // Processes that were started together should all learn what was wrong.
    let refused = failure.kind() != ErrorKind::Absent;
    let began = Instant::now();
    while refused && told + 1 < cluster.processes() && began.elapsed() < LINGER && !stop.requested()
    {
        applicants.extend(arrivals().take(1));
        applicants.retain_mut(|applicant| match applicant.poll(cluster) {
            Application::Pending => true,
            Application::Greeted(_) => {
                applicant.connection.send(&verdict);
                told += 1;
                false
            }
            Application::Refused | Application::Gone => false,
        });
        sleep(POLL);
    }
    Err(failure)
}

fn objection(
    cluster: &Cluster,
    identity: &Identity,
    greeting: &Greeting,
    members: &[Option<Member>],
) -> Option<Error> {
    let Greeting { process, processes, threads, .. } = *greeting;
    let (kind, cause) = if processes != members.len() {
        (ErrorKind::Hosts, format!("has {processes} hosts, where process 0 has {}", members.len()))
    } else if process == 0 || members.get(process).is_none_or(Option::is_some) {
        (ErrorKind::Hosts, "was started twice; each needs a number of its own".into())
    } else if !THREADS.contains(&threads) {
        (ErrorKind::Mismatch, format!("claims {threads} threads, but may have 1 to {MOST_THREADS}"))
    } else {
        (ErrorKind::Mismatch, identity.difference(&greeting.identity)?)
    };
    Some(cluster.blame(process, kind, cause))
}

/// The most workers that a process with so many `threads` of its own will start. Timely needs as many
/// in every process, so no process gets more than the lowest limit.
fn thread_limit(threads: usize) -> usize {
    (8 * threads).clamp(64, MOST_THREADS)
}

fn admit(cluster: &Cluster, mut members: Vec<Option<Member>>) -> Connections {
    let threads = |member: &Option<Member>| member.as_ref().map_or(cluster.threads, |it| it.1);
    let limit = members.iter().map(threads).map(thread_limit).min().unwrap_or(MOST_THREADS);
    let threads: Vec<_> = members.iter().map(|member| threads(member).min(limit)).collect();
    let verdict: Verdict = Ok(threads.clone());
    members.iter_mut().flatten().for_each(|(connection, _)| connection.send(&verdict));
    let sockets = members.into_iter().map(|member| Some(member?.0.socket)).collect();
    Connections { sockets, threads }
}

fn join(
    cluster: &Cluster,
    addresses: &[SocketAddr],
    identity: Identity,
    stop: &Stop,
) -> Result<Connections, Error> {
    let Cluster { process, threads, timeout, .. } = *cluster;
    let began = Instant::now();
    let mut connection = loop {
        match Connection::dial(addresses) {
            Ok(connection) => break connection,
            Err(_) if stop.requested() => return Err(cluster.stopped()),
            Err(cause) if began.elapsed() > timeout => {
                let cause = format!("did not come within {timeout:?}: {cause}");
                return Err(cluster.blame(0, ErrorKind::Absent, cause));
            }
            Err(_) => sleep(REDIAL),
        }
    };

    let began = Instant::now();
    let challenge = challenge(cluster, Role::Joiner, &mut connection).map_err(|cause| {
        cluster.blame(process, ErrorKind::System, format!("has no random numbers: {cause}"))
    })?;
    let other_secret = || cluster.blame(0, ErrorKind::Mismatch, OTHER_SECRET);
    if let Some(mut challenge) = challenge {
        loop {
            let note = await_note(cluster, &mut connection, began, stop)?;
            match challenge.advance(&note, &mut connection) {
                Standing::Open => {}
                Standing::Proved => break,
                Standing::Failed => return Err(other_secret()),
            }
        }
    }

    connection.send(&Greeting { process, processes: cluster.processes(), threads, identity });
    let Note::Plain(verdict) = await_note(cluster, &mut connection, began, stop)? else {
        return Err(other_secret());
    };
    let counts = verdict.map_err(WireError::error)?;
    let limit = thread_limit(threads);
    if counts.len() != cluster.processes()
        || counts[process] > threads
        || !counts.iter().all(|count| (1..=limit).contains(count))
    {
        let cause = format!("sent a wrong list of threads; this process allows 1 to {limit}");
        return Err(cluster.blame(0, ErrorKind::Mismatch, cause));
    }
    let mut sockets: Vec<_> = cluster.hosts.iter().map(|_| None).collect();
    sockets[0] = Some(connection.socket);
    Ok(Connections { sockets, threads: counts })
}

/// The next note of process 0, which has had the connection since `began`.
fn await_note(
    cluster: &Cluster,
    connection: &mut Connection,
    began: Instant,
    stop: &Stop,
) -> Result<Note<Verdict>, Error> {
    let timeout = cluster.timeout;
    let (kind, cause) = loop {
        match connection.receive() {
            Ok(Some(note)) => return Ok(note),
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
