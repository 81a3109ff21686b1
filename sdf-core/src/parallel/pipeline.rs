//! Runs `otac` and `relay`: what a stage does with a frame that the [`Conveyor`] hands it.
//!
//! Delays and histories stay in the home frame. A step with state takes a turn for all its work,
//! and borrows the edges inside it from there. Any other step needs a turn only for as long as it
//! takes to swap the tails of its inputs, which is why a FIR filter can be replicated.

use std::{mem, ops::Range, sync::Mutex};

use super::{
    conveyor::{Conveyor, Post, Ticket},
    pool::{Pool, lock},
    shared::Passed,
};
use crate::{
    analysis::{Edge, keeps_state, traffic},
    error::Error,
    handle::Signals,
    run::{Blocks, End, Fifo, Frame, Program, Progress, Runner, entering, leaving, lender},
};

struct Step {
    nodes: Range<usize>,
    stateful: bool,
    /// Edges inside the step, which the home frame lends it.
    borrowed: Vec<usize>,
    /// Edges into the step that have a delay or a history.
    tails: Vec<usize>,
}

pub(crate) struct Pipeline {
    conveyor: Conveyor,
    frames: Box<[Passed<Frame>]>,
    /// Each is also the number of a turn.
    steps: Vec<Step>,
    /// The steps of each stage.
    stages: Vec<Range<usize>>,
    /// By worker.
    posts: Vec<Post>,
}

/// What the workers of one stretch share.
struct Stretch<'a> {
    pipeline: &'a Pipeline,
    runner: Runner<'a>,
    home: &'a [Passed<Fifo>],
    signals: &'a Signals,
    iterations: u64,
    error: Mutex<Option<Error>>,
    /// The frame in which a source ended, and the nodes that had fired in it by then.
    end: Mutex<Option<(u64, usize, End)>>,
}

impl Pipeline {
    /// # Safety
    /// `blocks` are those of `program`, and may be read.
    pub unsafe fn new(program: &Program, home: &Frame, blocks: Blocks) -> Self {
        let (nodes, edges, summary) =
            (program.plan.nodes(), program.plan.edges(), program.plan.summary());
        let (mut steps, mut stages, mut posts) =
            (Vec::new(), Vec::<Range<usize>>::new(), Vec::new());
        let mut borrowed = vec![false; edges.len()];
        for range in program.steps.iter().cloned() {
            let (stage, replicas) = (nodes[range.start].stage, nodes[range.start].replicas);
            if stage == stages.len() {
                stages.push(steps.len()..steps.len());
                posts.extend((0..replicas).map(|replica| Post { stage, replica, replicas }));
            }
            stages[stage].end += 1;
            let stateful = keeps_state(nodes, edges, range.start, range.end);
            let inputs = nodes[range.clone()].iter().flat_map(|node| entering(node, edges));
            let (inside, tails): (Vec<usize>, _) = inputs
                .filter(|&edge| edges[edge].has_tail())
                .partition(|&edge| range.contains(&edges[edge].from));
            inside.iter().for_each(|&edge| borrowed[edge] = true);
            steps.push(Step { nodes: range, stateful, borrowed: inside, tails });
        }

        let buffer = |index: usize, edge: &Edge| {
            if borrowed[index] || edge.in_register || lender(nodes, edge).is_some() {
                return Fifo::new(edge.token, 0, 0, 0);
            }
            let room = traffic(nodes, edge) as usize * summary.batch as usize;
            Fifo::new(edge.token, home.fifos[index].history(), edge.delay as usize, room)
        };
        // SAFETY: passed on from the caller.
        let frames = (0..summary.frames())
            .map(|_| Passed::new(unsafe { Frame::with_edges(program, blocks, buffer) }));
        let conveyor = Conveyor::new(summary.frames(), stages.len(), steps.len());
        Self { conveyor, frames: frames.collect(), steps, stages, posts }
    }

