//! The chain of consts in which rustc makes a plan.

use super::Plan;
use crate::{
    analysis::{self, Edge, Node, Ratio, Refusal, Summary, Work},
    topology::Topology,
};

/// The analysis of a graph with `N` nodes, and `M` edges and discards. It takes several consts, as rustc limits the
/// work in each.
pub struct Tables<const N: usize, const M: usize> {
    nodes: [Node; N],
    edges: [Edge; M],
    summary: Summary,
    /// How far the search for the least buffers has come.
    counts: [u64; N],
    /// Why the graph is refused, if it is.
    pub refusal: Refusal,
}

impl<const N: usize, const M: usize> Tables<N, M> {
    /// Solves the rates and proves liveness.
    #[must_use]
    pub const fn check(topology: &Topology<'_>) -> Self {
        let (summary, refusal) = (Summary::new(topology.options), Refusal::NONE);
        let mut this = Self {
            nodes: [Node::BLANK; N],
            edges: [Edge::BLANK; M],
            summary,
            counts: [0; N],
            refusal,
        };
        let work = &mut Work {
            counts: &mut [0; N],
            links: &mut [0; N],
            queue: &mut [0; N],
            ratios: &mut [Ratio::new(0, 1); N],
        };
        let Self { nodes, edges, summary, refusal, .. } = &mut this;
        summary.refused = !analysis::check(topology, nodes, edges, summary, work, refusal);
        this
    }

    /// Chooses the fused loops.
    #[must_use]
    pub const fn fuse(mut self) -> Self {
        let Self { nodes, edges, summary, counts, .. } = &mut self;
        if !summary.refused {
            let work = &mut Work { counts, links: &mut [], queue: &mut [], ratios: &mut [] };
            analysis::fuse(nodes, edges, summary, work);
        }
        self
    }

    /// Cuts the stages and sizes the buffers.
    #[must_use]
    pub const fn schedule(mut self) -> Self {
        let Self { nodes, edges, summary, refusal, counts } = &mut self;
        let work = &mut Work { counts, links: &mut [0; N], queue: &mut [0; N], ratios: &mut [] };
        summary.refused =
            summary.refused || !analysis::schedule(nodes, edges, summary, work, refusal);
        self
    }

    /// One more const's worth of searching for the least buffers.
    #[must_use]
    pub const fn shrink(mut self) -> Self {
        let Self { nodes, edges, summary, counts, .. } = &mut self;
        analysis::shrink(
            nodes,
            edges,
            summary,
            &mut Work { counts, links: &mut [0; N], queue: &mut [0; N], ratios: &mut [] },
        );
        self
    }

    /// Settles the buffers.
    #[must_use]
    pub const fn close(mut self) -> Self {
        let Self { nodes, edges, summary, refusal, .. } = &mut self;
        summary.refused = summary.refused || !analysis::close(nodes, edges, summary, refusal);
        self
    }

    /// The plan. That of a refused graph is harmless, so that no second error follows.
    #[must_use]
    pub const fn plan(&'static self) -> Plan {
        Plan::borrowed(&self.nodes, &self.edges, self.summary)
    }
}
