//! The order of firings within a frame, on one thread.
//!
//! A frame goes step by step: a fused loop, or a node that does its whole batch at once. What no
//! fused loop covers is *swept*, by firing whatever can fire: a feedback loop with long delays, the
//! `memory` schedule for a multirate graph, and the last part of an iteration when a stream ends.
//! Every order gives the same tokens, and the analysis has shown that none gets stuck.

use core::{mem, ops::Range};

use super::{
    frame::Frame,
    runner::{Runner, entering, outlets},
};
use crate::{
    analysis::{Horizon, NONE, ready, room, supplied},
    error::Error,
    topology::{Role, Schedule},
};

impl Runner<'_> {
    /// Runs that many iterations, for which the sources have been read ahead.
    #[inline]
    pub fn run_frame(&self, frame: &mut Frame, iterations: u64) -> Result<(), Error> {
        let plan = &self.program.plan;
        let is_short = iterations <= plan.short_call() && frame.spent.is_empty();
        if let Some(whole) = self.program.whole.filter(|_| is_short) {
            return self.call_fused(whole, frame, 1, 0, iterations);
        }
        if plan.schedule() == Schedule::Memory {
            self.sweep_frame(frame, iterations)?;
            return Ok(());
        }
        let mut node = 0;
        while let Some(own) = self.nodes.get(node) {
            self.step(frame, node, iterations)?;
            node = own.step_end;
        }
        self.pass_sources(frame, iterations);
        Ok(())
    }

    /// Does the step that starts at `node` for a whole frame. The steps before it must have been done.
    #[inline(always)]
    pub fn step(&self, frame: &mut Frame, node: usize, iterations: u64) -> Result<(), Error> {
        let own = &self.nodes[node];
        let step = node..own.step_end;
        let firings = iterations * own.repetitions;
        // To be timed, blocks run one by one. In a loop that would take many times as long.
        let may_fuse =
            || frame.spent.is_empty() || self.nodes[step.clone()].iter().any(|it| it.looped);
        match &own.group {
            _ if own.idle => Ok(()),
            Some(group) if own.fused && group.end == step.end && may_fuse() => {
                self.fire_group(frame, node, 0, iterations * group.rounds)
            }
            _ if own.looped || step.len() > 1 => self.sweep_step(frame, step, iterations),
            _ if matches!(own.spec.role, Role::Input) => {
                self.take_frame_input(frame, node, firings as usize);
                Ok(())
            }
            _ => timed(frame, step, |frame| self.fire(frame, node, 0, firings).result),
        }
    }

    #[inline]
    fn fire_group(
        &self,
        frame: &mut Frame,
        node: usize,
        first: u64,
        rounds: u64,
    ) -> Result<(), Error> {
        let group = self.nodes[node].group.as_ref().expect("a group starts here");
        let kernel = (self.program.groups)(node);
        timed(frame, node..group.end, |frame| {
            self.call_fused(kernel, frame, group.rounds, first, rounds)
        })
    }

    fn sweep_step(
        &self,
        frame: &mut Frame,
        step: Range<usize>,
        iterations: u64,
    ) -> Result<(), Error> {
        let Self { nodes, edges, .. } = *self;
        let horizon = Horizon::whole(iterations);
        for index in nodes[step.clone()].iter().flat_map(|node| entering(node, edges)) {
            frame.counts[edges[index].from] = horizon.firings(nodes[edges[index].from].repetitions);
        }
        frame.counts[step.clone()].fill(0);
        // A group that is only part of a loop may wait on itself. Then its members fire one by one.
        let mut fused = nodes[step.start].looped;
        loop {
            let mut progress = false;
            let mut node = step.start;
            while node < step.end {
                let first = frame.counts[node];
                let group = nodes[node].group.as_ref().filter(|group| {
                    fused
                        && nodes[node].fused
                        && frame.counts[node..group.end].iter().all(|&fired| fired == first)
                });
                let members = node..group.map_or(node + 1, |group| group.end);
                let firings = match group {
                    Some(_) => self.group_ready(frame, members.clone(), horizon),
                    None => ready(nodes, edges, &frame.counts, node, horizon),
                };
                match group {
                    _ if firings == 0 => {}
                    Some(_) => self.fire_group(frame, node, first, firings)?,
                    None => timed(frame, members.clone(), |frame| {
                        self.fire(frame, node, first, firings).result
                    })?,
                }
                progress |= firings > 0;
                node = members.end;
                frame.counts[members].fill(first + firings);
            }
            if !progress && !mem::take(&mut fused) {
                return Ok(());
            }
        }
    }

    /// How often all members of a group inside a loop can fire. They have equal repetitions.
    fn group_ready(&self, frame: &Frame, members: Range<usize>, horizon: Horizon) -> u64 {
        let Self { nodes, edges, .. } = *self;
        let inputs = nodes[members.clone()].iter().flat_map(|node| entering(node, edges));
        let outside =
            inputs.map(|index| &edges[index]).filter(|edge| !members.contains(&edge.from));
        let firings =
            outside.map(|edge| supplied(nodes, edge, &frame.counts, horizon) / edge.consume);
        firings.fold(horizon.firings(nodes[members.start].repetitions), u64::min)
            - frame.counts[members.start]
    }

    /// Runs that many iterations within the least buffers, and reads the sources as room comes free.
    /// Returns `false` if one of them ends first. [`Runner::end`] then goes on from there.
    pub fn sweep_frame(&self, frame: &mut Frame, iterations: u64) -> Result<bool, Error> {
        let complete = self.sweep(frame, Horizon::whole(iterations), Sweep::Reading)?;
        if complete {
            for (fired, node) in frame.fired.iter_mut().zip(self.nodes) {
                *fired -= iterations * node.repetitions;
            }
        }
        Ok(complete)
    }

    /// Fires all that can still fire in the last iteration of a stream.
    #[cold]
    pub(super) fn drain(&self, frame: &mut Frame, horizon: Horizon) -> Result<(), Error> {
        frame.fifos.iter_mut().for_each(|fifo| fifo.in_place = false);
        if self.program.plan.schedule() == Schedule::Memory {
            self.sweep(frame, horizon, Sweep::Bounded)?;
        }
        // A block whose consumer has stopped must still fire, so now buffers may grow.
        self.sweep(frame, horizon, Sweep::Unbounded)?;
        self.drain_nested(frame, horizon)
    }

    /// Sweeps the whole graph until nothing can fire. Returns whether all nodes reached `goal`.
    fn sweep(&self, frame: &mut Frame, goal: Horizon, sweep: Sweep) -> Result<bool, Error> {
        let Self { nodes, edges, .. } = *self;
        let mut horizon = goal.behind_sources(nodes, &frame.fired);
        loop {
            let mut progress = false;
            let mut complete = true;
            for (node, own) in nodes.iter().enumerate() {
                let is_source = own.spec.info.is_read_ahead();
                let first = frame.fired[node];
                let mut firings = match sweep {
                    Sweep::Bounded | Sweep::Unbounded if is_source => 0,
                    _ => ready(
                        nodes,
                        edges,
                        &frame.fired,
                        node,
                        if is_source { goal } else { horizon },
                    ),
                };
                if firings > 0 && sweep != Sweep::Unbounded {
                    firings =
                        self.burst(frame, node, room(nodes, edges, &frame.fired, node, firings));
                }
                if firings > 0 && own.spec.info.can_end() && !is_source {
                    firings = firings.min(self.nested_supply(node).reach.floor());
                }
                if firings > 0 && is_source {
                    self.read_source(frame, node, first + 1, first + firings);
                    if frame.halts[node].is_some() {
                        return Ok(false);
                    }
                    horizon = goal.behind_sources(nodes, &frame.fired);
                } else if firings > 0 {
                    timed(frame, node..node + 1, |frame| {
                        self.fire(frame, node, first, firings).result
                    })?;
                    frame.fired[node] += firings;
                }
                progress |= firings > 0;
                complete &= frame.fired[node] >= goal.firings(own.repetitions);
            }
            if complete || !progress {
                assert!(complete || sweep != Sweep::Reading, "the plan's buffers are enough");
                return Ok(complete);
            }
        }
    }

    /// How many of `firings` the buffers of a node can take at a time.
    fn burst(&self, frame: &Frame, node: usize, mut firings: u64) -> u64 {
        if firings > 1 {
            let own = &self.nodes[node];
            let inputs = entering(own, self.edges).map(|it| (it, self.edges[it].consume));
            let outputs = outlets(own, self.edges).map(|it| (it, self.edges[it].produce));
            for (index, rate) in inputs.chain(outputs) {
                let burst = frame.fifos[index].shape().burst as u64;
                if self.edges[index].terminal == NONE && firings * rate > burst {
                    firings = (burst / rate).max(1);
                }
            }
        }
        firings
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sweep {
    /// Within the planned buffers, and reading the sources.
    Reading,
    /// Within the planned buffers.
    Bounded,
    Unbounded,
}

/// Runs `work`. While weights are being measured, its time is shared out among `nodes`.
#[inline(always)]
pub(super) fn timed<R>(
    frame: &mut Frame,
    nodes: Range<usize>,
    work: impl FnOnce(&mut Frame) -> R,
) -> R {
    #[cfg(feature = "std")]
    let start = (!frame.spent.is_empty()).then(std::time::Instant::now);
    let result = work(frame);
    #[cfg(feature = "std")]
    if let Some(start) = start {
        let share = start.elapsed().as_nanos() as u64 / nodes.len() as u64;
        frame.spent[nodes].iter_mut().for_each(|nanos| *nanos += share);
    }
    #[cfg(not(feature = "std"))]
    let _ = nodes;
    result
}
