//! Fires one node, or one fused group, on the buffers of a frame.

use core::{ops::Range, ptr};

use super::{
    frame::{Bench, Blocks, Frame, Io},
    program::{Group, Passage, Program, leaving, lender},
    wiring::Access,
};
use crate::{
    block::{Ending, Ports, Span},
    error::Error,
    handle::Stop,
    topology::Role,
};

/// A graph on loan for one call.
#[derive(Clone, Copy)]
pub(crate) struct Runner<'a> {
    pub program: &'a Program,
    pub blocks: Blocks,
    pub stop: &'a Stop,
    pub io: Io<'a>,
}

impl<'a> Runner<'a> {
    /// # Safety
    /// `blocks` are those of `program`, and `io` has its token types. Frames given to the methods
    /// were made for `program` and begun at the same `io`. While a stateful block fires, nothing
    /// else uses it.
    #[inline]
    pub unsafe fn new(program: &'a Program, blocks: Blocks, stop: &'a Stop, io: Io<'a>) -> Self {
        Self { program, blocks, stop, io }
    }

    /// The same graph, that many iterations further into the caller's slices.
    #[inline]
    pub fn skip(self, iterations: u64) -> Self {
        Self { io: self.io.skip(iterations), ..self }
    }

    #[inline]
    pub fn begin(&self, frame: &mut Frame) {
        // SAFETY: see `new`.
        unsafe { frame.begin(self.program, self.io) };
    }

    /// Does that many firings, whose tokens must be there. Fewer means that a source has ended.
    #[inline(always)]
    pub fn fire(&self, frame: &mut Frame, node: usize, firings: u64) -> Result<u64, Error> {
        let done = match self.program.plan.nodes()[node].spec.role {
            Role::Input(_) => self.take_input(frame, node, firings as usize, false),
            Role::Output(_) => self.give_output(frame, node, firings as usize),
            Role::Block(_) => match self.program.routes[node].passage {
                Some(passage) if frame.spent.is_empty() => {
                    self.fire_passage(frame, node, passage, firings as usize)?
                }
                _ => self.fire_block(frame, node, firings as usize)?,
            },
        };
        frame.fired[node] += done as u64;
        Ok(done as u64)
    }

    /// Where the next `count` tokens of an input or output lie in the caller's slice.
    fn cursor(&self, frame: &Frame, node: usize, count: usize) -> *mut u8 {
        let (rest, done) = (self.io.rest(self.program, node), frame.fired[node] as usize);
        assert!(done + count <= rest.len, "a frame reaches past the caller's slice");
        rest.start.wrapping_add(done * self.program.terminal(node).1.size)
    }

    /// With `whole`, these are all the input's tokens of the frame. A block with history can then
    /// read them where they lie, once its history lies before them in the caller's slice.
    pub(super) fn take_input(
        &self,
        frame: &mut Frame,
        node: usize,
        count: usize,
        whole: bool,
    ) -> usize {
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        let source = self.cursor(frame, node, count);
        for edge in leaving(&nodes[node], edges) {
            let (fifo, before) = (&mut frame.fifos[edge], self.io.offset * nodes[node].repetitions);
            if !edges[edge].has_tail() {
                fifo.commit(count);
            } else if whole && edges[edge].delay == 0 && before >= fifo.history() as u64 {
                // SAFETY: the slice has the tokens and their history, and no more will come.
                unsafe { fifo.view(source, count) };
            } else {
                // SAFETY: `cursor` found `count` tokens there.
                unsafe { fifo.push(source, count) };
            }
        }
        count
    }

    fn give_output(&self, frame: &mut Frame, node: usize, count: usize) -> usize {
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        let edge = nodes[node].first_in;
        if lender(nodes, &edges[edge]) != Some(node) {
            let target = self.cursor(frame, node, count);
            let fifo = &mut frame.fifos[edge];
            // SAFETY: both hold `count` tokens of this type, and an output overlaps nothing.
            unsafe {
                ptr::copy_nonoverlapping(fifo.read(count).start, target, count * fifo.token_size())
            };
        }
        frame.fifos[edge].consume(count);
        count
    }

    #[inline(always)]
    fn fire_passage(
        &self,
        frame: &mut Frame,
        node: usize,
        Passage { input, consume, output, produce }: Passage,
        firings: usize,
    ) -> Result<usize, Error> {
        frame.bench.inputs[0] = frame.fifos[input].read(firings * consume);
        frame.bench.outputs[0].start = frame.fifos[output].write(firings * produce);
        // SAFETY: the spans have just been set for these firings.
        let done = unsafe { self.call(&mut frame.bench, node, firings) }?;
        frame.fifos[input].consume(done * consume);
        frame.fifos[output].commit(done * produce);
        Ok(done)
    }

