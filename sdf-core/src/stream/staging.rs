//! `push` and `finish`: input of any length in, whole iterations out.

use alloc::boxed::Box;
use core::{mem, ptr};

use super::engine::{Engine, State};
use crate::{
    analysis::Horizon,
    block::Tokens,
    error::{Error, ErrorKind},
    report::Report,
    run::{Blocks, End, Fifo, Io, Lent, Program, Runner},
};

/// Frames for each one under way that a parallel graph runs between two calls of the closure.
/// The workers idle while the pipeline fills and empties, so it must be several.
const ROUNDS: u64 = 4;

/// On one thread, the most iterations between two calls of the closure, which then finds the
/// output still in cache.
const IN_CACHE: u64 = 4096;

/// Input that waits for the rest of its iteration, and output on its way to the closure.
#[derive(Default)]
pub(super) struct Staging {
    waiting: Box<[Fifo]>,
    made: Box<[Tokens]>,
    inputs: Box<[Lent]>,
    outputs: Box<[Lent]>,
    /// The iterations that `made` has room for.
    iterations: u64,
}

/// Is lent a slice of each output.
pub(crate) type Deliver<'a> = &'a mut dyn FnMut(&[Lent]);

impl Staging {
    pub fn new(program: &Program) -> Self {
        let batch = program.plan.batch().min(IN_CACHE) as usize;
        let waiting = program.inputs.iter().map(|&node| {
            let (per_iteration, token) = program.terminal(node);
            Fifo::new(token, 0, 0, batch * per_iteration)
        });
        let none = |nodes: &[usize]| {
            nodes.iter().map(|_| Lent { start: ptr::null_mut(), len: 0 }).collect()
        };
        let mut this = Self {
            waiting: waiting.collect(),
            inputs: none(&program.inputs),
            outputs: none(&program.outputs),
            ..Self::default()
        };
        this.fit(program);
        this
    }

    #[inline]
    pub fn has_waiting(&self) -> bool {
        self.waiting.iter().any(|fifo| fifo.waiting() > 0)
    }

    /// Makes the room for output that the plan calls for, if there is less.
    #[inline]
    fn fit(&mut self, program: &Program) {
        let (batch, frames) = (program.plan.batch(), program.plan.summary().frames() as u64);
        let iterations = if program.plan.cores_used() > 1 {
            ROUNDS * frames.max(2) * batch
        } else {
            batch.min(IN_CACHE)
        };
        if iterations > self.iterations {
            let made = program.outputs.iter().map(|&node| {
                let (per_iteration, token) = program.terminal(node);
                Tokens::new(token, iterations as usize * per_iteration, 0)
            });
            (self.made, self.iterations) = (made.collect(), iterations);
        }
    }

    /// Points the outputs at `made`, each with the length that `len` gives for its node.
    #[inline]
    fn point_outputs(&mut self, program: &Program, len: impl Fn(usize) -> usize) {
        for ((view, made), &node) in self.outputs.iter_mut().zip(&self.made).zip(&program.outputs) {
            *view = Lent { start: made.start(), len: len(node) };
        }
    }

    fn deliver_last(&mut self, engine: &Engine, iterations: u64, deliver: Deliver<'_>) {
        self.point_outputs(&engine.program, |node| engine.moved(node, iterations));
        if self.outputs.iter().any(|view| view.len > 0) {
            deliver(&self.outputs);
        }
    }
}

impl Engine {
    pub unsafe fn push(
        &mut self,
        blocks: Blocks,
        chunks: &mut [Lent],
        deliver: Deliver<'_>,
    ) -> Result<(), Error> {
        // SAFETY: see `Engine`.
        unsafe { self.enter(blocks) }?;
        let mut staging = mem::take(&mut self.staging);
        // SAFETY: see `Engine`.
        let result = unsafe { self.push_through(&mut staging, blocks, chunks, deliver) };
        self.staging = staging;
        result
    }

