//! The order of firings within a frame, on one thread.
//!
//! No firing list is stored. A node outside any loop does its whole batch at once. Loops, the
//! `memory` schedule and the end of a stream sweep over their nodes and fire whatever can fire.
//! Every order gives the same tokens, and the analysis has shown that none gets stuck.

use core::ops::Range;

use super::{fire::Runner, frame::Frame, program::Group, wiring::Access};
use crate::{
    analysis::{Horizon, ready, room, supplied},
    error::Error,
    topology::{Role, Schedule},
};

/// How far a stream goes in its last frame, and which sources have said so.
pub(crate) struct End {
    pub horizon: Horizon,
    ended: alloc::vec::Vec<usize>,
}

/// How far a stretch of frames got.
pub(crate) struct Progress {
    /// In the frames that were completed.
    pub iterations: u64,
    /// If the stream ended, its last frame comes after those and is still in the home frame.
    pub end: Option<End>,
}

impl End {
    /// An end that no source caused.
    pub fn at(horizon: Horizon) -> Self {
        Self { horizon, ended: alloc::vec::Vec::new() }
    }
}

impl Runner<'_> {
    /// Runs a batch from its beginning. If a source ends in it, runs what that leaves and says so.
    #[inline]
    pub fn run_frame(&self, frame: &mut Frame, iterations: u64) -> Result<Option<End>, Error> {
        self.begin(frame);
        if self.program.plan.schedule() == Schedule::Memory {
            let mut end = End::at(Horizon::whole(iterations));
            self.sweep_all(frame, &mut end, true)?;
            return if end.ended.is_empty() { Ok(None) } else { self.drain(frame, end).map(Some) };
        }
        for step in &self.program.steps {
            if let Some(end) = self.step(frame, step.clone(), iterations)? {
                return self.drain(frame, end).map(Some);
            }
        }
        self.settle(frame);
        Ok(None)
    }

    /// After a whole batch, takes the histories out of the caller's slices.
    #[inline]
    pub fn settle(&self, frame: &mut Frame) {
        self.program.viewed.iter().for_each(|&edge| frame.fifos[edge].settle());
    }

    /// Does one step for a whole batch. The steps before it must have been done.
    #[inline]
    pub fn step(
        &self,
        frame: &mut Frame,
        step: Range<usize>,
        iterations: u64,
    ) -> Result<Option<End>, Error> {
        let node = &self.program.plan.nodes()[step.start];
        let firings = iterations * node.repetitions;
        match &self.program.routes[step.start].group {
            // To be timed, blocks run one by one. In a loop that would take many times as long.
            Some(group) if group.end == step.end && (frame.spent.is_empty() || node.looped) => {
                self.fire_group(frame, step.start, group, firings)?;
            }
            _ if node.looped || step.len() > 1 => {
                self.sweep_step(frame, step, Horizon::whole(iterations))?
            }
            _ if matches!(node.spec.role, Role::Input(_)) => {
                frame.fired[step.start] =
                    self.take_input(frame, step.start, firings as usize, true) as u64;
            }
            _ => {
                let done = self.fire(frame, step.start, firings)?;
                if done < firings {
                    let horizon = Horizon { num: done, den: node.repetitions };
                    return Ok(Some(End { horizon, ended: alloc::vec![step.start] }));
                }
            }
        }
        Ok(None)
    }

    /// Fires all that can still fire in the last frame of a stream.
    #[cold]
    pub fn drain(&self, frame: &mut Frame, mut end: End) -> Result<End, Error> {
        if self.program.plan.schedule() == Schedule::Memory {
            self.sweep_all(frame, &mut end, true)?;
        }
        // A block whose consumer has stopped must still fire, so now buffers may grow.
        self.sweep_all(frame, &mut end, false)?;
        Ok(end)
    }

    fn sweep_step(
        &self,
        frame: &mut Frame,
        step: Range<usize>,
        horizon: Horizon,
    ) -> Result<(), Error> {
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        // A group that is only part of a loop may wait on itself. Then its members fire one by one.
        let mut fused = nodes[step.start].looped;
        loop {
            let (mut node, mut progress) = (step.start, false);
            while node < step.end {
                let group = self.program.routes[node].group.as_deref().filter(|group| {
                    fused
                        && frame.fired[node..group.end]
                            .iter()
                            .all(|&fired| fired == frame.fired[node])
                });
                let firings = match group {
                    Some(group) => self.group_ready(frame, node, group, horizon),
                    None => ready(nodes, edges, &frame.fired, node, horizon),
                };
                match group {
                    _ if firings == 0 => {}
                    Some(group) => self.fire_group(frame, node, group, firings)?,
                    None => drop(self.fire(frame, node, firings)?),
                }
                progress |= firings > 0;
                node = group.map_or(node + 1, |group| group.end);
            }
            if !progress && !core::mem::take(&mut fused) {
                return Ok(());
            }
        }
    }

    fn group_ready(&self, frame: &Frame, start: usize, group: &Group, horizon: Horizon) -> u64 {
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        let inputs = group.streams.iter().filter(|stream| stream.access == Access::Read);
        let tokens =
            inputs.map(|stream| supplied(nodes, &edges[stream.edge], &frame.fired, horizon));
        tokens.fold(horizon.firings(nodes[start].repetitions), u64::min) - frame.fired[start]
    }

    /// Sweeps the whole graph until nothing can fire, keeping behind the sources that can end.
    fn sweep_all(&self, frame: &mut Frame, end: &mut End, bounded: bool) -> Result<(), Error> {
        let (nodes, edges) = (self.program.plan.nodes(), self.program.plan.edges());
        let mut horizon = end.horizon.behind_sources(nodes, &frame.fired);
        loop {
            let (mut progress, mut complete) = (false, true);
            for (index, node) in nodes.iter().enumerate() {
                let can_end = node.spec.info.can_end();
                if can_end && end.ended.contains(&index) {
                    continue;
                }
                let mut firings = ready(
                    nodes,
                    edges,
                    &frame.fired,
                    index,
                    if can_end { end.horizon } else { horizon },
                );
                if bounded && firings > 0 {
                    let spills = self.program.routes[index]
                        .outputs
                        .iter()
                        .any(|outlet| outlet.buffer >= edges.len());
                    firings =
                        room(nodes, edges, &frame.fired, index, if spills { 1 } else { firings });
                }
                if firings > 0 {
                    progress = true;
                    if self.fire(frame, index, firings)? < firings {
                        end.horizon = end
                            .horizon
                            .min(Horizon { num: frame.fired[index], den: node.repetitions });
                        end.ended.push(index);
                    }
                    if can_end {
                        horizon = end.horizon.behind_sources(nodes, &frame.fired);
                    }
                }
                complete &= frame.fired[index] >= end.horizon.firings(node.repetitions);
            }
            if complete || !progress {
                debug_assert!(
                    complete
                        || !end.ended.is_empty()
                        || end.horizon.den > 1
                        || end.horizon.num == 0
                );
                return Ok(());
            }
        }
    }
}