    fn fire_block(&self, frame: &mut Frame, node: usize, firings: usize) -> Result<usize, Error> {
        let (route, edges) = (&self.program.routes[node], self.program.plan.edges());
        for (span, &edge) in frame.bench.inputs.iter_mut().zip(&route.inputs) {
            *span = frame.fifos[edge].read(firings * edges[edge].consume as usize);
        }
        for (span, outlet) in frame.bench.outputs.iter_mut().zip(&route.outputs) {
            span.start = frame.fifos[outlet.buffer].write(firings * outlet.rate);
        }
        let done = timed(&mut frame.spent, node..node + 1, || {
            // SAFETY: the spans have just been set for these firings.
            unsafe { self.call_until_done(&mut frame.bench, node, firings) }
        })?;
        for &edge in &route.inputs {
            frame.fifos[edge].consume(done * edges[edge].consume as usize);
        }
        for outlet in &route.outputs {
            let count = done * outlet.rate;
            if !outlet.copies.is_empty() {
                // The room asked for above is still the next.
                let source = frame.fifos[outlet.buffer].write(count);
                for &edge in &outlet.copies {
                    // SAFETY: the block has written `count` tokens there.
                    unsafe { frame.fifos[edge].push(source, count) };
                }
            }
            if outlet.buffer < edges.len() {
                frame.fifos[outlet.buffer].commit(count);
            }
        }
        Ok(done)
    }

    /// Asks a source again after each short count.
    #[inline]
    unsafe fn call_until_done(
        &self,
        bench: &mut Bench,
        node: usize,
        firings: usize,
    ) -> Result<usize, Error> {
        let again = self.program.plan.nodes()[node].spec.info.ending == Ending::Zero;
        let mut done = 0;
        loop {
            // SAFETY: the caller set the spans, and they move on with `done`.
            let count = unsafe { self.call(bench, node, firings - done) }?;
            done += count;
            if done == firings || !again || count == 0 || self.stop.requested() {
                return Ok(done);
            }
            for (span, outlet) in bench.outputs.iter_mut().zip(&self.program.routes[node].outputs) {
                *span = Span {
                    start: span.start.wrapping_add(count * outlet.rate * outlet.token.size),
                    history: 0,
                };
            }
        }
    }

    /// Calls the block once.
    ///
    /// # Safety
    /// The spans of `bench` hold the tokens and the room for these firings.
    #[inline(always)]
    pub unsafe fn call(
        &self,
        bench: &mut Bench,
        node: usize,
        firings: usize,
    ) -> Result<usize, Error> {
        let spec = &self.program.plan.nodes()[node].spec;
        let Role::Block(block) = spec.role else { unreachable!("only blocks are called") };
        let route = &self.program.routes[node];
        let mut ports = Ports {
            inputs: &bench.inputs[..route.inputs.len()],
            outputs: &bench.outputs[..route.outputs.len()],
            workspace: &mut bench.workspaces[node],
            stop: self.stop,
            firings,
        };
        // SAFETY: the block lies at its offset; see `new` for the rest.
        match unsafe { (block.fire)(self.blocks.0.add(spec.offset), &mut ports) } {
            Ok(done) if done <= firings => Ok(done),
            Ok(done) => {
                let text = alloc::format!(
                    "it says that it did {done} firings, but had room for {firings}"
                );
                Err(Error::in_block(spec.name, text.into()))
            }
            Err(cause) => Err(Error::in_block(spec.name, cause)),
        }
    }

    /// Fires every member of a group that many times. They must all have fired equally often.
    pub fn fire_group(
        &self,
        frame: &mut Frame,
        start: usize,
        group: &Group,
        firings: u64,
    ) -> Result<(), Error> {
        let count = firings as usize;
        let streams = frame.bench.streams.as_mut().expect("a plan with groups has streams");
        for stream in &group.streams {
            let fifo = &mut frame.fifos[stream.edge];
            streams[stream.slot] = match stream.access {
                Access::Read => fifo.read(count).start,
                Access::Write => fifo.write(count),
                Access::ReadThrough => fifo.straight(count).0.start,
                Access::WriteThrough => fifo.straight(count).1,
                Access::Hold => fifo.read(1).start,
            };
        }
        // SAFETY: every stream that the wiring names has just been set; see `new` for the blocks.
        timed(&mut frame.spent, start..group.end, || unsafe {
            (group.kernel)(self.blocks.0, &streams[..], count)
        })
        .map_err(|(node, cause)| {
            Error::in_block(self.program.plan.nodes()[node].spec.name, cause)
        })?;
        for stream in &group.streams {
            let fifo = &mut frame.fifos[stream.edge];
            match stream.access {
                Access::Read => fifo.consume(count),
                Access::Write => fifo.commit(count),
                Access::WriteThrough => {
                    fifo.commit(count);
                    fifo.consume(count);
                }
                Access::ReadThrough | Access::Hold => {}
            }
        }
        frame.fired[start..group.end].iter_mut().for_each(|fired| *fired += firings);
        Ok(())
    }
}

/// Runs `work`. While weights are being measured, its time is shared out among `nodes`.
#[inline(always)]
fn timed<R>(spent: &mut [u64], nodes: Range<usize>, work: impl FnOnce() -> R) -> R {
    #[cfg(feature = "std")]
    if let Some(spent) = spent.get_mut(nodes) {
        let start = std::time::Instant::now();
        let result = work();
        let share = start.elapsed().as_nanos() as u64 / spent.len() as u64;
        spent.iter_mut().for_each(|nanos| *nanos += share);
        return result;
    }
    #[cfg(not(feature = "std"))]
    let _ = (spent, nodes);
    work()
}
