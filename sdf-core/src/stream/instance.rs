//! The typed shell around the engine: what a generated graph struct holds and calls.

#![allow(unsafe_code)]

use core::{array, marker::PhantomData, mem::offset_of, sync::atomic::Ordering::Relaxed};

use super::{
    Graph, Nesting,
    engine::{Engine, State, Stream},
};
use crate::{
    block::{Message, Span},
    error::{Cause, Error},
    handle::Handle,
    plan::Plan,
    report::Report,
    run::{Frame, Home, Program, fused::Kernel},
    topology::Scheduling,
};

/// The blocks of a graph, its buffers, and the state of its stream.
pub struct Instance<G: Graph> {
    blocks: G::Blocks,
    home: Home,
    stream: Stream,
    /// The buffers hold tokens that may borrow, so lifetimes must neither shrink nor grow.
    invariant: PhantomData<fn(G) -> G>,
}

/// The delays of a graph that has been flattened into another.
pub struct Delays(Frame);

#[expect(clippy::missing_errors_doc, missing_docs, reason = "see the generated methods")]
impl<G: Graph> Instance<G> {
    /// Those of the blocks and of the home.
    pub(super) const OFFSETS: (usize, usize) = (offset_of!(Self, blocks), offset_of!(Self, home));

    const WHOLE: Option<Kernel> = Kernel::whole::<G>(G::__GROUPS);

    /// Whether a change to the blocks can make them unfit to run.
    const HAS_NEEDS: bool = {
        let mut nodes = G::PLAN.nodes();
        let mut edges = G::PLAN.edges();
        let mut found = false;
        while let [node, rest @ ..] = nodes {
            found |= node.spec.info.scratch || node.spec.info.nested().is_some();
            nodes = rest;
        }
        while let [edge, rest @ ..] = edges {
            found |= edge.history;
            edges = rest;
        }
        found
    };

    /// # Panics
    /// If the graph was refused. Its own `new` does not compile then.
    pub fn new(blocks: G::Blocks) -> Self {
        assert!(!G::PLAN.summary().refused);
        let program = Program { plan: G::PLAN.clone(), groups: G::__GROUPS, whole: Self::WHOLE };
        let home = Home { program, frame: Frame::default() };
        let mut this = Self { blocks, home, stream: Stream::new(), invariant: PhantomData };
        this.engine().start(Nesting::is_nested());
        this
    }

