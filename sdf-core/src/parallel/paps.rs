//! Runs `paps`: every worker goes through its fixed list of firings, once a period.
//!
//! All work is in the home frame, whose edges have room for a whole period, so each firing has a
//! place of its own on every edge. Between periods worker 0 runs the inputs, the outputs and the
//! sources that can end, and moves the tails to the front.

use std::{
    ptr,
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering},
    },
};

use super::{
    gate::Gate,
    pool::{Pool, lock},
    shared::Passed,
    sync::Patience,
};
use crate::{
    analysis::hu::{self, Firing, is_listed},
    block::Span,
    error::Error,
    handle::Signals,
    plan::Plan,
    run::{Bench, Blocks, Frame, Program, Progress, Runner, entering},
    topology::Role,
};

/// One firing on a worker's list.
pub(crate) struct Entry {
    node: usize,
    number: usize,
    /// Other workers, and how far they must have come.
    awaits: Vec<(usize, u64)>,
    /// Whether some other worker waits for this firing, or the period ends with it.
    signals: bool,
}

/// Each worker's firings in order.
pub(crate) type Lists = Vec<Vec<Entry>>;

/// Lists the firings for at most `cores` workers. Also returns the picoseconds of a period.
pub(crate) fn make_lists(plan: &Plan, cores: usize) -> (Lists, u128) {
    let (nodes, edges, iterations) = (plan.nodes(), plan.edges(), plan.batch());
    let firings = &mut vec![Firing::BLANK; hu::listed_firings(nodes, iterations) as usize];
    let (first, fired, free) =
        (&mut vec![0; nodes.len()], &mut vec![0; nodes.len()], &mut vec![0; cores]);
    let (picos, workers) =
        hu::Lister { nodes, edges, iterations, firings, first, fired, free }.list();

    let mut lists: Lists = (0..workers).map(|_| Vec::new()).collect();
    // For each node, the worker and the place on its list of each firing so far.
    let mut places = vec![Vec::<(usize, u64)>::new(); nodes.len()];
    // How far each worker already knows each other to have come.
    let mut known = vec![vec![0; workers]; workers];
    // For each edge and worker, the firings of the producer that the worker has waited for.
    let mut awaited = vec![vec![0; workers]; edges.len()];
    for node in firings.iter().map(|firing| firing.sequence) {
        let number = places[node].len();
        let worker = firings[first[node] + number].worker;
        let mut needed = known[worker].clone();
        let mut need =
            |&(other, place): &(usize, u64)| needed[other] = needed[other].max(place + 1);
        places[node].last().filter(|_| nodes[node].spec.info.stateful).map(&mut need);
        for edge in
            entering(&nodes[node], edges).filter(|&edge| is_listed(&nodes[edges[edge].from]))
        {
            let count = hu::awaited(&edges[edge], number as u64) as usize;
            places[edges[edge].from][awaited[edge][worker]..count].iter().for_each(&mut need);
            awaited[edge][worker] = count;
        }
        let awaits: Vec<(usize, u64)> = (0..workers)
            .filter(|&other| other != worker && needed[other] > known[worker][other])
            .map(|other| (other, needed[other]))
            .collect();
        for &(other, count) in &awaits {
            lists[other][count as usize - 1].signals = true;
        }
        known[worker] = needed;
        places[node].push((worker, lists[worker].len() as u64));
        lists[worker].push(Entry { node, number, awaits, signals: false });
    }
    count_signals(&mut lists);
    (lists, picos)
}

/// Gates count signals, not firings: turns the places that entries wait for into such counts.
fn count_signals(lists: &mut Lists) {
    lists.iter_mut().filter_map(|list| list.last_mut()).for_each(|last| last.signals = true);
    let running = |list: &Vec<Entry>| {
        list.iter()
            .scan(0, |sum, entry| {
                *sum += u64::from(entry.signals);
                Some(*sum)
            })
            .collect()
    };
    let counts: Vec<Vec<u64>> = lists.iter().map(running).collect();
    for (other, count) in lists.iter_mut().flatten().flat_map(|entry| &mut entry.awaits) {
        *count = counts[*other][*count as usize - 1];
    }
}

