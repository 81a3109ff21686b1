//! The private rayon pool of one graph.
//!
//! Stages block, so on rayon's global pool they would hang whenever it has fewer free threads than
//! they need. Each thread of this pool gets one broadcast job for life, in which it waits at a gate.
//! Starting a call then allocates nothing, and a block that uses rayon itself cannot have its work
//! stolen by a thread that later blocks in a stage.

use std::{
    any::Any,
    panic::{self, AssertUnwindSafe},
    sync::{Arc, Mutex, PoisonError},
    thread::{self, JoinHandle},
};

use super::{gate::Gate, sync::Patience};

/// The stack of a main thread, so that a block which runs there runs here.
const STACK: usize = 8 << 20;

type Job = &'static (dyn Fn(usize) + Sync);

#[derive(Default)]
struct Board {
    /// `None` tells the threads to leave.
    job: Mutex<Option<Job>>,
    /// Counts the jobs posted.
    posted: Gate,
    /// Counts the times that a thread has come to wait for one.
    idle: Gate,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

pub(crate) struct Pool {
    board: Arc<Board>,
    rayon: Option<rayon::ThreadPool>,
    threads: Vec<JoinHandle<()>>,
    jobs: u64,
    pub workers: usize,
    pub pinned: bool,
}

impl Pool {
    /// The calling thread is worker 0, unless the workers are pinned: its affinity is not ours to
    /// change. `None` if the system has no threads to give.
    pub fn new(workers: usize, pinned: bool) -> Option<Self> {
        let first = usize::from(!pinned);
        let mut this = Self {
            board: Arc::default(),
            rayon: None,
            threads: Vec::new(),
            jobs: 0,
            workers,
            pinned,
        };
        let rayon =
            rayon::ThreadPoolBuilder::new().num_threads(workers - first).spawn_handler(|thread| {
                let builder =
                    thread::Builder::new().name(format!("sdf-worker-{}", first + thread.index()));
                this.threads.push(builder.stack_size(STACK).spawn(|| thread.run())?);
                Ok(())
            });
        let rayon = rayon.build().ok()?;
        let cores =
            if pinned { core_affinity::get_core_ids().unwrap_or_default() } else { Vec::new() };
        let board = this.board.clone();
        rayon.spawn_broadcast(move |context| {
            let worker = first + context.index();
            if let Some(core) = worker.checked_rem(cores.len()) {
                core_affinity::set_for_current(cores[core]);
            }
            board.serve(worker);
        });
        this.rayon = Some(rayon);
        this.await_threads();
        Some(this)
    }

    /// Calls `job` on every worker with its number, and returns when all are back. If one panics,
    /// `abort` must make the others return; the first panic then goes on in the caller.
    pub fn run(&mut self, job: impl Fn(usize) + Sync, abort: impl Fn() + Sync) {
        let board = &*self.board;
        let guarded = |worker| {
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| job(worker))) {
                let second = {
                    let mut first = lock(&board.panic);
                    if first.is_some() { Some(payload) } else { first.replace(payload) }
                };
                abort();
                // Its destructor could panic, and this must not unwind.
                std::mem::forget(second);
            }
        };
        // SAFETY: the threads use the job only until they are idle again. This waits for that, and
        // nothing in between unwinds.
        *lock(&board.job) =
            Some(unsafe { std::mem::transmute::<&(dyn Fn(usize) + Sync), Job>(&guarded) });
        self.jobs += 1;
        board.posted.advance();
        if !self.pinned {
            guarded(0);
        }
        self.await_threads();
        *lock(&board.job) = None;
        let payload = lock(&board.panic).take();
        if let Some(payload) = payload {
            panic::resume_unwind(payload);
        }
    }

    fn await_threads(&self) {
        self.board.idle.wait(
            (self.jobs + 1) * self.threads.len() as u64,
            &mut Patience::default(),
            || false,
        );
    }
}

impl Board {
    fn serve(&self, worker: usize) {
        let patience = &mut Patience::default();
        for round in 1.. {
            self.idle.advance();
            self.posted.wait(round, patience, || false);
            let Some(job) = *lock(&self.job) else { return };
            job(worker);
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.board.posted.advance();
        self.rayon = None;
        for thread in self.threads.drain(..) {
            // Panics are caught inside the jobs, so there is none to pass on.
            drop(thread.join());
        }
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
