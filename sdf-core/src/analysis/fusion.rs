//! Chooses the groups of scalar blocks that run as one loop.
//!
//! Stateless groups are vectorised. Groups with state go sample by sample, which lets the
//! recurrences of all their blocks overlap. So the two kinds are kept apart, but for a short
//! stateless stretch between stateful tasks.

use super::{
    tables::{Edge, NONE, Node, Ratio, Summary},
    weights::load,
};
use crate::{block::PortInfo, topology::Window};

/// Blocks in a fused loop. Each node names the types of this many, so build time stays linear.
pub(crate) const WINDOW: usize = 16;
/// Inputs, and likewise outputs, of a fused block.
pub(crate) const PORTS: usize = 8;
/// Edges out of a fused block.
pub(crate) const EDGES_OUT: usize = 8;
/// Bytes that a fused block makes per firing.
pub(crate) const BYTES_OUT: usize = 128;
/// Stateless blocks that may sit between the stateful tasks of a group.
const BRIDGE: usize = 2;

pub(super) const fn fuse(
    nodes: &mut [Node],
    edges: &[Edge],
    summary: &Summary,
    mut windows: &[Window],
) {
    let mut taken = 0;
    while let [Window { first, len, .. }, rest @ ..] = windows {
        if *first >= taken {
            let end = group_end(nodes, edges, summary, *first, *first + *len);
            if end > *first + 1 || (end > *first && nodes[*first].looped) {
                (nodes[*first].group_end, taken) = (end, end);
            }
        }
        windows = rest;
    }
}

/// Marks the edges whose tokens never leave a fused loop. A group that is only part of a larger
/// loop has none, as its members may have to fire one by one.
pub(super) const fn mark_registers(nodes: &[Node], edges: &mut [Edge], summary: &Summary) {
    let (mut node, mut start, mut end) = (0, 0, 0);
    while node < nodes.len() {
        let last = nodes[node].group_end;
        if last > 0
            && nodes[last - 1].task_end == last
            && (node == 0 || nodes[node - 1].task_end == node)
            && fits_stage(nodes, edges, summary, node, last)
        {
            (start, end) = (node, last);
        }
        let mut index = nodes[node].first_in;
        while index != NONE {
            let edge = &mut edges[index];
            edge.in_register = node < end && edge.from >= start && edge.delay == 0;
            index = edge.next_in;
        }
        node += 1;
    }
}

/// The end of the longest group from `start`: whole tasks, or else a part of one loop.
const fn group_end(
    nodes: &[Node],
    edges: &[Edge],
    summary: &Summary,
    start: usize,
    limit: usize,
) -> usize {
    let mut reach = start;
    while reach < limit
        && is_fusable(nodes, edges, reach)
        && nodes[reach].repetitions == nodes[start].repetitions
    {
        reach += 1;
    }
    let task_end = nodes[start].task_end;
    if task_end > reach || (start > 0 && nodes[start - 1].task_end == task_end) {
        return if reach < task_end { reach } else { task_end };
    }
    let stateful = nodes[start].task_is_stateful();
    let (mut end, mut next) = (task_end, task_end);
    while next < reach && nodes[next].task_end <= reach && next - end <= BRIDGE {
        let alike = nodes[next].task_is_stateful() == stateful;
        next = nodes[next].task_end;
        if !(alike || stateful) || !fits_stage(nodes, edges, summary, start, next) {
            break;
        }
        end = if alike { next } else { end };
    }
    end
}

const fn is_fusable(nodes: &[Node], edges: &[Edge], node: usize) -> bool {
    let info = nodes[node].spec.info;
    let (mut index, mut count) = (nodes[node].first_out, 0);
    while index != NONE {
        // Only `delay(0)` makes an edge that points backwards with no delay.
        if edges[index].to <= node && edges[index].delay == 0 {
            return false;
        }
        (index, count) = (edges[index].next_out, count + 1);
    }
    info.scalar
        && info.inputs.len() <= PORTS
        && info.outputs.len() <= PORTS
        && count <= EDGES_OUT
        && bytes(info.outputs, info.outputs.len()) <= BYTES_OUT
}

/// The size of one token from each of the first `count` ports.
pub(crate) const fn bytes(ports: &[PortInfo], mut count: usize) -> usize {
    let mut sum = 0;
    while count > 0 {
        count -= 1;
        sum += ports[count].token.size;
    }
    sum
}

/// Whether these nodes, run as one step, keep something from one frame to the next.
pub(crate) const fn keeps_state(nodes: &[Node], edges: &[Edge], start: usize, end: usize) -> bool {
    let mut node = start;
    while node < end {
        if nodes[node].task_is_stateful() {
            return true;
        }
        let mut index = nodes[node].first_in;
        while index != NONE {
            if edges[index].from >= start && edges[index].has_tail() {
                return true;
            }
            index = edges[index].next_in;
        }
        node += 1;
    }
    false
}

/// Whether these nodes can run as one step without lengthening the period.
pub(crate) const fn fits_stage(
    nodes: &[Node],
    edges: &[Edge],
    summary: &Summary,
    start: usize,
    end: usize,
) -> bool {
    nodes[start].stage == nodes[end - 1].stage
        && (nodes[start].replicas == 1
            || !keeps_state(nodes, edges, start, end)
            || !Ratio::new(load(nodes, start, end), 1).exceeds(summary.period))
}
