//! The timely workers of one process, from their start to the end of the run.
//!
//! The first worker of each process is its *porter*, and the others fire the block. A porter is
//! never busy, so it can send a pulse down each line however long a firing takes. That of process 0
//! also carries pieces between the caller and the dataflow.
//!
//! The first outcome that a process learns of is its last. Its porter sends that down each line,
//! waits briefly for the other end to have it, and cuts the lines. Process 0 so passes on to all
//! what any one of them met.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use bytemuck::Pod;
use sdf_core::{Filter, Replica, Stop, Token};
use timely::WorkerConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{AllocatorBuilder, Hooks, WorkerGuards};

use super::error::Told;
use super::link::{Line, Link};
use super::meeting::{Identity, Meeting, meet};
use super::piece::{Hand, Piece, contain};
use super::post::{Letter, Post};
use super::{Cluster, Error, ErrorKind};
use crate::realtime::wrapped::Wrapped;

/// The time between pulses, and the longest before a porter sees that a line is lost.
const PULSE: Duration = Duration::from_millis(200);
/// How long a porter waits for the outcome to be heard.
const FAREWELL: Duration = Duration::from_secs(2);
/// How often a caller that waits looks whether it should stop.
const PATIENCE: Duration = Duration::from_millis(20);

/// What the threads of a process share.
struct Run {
    cluster: Cluster,
    /// The workers of each process. Timely wants the same number in all, so some may stay idle.
    width: usize,
    /// By process.
    lines: Vec<Option<Arc<Line>>>,
    outcome: OnceLock<Result<(), Error>>,
    /// Requested once there is an outcome, for a block that waits.
    stop: Stop,
    workers: Mutex<Vec<Thread>>,
}

impl Run {
    fn end(&self, outcome: Result<(), Error>) {
        self.outcome.get_or_init(|| outcome);
        self.stop.request();
        lock(&self.workers).iter().for_each(Thread::unpark);
    }

    fn blame_self(&self, kind: ErrorKind, predicate: impl std::fmt::Display) -> Error {
        self.cluster.blame(self.cluster.process, kind, predicate)
    }

    fn lines(&self) -> impl Iterator<Item = (usize, &Line)> {
        self.lines.iter().enumerate().filter_map(|(peer, line)| Some((peer, line.as_deref()?)))
    }

    fn tell_peers(&self, post: &mut Post<'_>, letter: &Letter) {
        self.lines().for_each(|(peer, _)| post.send(peer * self.width, letter.clone()));
    }

