//! Hands a stream to the workers, and plans anew from measured weights.

use std::{mem, num::NonZero, sync::atomic::Ordering::Relaxed};

use super::engine::Engine;
use crate::{
    analysis::{self, limits},
    error::Error,
    parallel::{Lists, Meter, Paps, Pipeline, Pool, make_lists},
    plan::Plan,
    run::{Blocks, Io, Program, Progress, Runner},
    topology::Schedule,
};

enum Executor {
    /// The plan uses one core.
    None,
    Pipeline(Box<Pipeline>),
    Paps(Box<Paps>),
}

/// The workers of a graph and what they run.
pub(crate) struct Threads {
    /// The most that a plan may use.
    cores: usize,
    pinned: bool,
    pool: Option<Pool>,
    executor: Executor,
    /// Made with the plan, until the executor takes them.
    lists: Lists,
    meter: Option<Meter>,
}

impl Threads {
    /// The plan for the cores that this process may use, unless the graph names their number.
    pub fn plan(compiled: &Plan) -> (Plan, Self) {
        let options = &compiled.summary().options;
        let cores = match options.cores {
            _ if !options.schedule.is_parallel() => 1,
            Some(cores) => cores,
            None => std::thread::available_parallelism().map_or(1, NonZero::get).min(limits::CORES),
        };
        let mut this = Self {
            cores,
            pinned: false,
            pool: None,
            executor: Executor::None,
            lists: Vec::new(),
            meter: None,
        };
        let stands = cores == 1 || (options.cores.is_some() && options.schedule != Schedule::Paps);
        (if stands { compiled.clone() } else { this.replan(compiled, None) }, this)
    }

    fn replan(&mut self, old: &Plan, measured: Option<&[u64]>) -> Plan {
        let (mut nodes, mut edges, mut summary) =
            (old.nodes().to_vec(), old.edges().to_vec(), *old.summary());
        for (node, &picos) in nodes.iter_mut().zip(measured.unwrap_or_default()) {
            node.measured = node.spec.is_block().then_some(picos);
        }
        analysis::partition(&mut nodes, &mut edges, &mut summary, self.cores, &[]);
        if summary.options.schedule == Schedule::Paps && self.cores > 1 {
            let picos;
            (self.lists, picos) =
                make_lists(&Plan::owned(nodes.clone(), edges.clone(), summary), self.cores);
            analysis::adopt_list(&mut nodes, &mut summary, (picos, self.lists.len()));
        }
        Plan::owned(nodes, edges, summary)
    }

    /// Takes effect when the workers next start.
    pub fn pin(&mut self, pinned: bool) {
        self.pinned = pinned;
    }

    /// Makes the pool fit. Returns `false` if the system has no threads to give.
    fn staff(&mut self, workers: usize) -> bool {
        if self
            .pool
            .as_ref()
            .is_none_or(|pool| (pool.workers, pool.pinned) != (workers, self.pinned))
        {
            self.pool = None;
            self.pool = (workers > 1).then(|| Pool::new(workers, self.pinned)).flatten();
        }
        workers == 1 || self.pool.is_some()
    }
}

impl Engine {
    /// Starts the workers of a new graph.
    ///
    /// # Safety
    /// See [`Engine`].
    pub unsafe fn start_threads(&mut self, blocks: Blocks) {
        if self.threads.cores > 1 && self.program.plan.nodes().iter().any(|node| node.guessed) {
            self.signals.rebalance.store(true, Relaxed);
        }
        // SAFETY: passed on from the caller.
        unsafe { self.fit_executor(blocks) };
    }

    unsafe fn fit_executor(&mut self, blocks: Blocks) {
        self.threads.executor = Executor::None;
        if !self.threads.staff(self.program.plan.cores_used()) {
            // The output is the same on one core, and `plan()` tells.
            self.threads.cores = 1;
            self.program =
                Program::new(self.threads.replan(&self.program.plan, None), self.program.windows);
        }
        let program = &self.program;
        // SAFETY: passed on from the caller.
        self.threads.executor = unsafe {
            match program.plan.schedule() {
                _ if program.plan.cores_used() == 1 => Executor::None,
                Schedule::Paps => Executor::Paps(Box::new(Paps::new(
                    program,
                    mem::take(&mut self.threads.lists),
                    blocks,
                ))),
                _ => Executor::Pipeline(Box::new(Pipeline::new(program, &self.home, blocks))),
            }
        };
    }

    /// Whether the next iterations are to be timed or shared out, and not just run here.
    #[inline]
    pub fn has_other_plans(&self, iterations: u64) -> bool {
        let shared = match self.threads.executor {
            Executor::None => false,
            Executor::Pipeline(_) => iterations > self.program.plan.batch(),
            Executor::Paps(_) => iterations >= self.program.plan.batch(),
        };
        shared || self.threads.meter.is_some() || self.signals.rebalance.load(Relaxed)
    }

    /// # Safety
    /// See [`Engine`]. The slices hold `iterations`.
    pub unsafe fn stretch_otherwise(
        &mut self,
        blocks: Blocks,
        io: Io<'_>,
        iterations: u64,
    ) -> Result<Progress, Error> {
        if self.signals.rebalance.swap(false, Relaxed) {
            self.threads.meter.get_or_insert_with(|| {
                Meter::new(self.program.routes.len(), self.program.plan.summary().options.batch)
            });
        }
        // SAFETY: passed on from the caller. Workers take stateful blocks one at a time, and the
        // analysis has checked that the blocks may cross threads.
        unsafe {
            if self.threads.meter.is_some() {
                return self.timed_frame(blocks, io, iterations);
            } else if !self.threads.staff(self.program.plan.cores_used()) {
                self.fit_executor(blocks);
            }
            let (runner, home) =
                (Runner::new(&self.program, blocks, &self.signals.stop, io), &mut self.home);
            match (&mut self.threads.executor, &mut self.threads.pool) {
                (Executor::Pipeline(pipeline), Some(pool)) => {
                    pipeline.run(pool, runner, home, &self.signals, iterations)
                }
                (Executor::Paps(paps), Some(pool)) => {
                    paps.run(pool, runner, home, &self.signals, iterations)
                }
                _ => self.frame_here(blocks, io, iterations),
            }
        }
    }

    unsafe fn timed_frame(
        &mut self,
        blocks: Blocks,
        io: Io<'_>,
        iterations: u64,
    ) -> Result<Progress, Error> {
        let mut meter = self.threads.meter.take().expect("the caller found a meter");
        self.home.spent = vec![0; self.program.routes.len()];
        // SAFETY: passed on from the caller.
        let progress = unsafe { self.frame_here(blocks, io, iterations.min(meter.iterations)) }?;
        let (spent, plan) = (mem::take(&mut self.home.spent), &self.program.plan);
        if progress.end.is_some() {
            return Ok(progress);
        }
        if let Some(weights) = meter.record(plan.nodes(), &spent, progress.iterations, plan.batch())
        {
            self.program =
                Program::new(self.threads.replan(plan, Some(&weights)), self.program.windows);
            // SAFETY: passed on from the caller.
            unsafe { self.fit_executor(blocks) };
        } else {
            self.threads.meter = Some(meter);
        }
        Ok(progress)
    }
}
