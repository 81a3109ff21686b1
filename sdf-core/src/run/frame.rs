//! The memory that a batch of iterations needs.

use alloc::{boxed::Box, vec, vec::Vec};
use core::ptr;

use super::{
    fifo::Fifo,
    lent::Lent,
    program::{Program, lender},
    wiring::Streams,
};
use crate::{
    analysis::{Edge, traffic},
    block::{Need, Span, Tokens, Workspace, grown, port_count},
    error::Error,
    topology::{Role, Schedule},
};

/// The graph's struct of blocks, with its type erased.
#[derive(Clone, Copy)]
pub(crate) struct Blocks(pub *mut u8);

// SAFETY: only parallel schedules send this, and the analysis has checked their blocks for it.
unsafe impl Send for Blocks {}
// SAFETY: likewise.
unsafe impl Sync for Blocks {}

/// The caller's slices, and the iteration in them at which a frame starts.
#[derive(Clone, Copy)]
pub(crate) struct Io<'a> {
    pub inputs: &'a [Lent],
    pub outputs: &'a [Lent],
    pub offset: u64,
}

impl Io<'_> {
    pub const NONE: Self = Self { inputs: &[], outputs: &[], offset: 0 };

    #[inline]
    pub fn skip(self, iterations: u64) -> Self {
        Self { offset: self.offset + iterations, ..self }
    }

    /// What is left of the slice of an input or output node.
    #[inline]
    pub fn rest(&self, program: &Program, node: usize) -> Lent {
        let slice = match program.plan.nodes()[node].spec.role {
            Role::Input(index) => self.inputs[index],
            Role::Output(index) => self.outputs[index],
            Role::Block(_) => unreachable!("a block has no slice"),
        };
        let (per_iteration, token) = program.terminal(node);
        let skipped = self.offset as usize * per_iteration;
        Lent { start: slice.start.wrapping_add(skipped * token.size), len: slice.len - skipped }
    }
}

/// What one worker needs in order to fire blocks.
pub(crate) struct Bench {
    pub workspaces: Box<[Workspace]>,
    pub inputs: Box<[Span]>,
    pub outputs: Box<[Span]>,
    pub streams: Option<Box<Streams>>,
}

// SAFETY: the pointers are set just before each firing and mean nothing after it.
unsafe impl Send for Bench {}
// SAFETY: likewise.
unsafe impl Sync for Bench {}

impl Bench {
    /// # Safety
    /// `blocks` are those of `program`, and may be read.
    pub unsafe fn new(program: &Program, blocks: Blocks) -> Self {
        let workspaces = (0..program.routes.len()).map(|node| {
            let mut workspace = Workspace::default();
            // SAFETY: passed on from the caller.
            unsafe { needs(program, blocks, node, &mut |need| workspace.provide(need)) };
            workspace
        });
        let widest = |ports: fn(&super::program::Route) -> usize| {
            let count = program.routes.iter().map(ports).max().unwrap_or(0);
            vec![Span { start: ptr::null_mut(), history: 0 }; count].into()
        };
        let fuses = program.plan.nodes().iter().any(|node| node.group_end > 0);
        Self {
            workspaces: workspaces.collect(),
            inputs: widest(|route| route.inputs.len()),
            outputs: widest(|route| route.outputs.len()),
            streams: fuses.then(|| Box::new([ptr::null_mut(); _])),
        }
    }
}

/// The buffers of all edges, and how often each node has fired in the present batch.
pub(crate) struct Frame {
    pub fifos: Box<[Fifo]>,
    pub fired: Box<[u64]>,
    pub bench: Bench,
    /// While weights are being measured: the nanoseconds that each node has taken. Else empty.
    pub spent: Vec<u64>,
}

impl Frame {
    /// A frame whose edges hold their delays.
    ///
    /// # Safety
    /// As for [`Bench::new`].
    pub unsafe fn new(program: &Program, blocks: Blocks) -> Self {
        let (nodes, edges) = (program.plan.nodes(), program.plan.edges());
        let mut histories = vec![0; edges.len()];
        for node in 0..nodes.len() {
            // SAFETY: passed on from the caller.
            unsafe {
                needs(program, blocks, node, &mut |need| {
                    if let Need::History(declared, len) = need {
                        edges_of(program, node, declared)
                            .iter()
                            .for_each(|&edge| histories[edge] = len);
                    }
                });
            }
        }
        // SAFETY: passed on from the caller.
        unsafe {
            Self::with_edges(program, blocks, |index, edge| {
                edge_buffer(program, edge, histories[index])
            })
        }
    }

