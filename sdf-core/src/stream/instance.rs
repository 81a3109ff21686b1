//! The typed shell around the engine: what a generated graph struct holds and calls.

use alloc::boxed::Box;
use core::{marker::PhantomData, ptr, sync::atomic::Ordering::Relaxed};

use super::engine::Engine;
use crate::{
    block::{Initial, Need, Ports},
    error::{Cause, Error},
    handle::Handle,
    plan::Plan,
    report::Report,
    run::{Blocks, Frame, Graph, Lent},
};

/// The blocks of a graph and its engine.
///
/// The `unsafe` methods need slices and tokens of the types that the graph declares.
pub struct Instance<G: Graph> {
    blocks: G::Blocks,
    engine: Box<Engine>,
    /// The buffers hold tokens that may borrow, so lifetimes must neither shrink nor grow.
    invariant: PhantomData<fn(G) -> G>,
}

/// The delays of a graph that has been flattened into another.
pub struct Delays(Box<Engine>);

#[expect(
    clippy::missing_safety_doc,
    clippy::missing_errors_doc,
    missing_docs,
    reason = "see the generated methods"
)]
impl<G: Graph> Instance<G> {
    pub fn new(mut blocks: G::Blocks) -> Self {
        // SAFETY: these are the blocks of that plan. The engine keeps no pointer to them.
        let engine =
            unsafe { Engine::new(G::PLAN, G::TOPOLOGY.windows, Blocks((&raw mut blocks).cast())) };
        Self { blocks, engine: Box::new(engine), invariant: PhantomData }
    }

    fn erased(&mut self) -> (&mut Engine, Blocks) {
        (&mut self.engine, Blocks((&raw mut self.blocks).cast()))
    }

    /// Puts given tokens on the delay of `edge`, after the first `offset`.
    pub unsafe fn set_delay(&mut self, edge: usize, offset: usize, tokens: Initial<'_>) {
        // SAFETY: the caller vouches for their type.
        unsafe {
            self.engine.set_delay(
                edge,
                offset,
                Lent { start: tokens.start.cast_mut(), len: tokens.len },
            )
        };
    }

    /// Likewise, with the tokens on edge `inner` of a flattened graph.
    pub unsafe fn adopt_delay(
        &mut self,
        edge: usize,
        offset: usize,
        delays: &mut Delays,
        inner: usize,
    ) {
        let fifo = &mut delays.0.home.fifos[inner];
        let len = fifo.waiting();
        // SAFETY: the caller vouches for their type.
        unsafe { self.engine.set_delay(edge, offset, Lent { start: fifo.read(len).start, len }) };
    }

    pub fn flatten(self) -> (G::Blocks, Delays) {
        (self.blocks, Delays(self.engine))
    }

    pub unsafe fn process(&mut self, inputs: &[Lent], outputs: &[Lent]) -> Result<(), Error> {
        let (engine, blocks) = self.erased();
        // SAFETY: the engine's own blocks; the caller vouches for the slices.
        unsafe { engine.process(blocks, inputs, outputs) }
    }

    pub unsafe fn push(
        &mut self,
        inputs: &mut [Lent],
        deliver: &mut dyn FnMut(&[Lent]),
    ) -> Result<(), Error> {
        let (engine, blocks) = self.erased();
        // SAFETY: the engine's own blocks; the caller vouches for the slices.
        unsafe { engine.push(blocks, inputs, deliver) }
    }

    pub fn finish(&mut self, deliver: &mut dyn FnMut(&[Lent])) -> Result<Report, Error> {
        let (engine, blocks) = self.erased();
        // SAFETY: the engine's own blocks.
        unsafe { engine.finish(blocks, deliver) }
    }

    pub fn run_for(&mut self, iterations: u64) -> Result<Report, Error> {
        let (engine, blocks) = self.erased();
        // SAFETY: the engine's own blocks. With inputs or outputs it would panic, not misread.
        unsafe { engine.run_for(blocks, iterations) }
    }

    pub fn blocks(&self) -> &G::Blocks {
        &self.blocks
    }

    pub fn blocks_mut(&mut self) -> &mut G::Blocks {
        self.engine.touched = true;
        &mut self.blocks
    }

    pub fn handle(&self) -> Handle {
        Handle(self.engine.signals.clone())
    }

    pub fn plan(&self) -> &Plan {
        &self.engine.program.plan
    }

    pub fn rebalance(&mut self) {
        self.engine.signals.rebalance.store(true, Relaxed);
    }

    pub fn pin_to_cores(&mut self, pinned: bool) {
        #[cfg(feature = "std")]
        self.engine.threads.pin(pinned);
        #[cfg(not(feature = "std"))]
        let _ = pinned;
    }

    /// Fires as a stateless block.
    pub unsafe fn fire<const I: usize, const O: usize>(
        &self,
        ports: &mut Ports<'_>,
    ) -> Result<usize, Cause> {
        // SAFETY: the engine's own blocks, which are all stateless if this graph is.
        unsafe {
            self.engine
                .fire_shared::<I, O>(Blocks((&raw const self.blocks).cast_mut().cast()), ports)
        }
    }

    /// Fires as a stateful block.
    pub unsafe fn fire_mut<const I: usize, const O: usize>(
        &mut self,
        ports: &mut Ports<'_>,
    ) -> Result<usize, Cause> {
        let (engine, blocks) = self.erased();
        // SAFETY: the engine's own blocks.
        unsafe { engine.fire_alone::<I, O>(blocks, ports) }
    }

    /// What it needs as a stateless block.
    pub fn needs(&self, need: &mut dyn FnMut(Need<'_>)) {
        let blocks = Blocks((&raw const self.blocks).cast_mut().cast());
        // SAFETY: the engine's own blocks, which are only read.
        need(Need::Frame(&|| Box::new(unsafe { Frame::new(&self.engine.program, blocks) })));
    }

    pub fn finish_nested(&mut self, report: &mut Report) -> Result<(), Cause> {
        let (engine, blocks) = self.erased();
        // SAFETY: the engine's own blocks.
        unsafe { engine.finish_nested(blocks, report) }
    }
}

impl Engine {
    /// # Safety
    /// The tokens have the edge's type.
    pub unsafe fn set_delay(&mut self, edge: usize, offset: usize, tokens: Lent) {
        let fifo = &mut self.home.fifos[edge];
        let (size, window) = (fifo.token_size(), fifo.read(offset + tokens.len));
        // SAFETY: `read` found that many tokens there.
        unsafe {
            ptr::copy_nonoverlapping(
                tokens.start,
                window.start.add(offset * size),
                tokens.len * size,
            )
        };
    }
}