    #[inline(always)]
    fn engine(&mut self) -> Engine<'_> {
        // SAFETY: the home was made for the plan of these blocks, which are borrowed with it.
        unsafe { Engine::new(&mut self.home, &mut self.stream, (&raw mut self.blocks).cast()) }
    }

    /// Puts given tokens on the delay of `edge`, after the first `offset`.
    ///
    /// # Safety
    /// They are live, and have the edge's type.
    pub unsafe fn set_delay(&mut self, edge: usize, offset: usize, tokens: Span) {
        let fifo = &mut self.home.frame.fifos[edge];
        // SAFETY: the caller vouches for the tokens.
        unsafe { fifo.overwrite(fifo.shape().history + offset, tokens) };
    }

    /// Likewise, with the `len` tokens on edge `inner` of a flattened graph. If that stopped within
    /// an iteration, it has no such delay to pass on.
    ///
    /// # Safety
    /// The two edges have one token type, lifetimes included.
    pub unsafe fn adopt_delay(
        &mut self,
        edge: usize,
        offset: usize,
        delays: &Delays,
        inner: usize,
        len: usize,
    ) {
        let from = &delays.0.fifos[inner];
        let fifo = &mut self.home.frame.fifos[edge];
        if from.waiting() == len {
            fifo.copy_from(fifo.shape().history + offset, from, from.len() - len..from.len());
        }
    }

    pub fn flatten(mut self) -> (G::Blocks, Delays) {
        self.engine().release_blocks();
        (self.blocks, Delays(self.home.frame))
    }

    /// The iterations that these inputs and outputs hold, if the loop of the whole graph may be given them.
    #[inline(always)]
    fn short_call<const N: usize>(&self, slices: &[Span; N]) -> Option<usize> {
        let rates = const { rates::<N>(G::PLAN) };
        let iterations = slices.first()?.len / rates[0];
        let mut fits = iterations.wrapping_sub(1) < self.stream.short;
        for (slice, rate) in slices.iter().zip(rates) {
            fits &= slice.len == iterations.wrapping_mul(rate);
        }
        (fits && !self.stream.signals.interrupts()).then_some(iterations)
    }

    /// Runs the loop of the whole graph, and then `after`.
    ///
    /// # Safety
    /// The slices are as for [`Instance::process`], and hold the iterations.
    #[inline(always)]
    unsafe fn run_whole(
        &mut self,
        whole: Kernel,
        slices: &[Span],
        iterations: usize,
        after: impl FnOnce(),
    ) -> Result<(), Error> {
        let stream = &mut self.stream;
        let short = core::mem::take(&mut stream.short);
        // The state is `Running`, which needs no drop.
        core::mem::forget(core::mem::replace(&mut stream.state, State::Poisoned));
        let blocks = (&raw mut self.blocks).cast();
        // SAFETY: the loop, the blocks and the frame are this graph's, and the caller vouches for the slices.
        unsafe {
            (whole.0)(blocks, &mut self.home.frame, &stream.signals.stop, slices, 0, iterations)
        }?;
        stream.iterations += iterations as u64;
        stream.signals.set_iterations(stream.iterations);
        after();
        core::mem::forget(core::mem::replace(&mut stream.state, State::Running));
        stream.short = short;
        Ok(())
    }

    /// # Safety
    /// The slices are the graph's inputs and then its outputs, with exactly their token types.
    #[inline(always)]
    pub unsafe fn process<const N: usize>(&mut self, slices: [Span; N]) -> Result<(), Error> {
        // SAFETY: the caller vouches for the slices, and `short_call` has checked their lengths.
        unsafe {
            match (Self::WHOLE, self.short_call(&slices)) {
                (Some(whole), Some(iterations)) => {
                    self.run_whole(whole, &slices, iterations, || {})
                }
                _ => self.engine().process(&slices),
            }
        }
    }

    /// `N` counts the inputs and the outputs.
    ///
    /// # Safety
    /// The slices are the graph's inputs, with exactly their token types.
    #[inline(always)]
    pub unsafe fn push<const I: usize, const N: usize>(
        &mut self,
        mut inputs: [Span; I],
        mut deliver: impl FnMut(&[Span]),
    ) -> Result<(), Error> {
        if let (Some(whole), Some(iterations), Some(staging)) =
            (Self::WHOLE, self.short_call(&inputs), &self.stream.staging)
            && iterations <= staging.iterations
        {
            let rates = const { rates::<N>(G::PLAN) };
            let slices: [Span; N] = array::from_fn(|index| match index.checked_sub(I) {
                None => inputs[index],
                Some(output) => {
                    Span::new(staging.made[output].span().start, iterations * rates[index])
                }
            });
            // SAFETY: the caller vouches for the inputs, and the staging has room for the outputs.
            return unsafe { self.run_whole(whole, &slices, iterations, || deliver(&slices[I..])) };
        }
        // SAFETY: the caller vouches for the inputs.
        unsafe { self.engine().push(&mut inputs, &mut deliver) }
    }

    pub fn finish(&mut self, deliver: &mut dyn FnMut(&[Span])) -> Result<Report, Error> {
        self.engine().finish(deliver)
    }

    pub fn run_for(&mut self, iterations: u64) -> Result<Report, Error> {
        self.engine().run_for(iterations)
    }

    #[inline]
    pub fn blocks(&self) -> &G::Blocks {
        &self.blocks
    }

    #[inline]
    pub fn blocks_mut(&mut self) -> &mut G::Blocks {
        if Self::HAS_NEEDS {
            self.engine().release_blocks();
        }
        &mut self.blocks
    }

    pub fn handle(&self) -> Handle {
        Handle(self.stream.signals.clone())
    }

    pub fn plan(&self) -> &Plan {
        &self.home.program.plan
    }

    pub fn rebalance(&mut self) {
        self.stream.signals.rebalance.store(true, Relaxed);
    }

    pub fn pin_to_cores(&mut self, pinned: bool) {
        #[cfg(feature = "std")]
        self.engine().pin(pinned);
        #[cfg(not(feature = "std"))]
        let _ = pinned;
    }

    pub(super) fn set_schedule(&mut self, scheduling: Scheduling) -> Result<(), Error> {
        self.engine().set_schedule(scheduling)
    }

    /// Takes a message from a parent.
    pub fn tell(&mut self, message: Message) -> Result<(), Cause> {
        self.engine().hear(message, G::PLAN)
    }
}

/// The tokens in an iteration for the first `N` of the inputs and outputs.
const fn rates<const N: usize>(plan: &Plan) -> [usize; N] {
    let nodes = plan.nodes();
    let mut rates = [1; N];
    let mut node = 0;
    while node < nodes.len() && !plan.summary().refused {
        if !nodes[node].spec.is_block() && plan.summary().terminal(node, nodes.len()) < N {
            rates[plan.summary().terminal(node, nodes.len())] = nodes[node].repetitions as usize;
        }
        node += 1;
    }
    rates
}