    /// Runs until the iterations are done, the stream ends, or the signals call for a pause.
    pub fn run(
        &mut self,
        pool: &mut Pool,
        runner: Runner<'_>,
        home: &mut Frame,
        signals: &Signals,
        iterations: u64,
    ) -> Result<Progress, Error> {
        let batch = runner.program.plan.batch();
        self.conveyor.reset(iterations.div_ceil(batch));
        let (error, end) = (Mutex::new(None), Mutex::new(None));
        let stretch = Stretch {
            pipeline: self,
            runner,
            home: Passed::each(&mut home.fifos),
            signals,
            iterations,
            error,
            end,
        };
        pool.run(|worker| stretch.work(worker), || stretch.abort());
        let (error, end) = (lock(&stretch.error).take(), lock(&stretch.end).take());
        signals.stop.recall(false);
        if let Some(error) = error {
            return Err(error);
        }

        let iterations = iterations.min(self.conveyor.limit().saturating_mul(batch));
        let Some((frame, fired, end)) = end else { return Ok(Progress { iterations, end: None }) };
        // Only sources have fired in the last frame. Their tokens go home, and the rest runs there.
        let (last, runner) =
            (self.frames[self.conveyor.slot_of(frame)].get_mut(), runner.skip(iterations));
        let (nodes, edges) = (runner.program.plan.nodes(), runner.program.plan.edges());
        runner.begin(home);
        for node in (0..fired).filter(|&node| nodes[node].spec.is_block()) {
            home.fired[node] = last.fired[node];
            for edge in leaving(&nodes[node], edges) {
                let (made, fifo) =
                    ((last.fired[node] * edges[edge].produce) as usize, &mut last.fifos[edge]);
                fifo.consume(edges[edge].delay as usize);
                // SAFETY: the two are buffers of one edge, and `read` finds `made` tokens there.
                unsafe { home.fifos[edge].push(fifo.read(made).start, made) };
            }
        }
        Ok(Progress { iterations, end: Some(runner.drain(home, end)?) })
    }
}

impl Stretch<'_> {
    fn work(&self, worker: usize) {
        let Pipeline { conveyor, posts, .. } = self.pipeline;
        let Some(&post) = posts.get(worker) else { return };
        conveyor.work(
            post,
            || !self.signals.interrupts(),
            |ticket| {
                self.stage(post.stage, ticket).unwrap_or_else(|error| {
                    // A frame past the end may fail only because it was called back.
                    if ticket.frame < conveyor.limit() {
                        lock(&self.error).get_or_insert(error);
                        self.abort();
                    }
                    false
                })
            },
        );
    }

    fn abort(&self) {
        self.pipeline.conveyor.close(0);
        self.signals.stop.recall(true);
    }

    /// Returns whether the frame goes on.
    fn stage(&self, stage: usize, ticket: &mut Ticket<'_>) -> Result<bool, Error> {
        let Pipeline { frames, steps, stages, .. } = self.pipeline;
        let (batch, edges) = (self.runner.program.plan.batch(), self.runner.program.plan.edges());
        let runner = self.runner.skip(ticket.frame * batch);
        let iterations = batch.min(self.iterations - ticket.frame * batch);
        // SAFETY: the ticket makes the slot this worker's.
        let frame = unsafe { frames[ticket.slot].take() };
        if stage == 0 {
            runner.begin(frame);
            for &edge in steps.iter().flat_map(|step| &step.tails) {
                frame.fifos[edge].restart(edges[edge].delay as usize);
            }
        }

        for turn in stages[stage].clone() {
            let step = &steps[turn];
            let waits = step.stateful || !step.tails.is_empty();
            if waits && !ticket.take_turn(turn) {
                return Ok(false);
            }
            // SAFETY: these edges end in this step, so its turn makes them this worker's.
            let home = |edge: usize| unsafe { self.home[edge].take() };
            step.tails.iter().for_each(|&edge| frame.fifos[edge].exchange(home(edge)));
            if waits && !step.stateful {
                ticket.pass_turn(turn);
            }
            step.borrowed.iter().for_each(|&edge| mem::swap(&mut frame.fifos[edge], home(edge)));
            let end = runner.step(frame, step.nodes.clone(), iterations)?;
            step.borrowed.iter().for_each(|&edge| mem::swap(&mut frame.fifos[edge], home(edge)));
            if let Some(end) = end {
                self.record_end(ticket, step.nodes.end, end);
                return Ok(false);
            }
            if step.stateful {
                ticket.pass_turn(turn);
            }
        }
        if stage + 1 == stages.len() {
            self.signals.add_iterations(iterations);
        }
        Ok(true)
    }

    #[cold]
    fn record_end(&self, ticket: &mut Ticket<'_>, fired: usize, end: End) {
        let mut first = lock(&self.end);
        if first.as_ref().is_none_or(|(frame, ..)| ticket.frame < *frame) {
            *first = Some((ticket.frame, fired, end));
        }
        drop(first);
        // Another source may be waiting for data on behalf of a frame that will never run.
        if ticket.close_and_wait() {
            self.signals.stop.recall(true);
        }
    }
}
