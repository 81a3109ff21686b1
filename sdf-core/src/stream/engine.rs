//! Runs a stream in frames, ends it, and refuses calls once it is over.

use alloc::{format, string::String, sync::Arc, vec::Vec};

use super::staging::Staging;
#[cfg(feature = "std")]
use super::threads::Threads;
use crate::{
    analysis::{Horizon, supplied},
    error::{Error, ErrorKind},
    handle::Signals,
    plan::Plan,
    report::{Leftover, Outcome, Report},
    run::{Blocks, End, Frame, Io, Lent, Program, Progress, Runner},
    simd::Simd,
    topology::{Role, Window},
};

/// A first frame that must be copied is cut to about this part, since later ones are read in place.
const LEAD_IN_SHARE: u64 = 16;

pub(super) enum State {
    Running,
    /// The stream is over, and `finish` has yet to collect this report.
    Ended(Report),
    Finished,
    /// A call is under way, or one failed or unwound.
    Poisoned,
}

/// A graph without its blocks, which each call is lent.
///
/// # Safety
/// In every `unsafe` method, `blocks` are those that the engine was made with, and are the caller's
/// alone. Slices have the token types of the graph's inputs and outputs.
pub(crate) struct Engine {
    pub program: Program,
    /// The frame of the calling thread. Between calls it holds all delays and histories.
    pub home: Frame,
    pub signals: Arc<Signals>,
    pub(super) staging: Staging,
    pub(super) state: State,
    pub iterations: u64,
    /// Whether the user has had the blocks since their needs were last checked.
    pub touched: bool,
    #[cfg(feature = "std")]
    pub threads: Threads,
}

impl Engine {
    pub unsafe fn new(plan: &Plan, windows: &'static [Window], blocks: Blocks) -> Self {
        // The first call reads the environment, which must not happen in an audio callback.
        let _ = Simd::current();
        #[cfg(feature = "std")]
        let (plan, threads) = Threads::plan(plan);
        #[cfg(not(feature = "std"))]
        let plan = plan.clone();
        let program = Program::new(plan, windows);
        #[cfg_attr(not(feature = "std"), expect(unused_mut))]
        let mut this = Self {
            // SAFETY: see `Engine`.
            home: unsafe { Frame::new(&program, blocks) },
            staging: Staging::new(&program),
            program,
            signals: Arc::default(),
            state: State::Running,
            iterations: 0,
            touched: false,
            #[cfg(feature = "std")]
            threads,
        };
        #[cfg(feature = "std")]
        // SAFETY: see `Engine`.
        unsafe {
            this.start_threads(blocks);
        }
        this
    }

    pub unsafe fn process(
        &mut self,
        blocks: Blocks,
        inputs: &[Lent],
        outputs: &[Lent],
    ) -> Result<(), Error> {
        let iterations = self.count_iterations(inputs, outputs)?;
        if self.staging.has_waiting() && matches!(self.state, State::Running) {
            let text =
                "`push` has left a part of an iteration waiting; go on with `push`, or `finish`";
            return Err(Error::new(ErrorKind::Length, text));
        }
        // SAFETY: see `Engine`. The slices hold that many iterations.
        unsafe {
            self.enter(blocks)?;
            let progress = self.advance(blocks, Io { inputs, outputs, offset: 0 }, iterations)?;
            if let Some(end) = progress.end {
                let error = self.ended_inside_process(progress.iterations);
                let unused = |index: usize, per_iteration| {
                    inputs[index].len - progress.iterations as usize * per_iteration
                };
                self.state = State::Ended(self.conclude(blocks, &end, unused)?);
                return Err(error);
            }
        }
        self.state = State::Running;
        Ok(())
    }