/// Where the tokens of this period start in a buffer, for its reader and for its writer.
#[derive(Clone, Copy)]
struct Places(Span, *mut u8);

// SAFETY: they point at tokens, and the lists give each firing its own.
unsafe impl Send for Places {}
// SAFETY: likewise.
unsafe impl Sync for Places {}

struct Worker {
    list: Vec<Entry>,
    /// Signals in one period.
    signals: u64,
    progress: Gate,
    bench: Passed<Bench>,
}

pub(crate) struct Paps {
    workers: Vec<Worker>,
    /// Counts the periods begun.
    begun: Gate,
    over: AtomicBool,
    /// Worker 0 writes them between periods.
    places: Passed<Vec<Places>>,
}

impl Paps {
    /// # Safety
    /// `blocks` are those of `program`, and may be read.
    pub unsafe fn new(program: &Program, lists: Lists, blocks: Blocks) -> Self {
        let workers = lists.into_iter().map(|list| Worker {
            signals: list.iter().filter(|entry| entry.signals).count() as u64,
            list,
            progress: Gate::default(),
            // SAFETY: passed on from the caller.
            bench: Passed::new(unsafe { Bench::new(program, blocks) }),
        });
        let nowhere = Places(Span { start: ptr::null_mut(), history: 0 }, ptr::null_mut());
        let places = Passed::new(vec![nowhere; program.plan.edges().len() + program.spills]);
        Self {
            workers: workers.collect(),
            begun: Gate::default(),
            over: AtomicBool::new(false),
            places,
        }
    }