    /// # Safety
    /// As for [`Bench::new`].
    pub unsafe fn with_edges(
        program: &Program,
        blocks: Blocks,
        buffer: impl Fn(usize, &Edge) -> Fifo,
    ) -> Self {
        let (nodes, edges) = (program.plan.nodes(), program.plan.edges());
        let mut fifos = Vec::with_capacity(edges.len() + program.spills);
        fifos.extend(edges.iter().enumerate().map(|(index, edge)| buffer(index, edge)));
        for (node, route) in nodes.iter().zip(&program.routes) {
            let burst = match program.plan.schedule() {
                Schedule::Memory => 1,
                _ => program.plan.batch() * node.repetitions,
            };
            let spills = route.outputs.iter().filter(|outlet| outlet.buffer >= edges.len());
            fifos.extend(
                spills.map(|outlet| Fifo::new(outlet.token, 0, 0, burst as usize * outlet.rate)),
            );
        }
        // SAFETY: passed on from the caller.
        let bench = unsafe { Bench::new(program, blocks) };
        Self { fifos: fifos.into(), fired: vec![0; nodes.len()].into(), bench, spent: Vec::new() }
    }

    /// Starts a batch at this place in the caller's slices.
    ///
    /// # Safety
    /// The slices have the graph's token types, and stay lent until the batch is over.
    #[inline]
    pub unsafe fn begin(&mut self, program: &Program, io: Io<'_>) {
        self.fired.fill(0);
        for &(edge, node) in &program.direct {
            let rest = io.rest(program, node);
            // SAFETY: a direct edge has no tail, and one from an input is never written.
            unsafe { self.fifos[edge].bind(rest.start, rest.len) };
        }
    }

    /// Checks that no block wants more history or scratch space than this frame has.
    ///
    /// # Safety
    /// As for [`Bench::new`].
    pub unsafe fn check_needs(&self, program: &Program, blocks: Blocks) -> Result<(), Error> {
        for (node, workspace) in self.bench.workspaces.iter().enumerate() {
            let (mut slots, mut fault) = (workspace.scratch.iter(), None);
            let mut compare = |what, had, wants| {
                if wants > had {
                    fault = Some(grown(what, had, wants));
                }
            };
            // SAFETY: passed on from the caller.
            unsafe {
                needs(program, blocks, node, &mut |need| match need {
                    Need::History(declared, len) => {
                        for &edge in edges_of(program, node, declared) {
                            compare("history", self.fifos[edge].history(), len);
                        }
                    }
                    Need::Scratch(_, len) => {
                        compare("scratch space", slots.next().map_or(0, Tokens::len), len)
                    }
                    Need::Frame(..) => {}
                });
            }
            if let Some(cause) = fault {
                return Err(Error::in_block(program.plan.nodes()[node].spec.name, cause));
            }
        }
        Ok(())
    }
}

fn edge_buffer(program: &Program, edge: &Edge, history: usize) -> Fifo {
    let (nodes, delay) = (program.plan.nodes(), edge.delay as usize);
    let room = match program.plan.schedule() {
        _ if edge.in_register || lender(nodes, edge).is_some() => 0,
        Schedule::Memory => edge.capacity as usize - delay,
        // With room for as much again as the tail, moving it costs at most one copy per token.
        _ => ((traffic(nodes, edge) as u64 * program.plan.batch()) as usize)
            .max(history.saturating_add(delay)),
    };
    Fifo::new(edge.token, history, delay, room)
}

/// The edges into the input, or array of inputs, that is declared at this position.
fn edges_of(program: &Program, node: usize, declared: usize) -> &[usize] {
    let ports = program.plan.nodes()[node].spec.info.inputs;
    &program.routes[node].inputs[port_count(&ports[..declared])..][..ports[declared].count]
}

unsafe fn needs(program: &Program, blocks: Blocks, node: usize, need: &mut dyn FnMut(Need<'_>)) {
    let spec = &program.plan.nodes()[node].spec;
    if let Role::Block(block) = spec.role {
        // SAFETY: the block lies at its offset, and may be read.
        unsafe { (block.needs)(blocks.0.add(spec.offset), need) };
    }
}
