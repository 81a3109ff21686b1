//! A graph as a block of another. One firing is one iteration, on the thread that fires it.

use super::engine::{Engine, State};
use crate::{
    block::{BlockInfo, Class, Ending, PortInfo, Ports, Span},
    error::{Cause, Error},
    handle::Stop,
    plan::Plan,
    report::{Leftover, Report},
    run::{Blocks, Frame, Io, Lent, Program, Progress, Runner},
};

/// The port that the input or output `node` of a graph shows to a parent.
#[must_use]
pub const fn terminal_port(plan: &Plan, node: usize, key: u64) -> PortInfo {
    let node = &plan.nodes()[node];
    let info = node.spec.info;
    let token = if info.inputs.is_empty() { info.outputs[0].token } else { info.inputs[0].token };
    PortInfo { name: node.spec.name, key, ..PortInfo::plain(node.repetitions as usize, token) }
}

/// The signature of a graph as a block, but for its ports.
#[must_use]
pub const fn graph_info(plan: &Plan) -> BlockInfo {
    let class = if plan.summary().refused { Class::Refused } else { Class::Graph(plan.lag()) };
    let mut info = BlockInfo { class, ..BlockInfo::EMPTY };
    info.weight = Some(plan.summary().total as f64 / crate::analysis::PICOS_PER_NANO as f64);
    let (mut nodes, mut edges) = (plan.nodes(), plan.edges());
    while let [node, rest @ ..] = nodes {
        info.stateful |= node.spec.info.stateful;
        info.guessed |= node.guessed;
        if node.spec.info.can_end() && plan.nodes()[0].spec.is_block() {
            info.ending = Ending::Short;
        }
        nodes = rest;
    }
    while let [edge, rest @ ..] = edges {
        info.stateful |= edge.has_tail();
        edges = rest;
    }
    info
}

/// The parent's spans as the slices of the inner graph's `terminals`.
fn lend<const N: usize>(
    program: &Program,
    terminals: &[usize],
    spans: &[Span],
    firings: usize,
) -> [Lent; N] {
    core::array::from_fn(|index| Lent {
        start: spans[index].start,
        len: firings * program.terminal(terminals[index]).0,
    })
}

/// # Safety
/// As for [`Runner::new`], with slices that hold `iterations`.
unsafe fn run(
    program: &Program,
    blocks: Blocks,
    frame: &mut Frame,
    stop: &Stop,
    io: Io<'_>,
    iterations: u64,
) -> Result<Progress, Error> {
    // SAFETY: passed on from the caller.
    let runner = unsafe { Runner::new(program, blocks, stop, io) };
    let mut done = 0;
    while done < iterations {
        let count = program.plan.batch().min(iterations - done);
        if let Some(end) = runner.skip(done).run_frame(frame, count)? {
            return Ok(Progress { iterations: done, end: Some(end) });
        }
        done += count;
    }
    Ok(Progress { iterations, end: None })
}

impl Engine {
    /// Fires a stateless graph with `I` inputs and `O` outputs, on the worker's own frame.
    pub unsafe fn fire_shared<const I: usize, const O: usize>(
        &self,
        blocks: Blocks,
        ports: &mut Ports<'_>,
    ) -> Result<usize, Cause> {
        let (program, firings) = (&self.program, ports.firings);
        let inputs = &lend::<I>(program, &program.inputs, ports.inputs, firings);
        let outputs = &lend::<O>(program, &program.outputs, ports.outputs, firings);
        let frame = ports.workspace.frame.as_mut().and_then(|frame| frame.downcast_mut());
        let frame = frame.expect("a stateless graph asks for a frame");
        // SAFETY: the parent lent these firings. The blocks are stateless, so they are only read.
        unsafe {
            run(
                program,
                blocks,
                frame,
                ports.stop,
                Io { inputs, outputs, offset: 0 },
                firings as u64,
            )
        }
        .map_err(Error::nested)?;
        Ok(firings)
    }

    /// Fires a stateful graph with `I` inputs and `O` outputs.
    pub unsafe fn fire_alone<const I: usize, const O: usize>(
        &mut self,
        blocks: Blocks,
        ports: &mut Ports<'_>,
    ) -> Result<usize, Cause> {
        // SAFETY: see `Engine`.
        unsafe { self.enter(blocks) }.map_err(Error::nested)?;
        let (program, firings) = (&self.program, ports.firings);
        let inputs = &lend::<I>(program, &program.inputs, ports.inputs, firings);
        let outputs = &lend::<O>(program, &program.outputs, ports.outputs, firings);
        let io = Io { inputs, outputs, offset: 0 };
        // SAFETY: the parent lent these firings.
        let progress =
            unsafe { run(program, blocks, &mut self.home, ports.stop, io, firings as u64) }
                .map_err(Error::nested)?;
        self.iterations += progress.iterations;
        let Some(end) = progress.end else {
            self.state = State::Running;
            return Ok(firings);
        };
        if I > 0 {
            return Err("a source inside it has ended, but a block with inputs cannot end; flatten it with `#[flatten]`, \
                        or make that source an input"
                .into());
        }

        // The parent takes whole firings. What the outputs got beyond those is left over.
        let whole = end.horizon.num / end.horizon.den;
        // SAFETY: see `Engine`.
        let mut report = unsafe { self.conclude(blocks, &end, |_, _| 0) }.map_err(Error::nested)?;
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        for (node, fired) in
            self.program.outputs.iter().map(|&node| (&nodes[node], self.home.fired[node]))
        {
            let (from, to) =
                (nodes[edges[node.first_in].from].spec.name.into(), node.spec.name.into());
            let tokens = fired - whole * node.repetitions;
            report.leftovers.extend((tokens > 0).then_some(Leftover { from, to, tokens }));
        }
        self.state = State::Ended(report);
        Ok((progress.iterations + whole) as usize)
    }

    /// Ends the stream because the parent's has.
    pub unsafe fn finish_nested(
        &mut self,
        blocks: Blocks,
        parent: &mut Report,
    ) -> Result<(), Cause> {
        // SAFETY: see `Engine`.
        let report = unsafe { self.finish(blocks, &mut |_| {}) }.map_err(Error::nested)?;
        parent.leftovers.extend(report.leftovers);
        Ok(())
    }
}