    /// Runs whole periods until the iterations are too few, the stream ends, or the signals call
    /// for a pause.
    pub fn run(
        &mut self,
        pool: &mut Pool,
        runner: Runner<'_>,
        home: &mut Frame,
        signals: &Signals,
        iterations: u64,
    ) -> Result<Progress, Error> {
        self.gates().for_each(Gate::reset);
        self.over.store(false, Ordering::Relaxed);
        let (this, home) = (&*self, Passed::from_mut(home));
        let (error, progress) =
            (Mutex::new(None), Mutex::new(Progress { iterations: 0, end: None }));
        let abort = || {
            this.end();
            signals.stop.recall(true);
        };
        let work = |worker| {
            let result = if worker == 0 {
                // SAFETY: only worker 0 takes it.
                this.lead(runner, unsafe { home.take() }, signals, iterations, &mut lock(&progress))
            } else {
                this.follow(runner, worker)
            };
            if let Err(cause) = result {
                lock(&error).get_or_insert(cause);
                abort();
            }
        };
        pool.run(work, abort);
        signals.stop.recall(false);
        let error = lock(&error).take();
        error.map_or_else(
            || Ok(progress.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner)),
            Err,
        )
    }

    fn gates(&self) -> impl Iterator<Item = &Gate> {
        self.workers.iter().map(|worker| &worker.progress).chain([&self.begun])
    }

    fn end(&self) {
        self.over.store(true, Ordering::Release);
        self.gates().for_each(Gate::wake);
    }

    fn wait(&self, gate: &Gate, target: u64, patience: &mut Patience) -> bool {
        gate.wait(target, patience, || self.over.load(Ordering::Acquire))
    }

    fn lead(
        &self,
        runner: Runner<'_>,
        home: &mut Frame,
        signals: &Signals,
        iterations: u64,
        progress: &mut Progress,
    ) -> Result<(), Error> {
        let (program, patience) = (runner.program, &mut Patience::default());
        let (nodes, edges, batch) =
            (program.plan.nodes(), program.plan.edges(), program.plan.batch());
        'periods: for period in (0..iterations / batch).take_while(|_| !signals.interrupts()) {
            let runner = runner.skip(period * batch);
            runner.begin(home);
            for node in (0..nodes.len()).filter(|&node| {
                !is_listed(&nodes[node]) && !matches!(nodes[node].spec.role, Role::Output(_))
            }) {
                if let Some(end) = runner.step(home, node..node + 1, batch)? {
                    progress.end = Some(runner.drain(home, end)?);
                    break 'periods;
                }
            }

            // SAFETY: the others wait for the next period to begin.
            let places = unsafe { self.places.take() };
            let made = |node: usize, rate: usize| {
                if is_listed(&nodes[node]) {
                    (nodes[node].repetitions * batch) as usize * rate
                } else {
                    0
                }
            };
            for (node, route) in program.routes.iter().enumerate() {
                let inputs = route
                    .inputs
                    .iter()
                    .map(|&edge| (edge, made(edges[edge].from, edges[edge].produce as usize)));
                let spills = route.outputs.iter().filter(|outlet| outlet.buffer >= edges.len());
                for (buffer, count) in
                    inputs.chain(spills.map(|outlet| (outlet.buffer, made(node, outlet.rate))))
                {
                    let (read, write) = home.fifos[buffer].straight(count);
                    places[buffer] = Places(read, write);
                }
            }
            self.begun.advance();
            let done = self.go_through(runner, 0, period, patience)?
                && self.workers.iter().all(|worker| {
                    self.wait(&worker.progress, (period + 1) * worker.signals, patience)
                });
            if !done {
                break;
            }

            for (fifo, edge) in home.fifos.iter_mut().zip(edges) {
                fifo.commit(made(edge.from, edge.produce as usize));
                fifo.consume(made(edge.to, edge.consume as usize));
            }
            for &node in &program.outputs {
                runner.fire(home, node, nodes[node].repetitions * batch)?;
            }
            runner.settle(home);
            progress.iterations += batch;
            signals.add_iterations(batch);
        }
        self.end();
        Ok(())
    }

    fn follow(&self, runner: Runner<'_>, worker: usize) -> Result<(), Error> {
        let (mut period, patience) = (0, &mut Patience::default());
        while worker < self.workers.len()
            && self.wait(&self.begun, period + 1, patience)
            && self.go_through(runner, worker, period, patience)?
        {
            period += 1;
        }
        Ok(())
    }

    /// Does one worker's firings of one period. Returns `false` if the run is over instead.
    fn go_through(
        &self,
        runner: Runner<'_>,
        worker: usize,
        period: u64,
        patience: &mut Patience,
    ) -> Result<bool, Error> {
        let (Worker { list, progress, bench, .. }, edges) =
            (&self.workers[worker], runner.program.plan.edges());
        for &Entry { node, number, ref awaits, signals } in list {
            for &(other, count) in awaits {
                let other = &self.workers[other];
                if !self.wait(&other.progress, period * other.signals + count, patience) {
                    return Ok(false);
                }
            }
            // SAFETY: the bench is this worker's, and the places stand until its last signal.
            let (bench, places) = unsafe { (bench.take(), self.places.read()) };
            let route = &runner.program.routes[node];
            for (span, &edge) in bench.inputs.iter_mut().zip(&route.inputs) {
                let (Places(first, _), bytes) =
                    (places[edge], edges[edge].consume as usize * edges[edge].token.size);
                *span = Span { start: first.start.wrapping_add(number * bytes), ..first };
            }
            for (span, outlet) in bench.outputs.iter_mut().zip(&route.outputs) {
                span.start =
                    places[outlet.buffer].1.wrapping_add(number * outlet.rate * outlet.token.size);
            }
            // SAFETY: the firings that make these tokens are done, and so is the block's last if it
            // has state. The places written are this firing's alone.
            unsafe {
                runner.call(bench, node, 1)?;
                for (span, outlet) in bench.outputs.iter().zip(&route.outputs) {
                    let bytes = outlet.rate * outlet.token.size;
                    for &edge in &outlet.copies {
                        ptr::copy_nonoverlapping(
                            span.start,
                            places[edge].1.add(number * bytes),
                            bytes,
                        );
                    }
                }
            }
            if signals {
                progress.advance();
            }
        }
        Ok(true)
    }
}
