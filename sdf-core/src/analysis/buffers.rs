//! Chooses the batch and sizes the edges for it.

use super::{
    limits,
    refusal::{
        Part::{Number, Text},
        Refusal, Site,
    },
    tables::{Edge, NONE, Node, Summary},
    weights::PICOS_PER_NANO,
};
use crate::{block::Ending, topology::Schedule};

/// What bounds a frame when the graph names no batch.
struct Budget {
    /// On all edges together.
    bytes: u128,
    /// Firings of the block that fires least, if blocks pass tokens through buffers. More would
    /// only push those out of the first cache.
    firings: u128,
    /// From one frame to the next, by the weights. It bounds how long `stop` takes.
    nanos: u128,
}

const ONE_THREAD: Budget = Budget { bytes: 256 << 10, firings: 2048, nanos: 1_000_000 };
/// Handing a frame to another thread costs about a microsecond, so these frames are larger.
const THREADS: Budget = Budget { bytes: 768 << 10, firings: 65_536, nanos: 200_000 };

/// Iterations per frame: as written, or the greatest power of two within the budget.
pub(super) const fn batch(nodes: &[Node], edges: &[Edge], summary: &Summary) -> u64 {
    let budget = match (summary.options.batch, summary.options.schedule) {
        (Some(batch), _) => return batch as u64,
        (None, Schedule::Memory | Schedule::Paps) => return 1,
        _ if holds_back(nodes, true) => return 1,
        _ if summary.cores_used > 1 => THREADS,
        _ => ONE_THREAD,
    };
    let (mut index, mut bytes, mut buffered) = (0, 0, false);
    while index < edges.len() {
        let edge = &edges[index];
        if edge.fused_room.is_none() && edge.produce > 0 {
            bytes += traffic(nodes, edge)
                * if edge.token.size == 0 { 1 } else { edge.token.size as u128 };
            buffered |= nodes[edge.from].spec.is_block() && nodes[edge.to].spec.is_block();
        }
        index += 1;
    }
    let (mut index, mut fewest) = (0, u64::MAX);
    while index < nodes.len() {
        fewest = if nodes[index].repetitions < fewest { nodes[index].repetitions } else { fewest };
        index += 1;
    }
    let (mut batch, picos) = (2, budget.nanos * PICOS_PER_NANO as u128);
    while batch * bytes <= budget.bytes
        && batch * fewest as u128 <= if buffered { budget.firings } else { THREADS.firings }
        && batch * summary.period.num <= picos * summary.period.den
    {
        batch *= 2;
    }
    (batch / 2) as u64
}

/// See [`Plan::frame_iterations`](crate::Plan::frame_iterations).
pub(super) const fn frame_iterations(summary: &Summary) -> u64 {
    match summary.options.schedule {
        Schedule::Memory if summary.intake_end > 0 => 1,
        Schedule::Memory if summary.is_lean() && summary.options.batch.is_none() => {
            match (ONE_THREAD.nanos * PICOS_PER_NANO as u128).checked_div(summary.total) {
                Some(0) => 1,
                Some(iterations) if iterations < ONE_THREAD.firings => iterations as u64,
                _ => ONE_THREAD.firings as u64,
            }
        }
        _ => summary.batch,
    }
}

/// Whether a source, here or in a nested graph, cannot say that it has no more for now, so that a
/// frame starts only once it is full. With `waiting`, only sources that take the stop signal count.
pub(crate) const fn holds_back(mut nodes: &[Node], waiting: bool) -> bool {
    while let [node, rest @ ..] = nodes {
        let info = node.spec.info;
        let holds = match info.nested() {
            Some(nested) => nested.holds_back[waiting as usize],
            None if !node.spec.is_block() || node.first_in != NONE => false,
            None => !matches!(info.ending, Ending::Zero) && (info.waits || !waiting),
        };
        if holds {
            return true;
        }
        nodes = rest;
    }
    false
}

/// Tokens that cross the edge in one iteration.
pub(crate) const fn traffic(nodes: &[Node], edge: &Edge) -> u128 {
    nodes[edge.from].repetitions as u128 * edge.produce as u128
}

/// Gives every edge room for its delay and a whole batch.
pub(super) const fn size_for_batch(nodes: &[Node], edges: &mut [Edge], batch: u64) {
    let mut index = 0;
    while index < edges.len() {
        let edge = &mut edges[index];
        let mut room = batch * traffic(nodes, edge) as u64;
        if let Some(less) = edge.fused_room
            && less < room
        {
            room = less;
        }
        edge.capacity = edge.delay + room;
        index += 1;
    }
}

/// Under `memory`, a discarded output has room for one firing.
pub(super) const fn size_discards(mut discards: &mut [Edge]) {
    while let [discard, rest @ ..] = discards {
        discard.capacity = discard.produce;
        discards = rest;
    }
}

/// Where an error about a buffer is shown, and the name of what takes its tokens.
const fn blame(nodes: &[Node], edges: &[Edge], index: usize) -> (Site, &'static str) {
    let mut first = index;
    while first > 0 && edges[first - 1].discarded {
        first -= 1;
    }
    if edges[index].discarded {
        (Site::Discard(index - first), "_")
    } else {
        (Site::Edge(index), nodes[edges[index].to].spec.name)
    }
}

/// Refuses an edge that would carry too many tokens in a batch. After this, counts fit in 64 bits.
pub(super) const fn check_tokens(
    nodes: &[Node],
    edges: &[Edge],
    batch: usize,
    refusal: &mut Refusal,
) -> bool {
    let mut index = 0;
    while index < edges.len() {
        let edge = &edges[index];
        let tokens =
            traffic(nodes, edge).saturating_mul(batch as u128).saturating_add(edge.delay as u128);
        if tokens > limits::TOKENS {
            let format = "buffer too large: the edge from `{}` to `{}` would carry {} tokens at a time, and \
                          the limit is {}; lower its rates or its delay, or the batch";
            let from = Text(nodes[edge.from].spec.name);
            let (site, to) = blame(nodes, edges, index);
            return refusal.at(
                site,
                format,
                &[from, Text(to), Number(tokens), Number(limits::TOKENS)],
            );
        }
        index += 1;
    }
    true
}

/// Refuses buffers that are too large together, and blames the largest.
pub(super) const fn check_bytes(nodes: &[Node], edges: &[Edge], refusal: &mut Refusal) -> bool {
    let (mut index, mut total, mut largest, mut most) = (0, 0, 0, 0);
    while index < edges.len() {
        let bytes = edges[index].capacity as u128 * edges[index].token.size as u128;
        if bytes > most {
            (largest, most) = (index, bytes);
        }
        (index, total) = (index + 1, total + bytes);
    }
    if total <= limits::BYTES {
        return true;
    }
    let format = "buffers too large: the edges would take {} bytes, {} of them from `{}` to `{}`, and the \
                  limit is {}; lower the rates or the batch, or use the `memory` schedule";
    let from = Text(nodes[edges[largest].from].spec.name);
    let (site, to) = blame(nodes, edges, largest);
    refusal.at(site, format, &[Number(total), Number(most), from, Text(to), Number(limits::BYTES)])
}