    fn porter(&self, post: &mut Post<'_>, pieces: &Receiver<Piece>, answers: &Sender<Piece>) {
        let (mut pulsed, mut heard) = (Instant::now(), vec![false; self.lines.len()]);
        let mut read = |post: &mut Post<'_>| {
            while let Some(letter) = post.take() {
                match letter {
                    Letter::Piece(piece) => drop(answers.send(piece)),
                    Letter::Pulse => {}
                    Letter::End(peer, outcome) => {
                        heard[peer] = true;
                        self.end(outcome.map_err(Told::error));
                    }
                }
            }
            self.lines().all(|(peer, line)| heard[peer] || line.lost().is_some())
        };
        let outcome = loop {
            // A peer's last letter comes before the loss of its line, and is the better reason.
            let lost = self.lines().find_map(|(peer, line)| Some((peer, line.lost()?)));
            read(post);
            if let Some((peer, cause)) = lost {
                self.end(Err(self.cluster.blame(peer, ErrorKind::Lost, cause)));
            }
            if let Some(outcome) = self.outcome.get() {
                break outcome.as_ref().copied().map_err(Told::of);
            }
            pieces.try_iter().for_each(|piece| post.send(piece.worker, Letter::Piece(piece)));
            if pulsed.elapsed() >= PULSE {
                self.tell_peers(post, &Letter::Pulse);
                pulsed = Instant::now();
            }
            post.wait(Some(PULSE.saturating_sub(pulsed.elapsed())));
        };
        self.tell_peers(post, &Letter::End(self.cluster.process, outcome));
        let began = Instant::now();
        while !read(post) && began.elapsed() < FAREWELL {
            post.wait(Some(PATIENCE));
        }
        self.lines().for_each(|(_, line)| line.cut());
    }

    fn work(&self, post: &mut Post<'_>, mut fire: impl FnMut(&mut Piece) -> Result<(), String>) {
        while self.outcome.get().is_none() {
            let Some(Letter::Piece(mut piece)) = post.take() else {
                post.wait(None);
                continue;
            };
            match fire(&mut piece) {
                // A block that was told to stop may have left its output unwritten.
                _ if self.outcome.get().is_some() => {}
                Ok(()) => post.send(0, Letter::Piece(piece)),
                Err(cause) => self.end(Err(self.blame_self(ErrorKind::Block, cause))),
            }
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The caller's hold on the workers of its process.
pub(super) struct Crew<In, Out, F> {
    run: Arc<Run>,
    /// Until it is finished.
    block: Option<Arc<F>>,
    pub history: usize,
    /// The workers of all processes that fire the block, with the processes taking turns.
    pub hands: Vec<usize>,
    pieces: Sender<Piece>,
    /// It disconnects when the porter has said farewell.
    answers: Receiver<Piece>,
    porter: Thread,
    threads: Option<WorkerGuards<()>>,
    tokens: PhantomData<fn(In) -> Out>,
}

impl<In: Token + Pod, Out: Token + Pod, F: Filter<In, Out> + Send + Sync + 'static>
    Crew<In, Out, F>
{
    pub fn start(
        cluster: &Cluster,
        block: F,
        parameters: &dyn Debug,
        stop: &Stop,
    ) -> Result<Self, Error> {
        let history = Replica::new(&block).history();
        let shape = format!(
            "{} × {} bytes in, after {history} of history, and {} × {} out",
            Replica::<In, Out, F>::TAKES,
            size_of::<In>(),
            Replica::<In, Out, F>::GIVES,
            size_of::<Out>()
        );
        let identity = Identity::new(std::any::type_name::<F>(), shape, parameters);
        let Meeting { sockets, threads } = meet(cluster, identity, stop)?;

        let refused = |cause: String| {
            cluster.blame(cluster.process, ErrorKind::System, format!("cannot start: {cause}"))
        };
        let line = |socket| Line::new(socket, cluster.timeout).map(Arc::new);
        let lines = sockets.into_iter().map(|socket| socket.map(line).transpose());
        let width = 1 + threads.iter().max().unwrap_or(&1);
        let run = Arc::new(Run {
            cluster: cluster.clone(),
            width,
            lines: lines.collect::<Result<_, _>>().map_err(|cause| refused(cause.to_string()))?,
            outcome: OnceLock::new(),
            stop: Stop::default(),
            workers: Mutex::default(),
        });
        let hands = (1..width).flat_map(|place| {
            let able = threads.iter().enumerate().filter(move |&(_, &count)| place <= count);
            able.map(move |(process, _)| process * width + place)
        });
        let hands = hands.collect();

        let ((pieces, posted), (answered, answers)) = (mpsc::channel(), mpsc::channel());
        let (block, desk) = (Arc::new(block), Mutex::new(Some((posted, answered))));
        let (shared, shared_block) = (Arc::clone(&run), Arc::clone(&block));
        let threads = launch(&run, move |place, post| {
            if place > 0 {
                let mut hand = Hand::new(&*shared_block);
                shared.work(post, |piece| hand.fire(&shared.stop, piece));
            } else if let Some((posted, answered)) = { lock(&desk).take() } {
                shared.porter(post, &posted, &answered);
            }
        });
        let threads = threads.map_err(refused)?;
        let (porter, threads) = (threads.guards()[0].thread().clone(), Some(threads));
        let (block, tokens) = (Some(block), PhantomData);
        Ok(Self { run, block, history, hands, pieces, answers, porter, threads, tokens })
    }

    /// Lets the workers work until the run is over.
    pub fn serve(mut self, stop: &Stop) -> Result<(), Error> {
        while self.receive(false).is_ok() {
            if stop.requested() {
                self.run.end(Err(self.run.cluster.stopped()));
            }
        }
        self.finish()
    }

    /// Ends the run in good order, unless it has failed, and then finishes the block.
    pub fn finish(&mut self) -> Result<(), Error> {
        self.conclude(Ok(()))?;
        drop(self.threads.take());
        let Some(block) = self.block.take().and_then(Arc::into_inner) else { return Ok(()) };
        contain(|| Wrapped::<In, Out, F>::new(block).finish(|_| {}).map(drop))
            .map_err(|cause| self.run.blame_self(ErrorKind::Block, cause))
    }

    /// Fires on the calling thread.
    pub fn fire(&self, stop: &Stop, x: &[In], y: &mut [Out]) -> Result<(), Error> {
        let block = self.block.as_deref().ok_or_else(finished)?;
        let fired = contain(|| Replica::new(block).fire(stop, x, y));
        fired.or_else(|cause| self.conclude(Err(self.run.blame_self(ErrorKind::Block, cause))))
    }
}

impl<In, Out, F> Crew<In, Out, F> {
    pub fn send(&self, piece: Piece) {
        // If the porter has gone, `receive` says why.
        let _ = self.pieces.send(piece);
        self.porter.unpark();
    }

    /// A piece that has come back, if one does soon, or with `hurry` if one has. It fails once the
    /// run is over.
    pub fn receive(&self, hurry: bool) -> Result<Option<Piece>, Error> {
        match self.answers.recv_timeout(if hurry { Duration::ZERO } else { PATIENCE }) {
            Ok(piece) => Ok(Some(piece)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(self.abandon()),
        }
    }

    /// Fails if the run is over.
    pub fn check(&self) -> Result<(), Error> {
        self.run.outcome.get().map_or(Ok(()), |_| Err(self.abandon()))
    }

    fn abandon(&self) -> Error {
        let left = self.run.blame_self(ErrorKind::Lost, "left before the end of the stream");
        self.conclude(Err(left)).err().unwrap_or_else(finished)
    }

    /// Ends the run, and returns the outcome that came first once the peers have been told.
    fn conclude(&self, outcome: Result<(), Error>) -> Result<(), Error> {
        self.run.end(outcome);
        self.answers.iter().for_each(drop);
        self.run.outcome.wait().clone()
    }
}

impl<In, Out, F> Drop for Crew<In, Out, F> {
    fn drop(&mut self) {
        if let Some(threads) = self.threads.take() {
            self.abandon();
            // To drop them is to join them, and a failure must not wait for a long firing.
            let _ = thread::Builder::new().spawn(move || drop(threads));
        }
    }
}

fn finished() -> Error {
    Error::new(ErrorKind::Misuse, "the stream on this cluster has already ended")
}

/// Starts timely's threads. Each worker runs `job` with its place in the process.
fn launch(
    run: &Arc<Run>,
    job: impl Fn(usize, &mut Post<'_>) + Send + Sync + 'static,
) -> Result<WorkerGuards<()>, String> {
    let (hooks, process, run) = (Hooks::default(), run.cluster.process, Arc::clone(run));
    let local = ProcessBuilder::new_typed_vector(run.width, hooks.refill.clone(), None);
    let links = run.lines.iter().enumerate();
    let links = links.map(|(peer, line)| (peer != process).then(|| Link::new(line.clone())));
    let (builders, network) =
        initialize_networking_from_sockets(local, links.collect(), process, run.width, hooks)
            .map_err(|cause| cause.to_string())?;
    let builders = builders.into_iter().map(AllocatorBuilder::Tcp).collect();
    let config = WorkerConfig::default().idle_spin(Duration::ZERO);
    timely::execute::execute_from(builders, Box::new(network), config, move |worker| {
        lock(&run.workers).push(thread::current());
        job(worker.index() % run.width, &mut Post::new(worker));
    })
}