    #[cold]
    fn ended_inside_process(&self, iterations: u64) -> Error {
        let (mut text, mut written) =
            (String::from("the stream ended inside `process`"), Vec::new());
        for &node in &self.program.outputs {
            let (name, tokens) =
                (self.program.plan.nodes()[node].spec.name, self.moved(node, iterations));
            text += &format!("; `{name}` got {tokens} token{}", if tokens == 1 { "" } else { "s" });
            written.push(tokens);
        }
        Error::new(ErrorKind::Ended, text).with_written(written)
    }

    pub unsafe fn run_for(&mut self, blocks: Blocks, iterations: u64) -> Result<Report, Error> {
        // SAFETY: see `Engine`. A graph that has `run_for` has no inputs or outputs.
        unsafe {
            self.enter(blocks)?;
            if let Some(end) = self.advance(blocks, Io::NONE, iterations)?.end {
                return self.conclude(blocks, &end, |_, _| 0);
            }
        }
        self.state = State::Running;
        Ok(Report::new(Outcome::Paused, self.iterations))
    }

    /// Starts a call. The graph counts as poisoned until the call says otherwise.
    #[inline]
    pub(super) unsafe fn enter(&mut self, blocks: Blocks) -> Result<(), Error> {
        match self.state {
            State::Running => {}
            State::Ended(_) | State::Finished => {
                return Err(Error::new(
                    ErrorKind::Finished,
                    "the stream has ended; make a new graph for another",
                ));
            }
            State::Poisoned => {
                return Err(Error::new(
                    ErrorKind::Poisoned,
                    "an earlier call failed; make a new graph",
                ));
            }
        }
        if self.touched {
            // SAFETY: see `Engine`.
            unsafe { self.home.check_needs(&self.program, blocks) }?;
            self.touched = false;
        }
        self.state = State::Poisoned;
        Ok(())
    }

    /// Runs that many iterations, which the slices must hold, unless the stream ends first.
    #[inline]
    pub(super) unsafe fn advance(
        &mut self,
        blocks: Blocks,
        io: Io<'_>,
        iterations: u64,
    ) -> Result<Progress, Error> {
        let mut done = 0;
        while done < iterations {
            // SAFETY: see `Engine`.
            let progress = unsafe { self.stretch(blocks, io.skip(done), iterations - done) }?;
            done += progress.iterations;
            self.iterations += progress.iterations;
            self.signals.set_iterations(self.iterations);
            if progress.end.is_some() {
                return Ok(Progress { iterations: done, end: progress.end });
            }
        }
        Ok(Progress { iterations: done, end: None })
    }

    /// Runs one frame here, or many on the workers.
    #[inline]
    unsafe fn stretch(
        &mut self,
        blocks: Blocks,
        io: Io<'_>,
        iterations: u64,
    ) -> Result<Progress, Error> {
        if self.signals.stop.by_user() {
            self.home.fired.fill(0);
            return Ok(Progress { iterations: 0, end: Some(End::at(Horizon::whole(0))) });
        }
        #[cfg(feature = "std")]
        if self.has_other_plans(iterations) {
            // SAFETY: see `Engine`.
            return unsafe { self.stretch_otherwise(blocks, io, iterations) };
        }
        // SAFETY: see `Engine`.
        unsafe { self.frame_here(blocks, io, iterations) }
    }

    /// Runs at most one batch on the calling thread.
    #[inline]
    pub(crate) unsafe fn frame_here(
        &mut self,
        blocks: Blocks,
        io: Io<'_>,
        iterations: u64,
    ) -> Result<Progress, Error> {
        let mut iterations = iterations.min(self.program.plan.batch());
        if io.offset == 0 && iterations >= LEAD_IN_SHARE && self.copies_much(iterations) {
            iterations = (iterations / LEAD_IN_SHARE).next_power_of_two();
        }
        // SAFETY: see `Engine`.
        let runner = unsafe { Runner::new(&self.program, blocks, &self.signals.stop, io) };
        let end = runner.run_frame(&mut self.home, iterations)?;
        Ok(Progress { iterations: if end.is_some() { 0 } else { iterations }, end })
    }