    #[inline]
    unsafe fn push_through(
        &mut self,
        staging: &mut Staging,
        blocks: Blocks,
        chunks: &mut [Lent],
        deliver: Deliver<'_>,
    ) -> Result<(), Error> {
        loop {
            staging.fit(&self.program);
            let mut iterations = staging.iterations as usize;
            for ((fifo, chunk), &node) in
                staging.waiting.iter().zip(&*chunks).zip(&self.program.inputs)
            {
                let (tokens, per_iteration) =
                    (fifo.waiting() + chunk.len, self.program.terminal(node).0);
                if tokens < iterations * per_iteration {
                    iterations = if tokens < per_iteration { 0 } else { tokens / per_iteration };
                }
                if fifo.waiting() > 0 {
                    iterations = iterations.min(fifo.capacity() / per_iteration);
                }
            }
            if iterations == 0 {
                break;
            }

            // An input with nothing waiting is read where it lies.
            for (index, &node) in self.program.inputs.iter().enumerate() {
                let (fifo, chunk) = (&mut staging.waiting[index], &mut chunks[index]);
                let (len, start) = (iterations * self.program.terminal(node).0, chunk.start);
                let taken = len.saturating_sub(fifo.waiting());
                *chunk = Lent {
                    start: start.wrapping_add(taken * fifo.token_size()),
                    len: chunk.len - taken,
                };
                staging.inputs[index] = Lent { start, len };
                if fifo.waiting() > 0 {
                    // SAFETY: the chunk had `taken` tokens there.
                    unsafe { fifo.push(start, taken) };
                    staging.inputs[index].start = fifo.read(len).start;
                    fifo.consume(len);
                }
            }
            staging.point_outputs(&self.program, |node| iterations * self.program.terminal(node).0);
            let io = Io { inputs: &staging.inputs, outputs: &staging.outputs, offset: 0 };
            // SAFETY: the views hold that many iterations.
            let progress = unsafe { self.advance(blocks, io, iterations as u64) }?;
            if let Some(end) = progress.end {
                staging.deliver_last(self, progress.iterations, deliver);
                let given = |index: usize, per_iteration| {
                    let unread = staging.waiting[index].waiting() + chunks[index].len;
                    unread + (iterations - progress.iterations as usize) * per_iteration
                };
                // SAFETY: see `Engine`.
                self.state = State::Ended(unsafe { self.conclude(blocks, &end, given) }?);
                return Err(Error::new(
                    ErrorKind::Ended,
                    "the stream ended inside `push`; `finish` gives its report",
                ));
            }
            deliver(&staging.outputs);
        }
        for (fifo, chunk) in
            staging.waiting.iter_mut().zip(chunks).filter(|(_, chunk)| chunk.len > 0)
        {
            // SAFETY: the chunk has that many tokens.
            unsafe { fifo.push(chunk.start, chunk.len) };
        }
        self.state = State::Running;
        Ok(())
    }

    pub unsafe fn finish(&mut self, blocks: Blocks, deliver: Deliver<'_>) -> Result<Report, Error> {
        if let State::Ended(report) = &self.state {
            let report = report.clone();
            self.state = State::Finished;
            return Ok(report);
        }
        // SAFETY: see `Engine`.
        unsafe { self.enter(blocks) }?;
        let (mut staging, program) = (mem::take(&mut self.staging), &self.program);
        let mut horizon = Horizon::whole(u64::from(!program.inputs.is_empty()));
        for ((view, fifo), &node) in
            staging.inputs.iter_mut().zip(&mut staging.waiting).zip(&program.inputs)
        {
            let len = fifo.waiting();
            *view = Lent { start: fifo.read(len).start, len };
            horizon =
                horizon.min(Horizon { num: len as u64, den: program.terminal(node).0 as u64 });
        }
        staging.point_outputs(program, |node| program.terminal(node).0);
        let io = Io { inputs: &staging.inputs, outputs: &staging.outputs, offset: 0 };
        // SAFETY: see `Engine`. The horizon lies within the inputs, and within one iteration.
        let runner = unsafe { Runner::new(program, blocks, &self.signals.stop, io) };
        runner.begin(&mut self.home);
        let end = runner.drain(&mut self.home, End::at(horizon))?;
        staging.deliver_last(self, 0, deliver);
        // SAFETY: see `Engine`.
        unsafe { self.conclude(blocks, &end, |index, _| staging.inputs[index].len) }
    }
}