    /// Whether the first frame of a call would copy much input, for want of its history.
    fn copies_much(&self, iterations: u64) -> bool {
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        self.program.viewed.iter().map(|&edge| &edges[edge]).any(|edge| {
            edge.delay == 0
                && iterations * nodes[edge.from].repetitions * edge.token.size as u64 >= 64 << 10
        })
    }

    /// The tokens that an input or output has moved in whole `iterations` and a last frame.
    pub(super) fn moved(&self, node: usize, iterations: u64) -> usize {
        iterations as usize * self.program.terminal(node).0 + self.home.fired[node] as usize
    }

    /// Counts what the last frame left, and runs every block's `finish`. From the number of an input
    /// and its tokens per iteration, `given` tells how many it had for that frame.
    #[cold]
    pub(super) unsafe fn conclude(
        &mut self,
        blocks: Blocks,
        end: &End,
        given: impl Fn(usize, usize) -> usize,
    ) -> Result<Report, Error> {
        self.iterations += end.horizon.num / end.horizon.den;
        self.signals.set_iterations(self.iterations);
        let outcome = if self.signals.stop.by_user() { Outcome::Stopped } else { Outcome::Ended };
        let mut report = Report::new(outcome, self.iterations);

        let (nodes, fired) = (self.program.plan.nodes(), &self.home.fired);
        for edge in self.program.plan.edges() {
            let made = match nodes[edge.from].spec.role {
                Role::Input(index) => given(index, nodes[edge.from].repetitions as usize) as u64,
                _ => supplied(nodes, edge, fired, end.horizon) - edge.delay,
            };
            let tokens = made.saturating_sub(fired[edge.to] * edge.consume);
            if tokens > 0 {
                let (from, to) =
                    (nodes[edge.from].spec.name.into(), nodes[edge.to].spec.name.into());
                report.leftovers.push(Leftover { from, to, tokens });
            }
        }

        // One sink that cannot flush must not keep the others from it.
        let mut result = Ok(());
        for spec in nodes.iter().map(|node| &node.spec) {
            let Role::Block(block) = spec.role else { continue };
            let known = report.leftovers.len();
            // SAFETY: see `Engine`.
            let finished = unsafe { (block.finish)(blocks.0.add(spec.offset), &mut report) };
            result = result.and(finished.map_err(|cause| Error::in_block(spec.name, cause)));
            for inner in &mut report.leftovers[known..] {
                (inner.from, inner.to) = (
                    format!("{}.{}", spec.name, inner.from),
                    format!("{}.{}", spec.name, inner.to),
                );
            }
        }
        result?;
        self.state = State::Finished;
        Ok(report)
    }

    /// The iterations that the slices hold.
    #[inline]
    fn count_iterations(&self, inputs: &[Lent], outputs: &[Lent]) -> Result<u64, Error> {
        let nodes = self.program.plan.nodes();
        let ports = || {
            let terminals = self.program.inputs.iter().chain(&self.program.outputs);
            terminals
                .map(|&node| &nodes[node])
                .zip(inputs.iter().chain(outputs).map(|slice| slice.len as u64))
        };
        let iterations = ports().next().map_or(0, |(node, len)| len / node.repetitions);
        if ports().all(|(node, len)| iterations.checked_mul(node.repetitions) == Some(len)) {
            return Ok(iterations);
        }
        let needs = ports().map(|(node, len)| {
            let (name, each, all) = (
                node.spec.name,
                node.repetitions,
                node.repetitions.saturating_mul(iterations.max(1)),
            );
            let lack = if len == all { String::new() } else { format!(" and needs {all}") };
            format!("`{name}` has {len} tokens{lack}, at {each} per iteration")
        });
        let needs = needs.collect::<Vec<_>>().join("; ");
        let text = format!(
            "the slices must hold the same whole number of iterations (`push` takes any length): {needs}"
        );
        Err(Error::new(ErrorKind::Length, text))
    }
}
