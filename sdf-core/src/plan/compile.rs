//! The chain of consts in which rustc makes a plan.

use super::Plan;
use crate::{
    analysis::{self, Edge, Node, Ratio, Refusal, Site, Summary, Work},
    expand::Expanded,
};

/// The analysis of a graph with at most `N` nodes, and `M` edges and discards. It takes several
/// consts, as rustc limits the work in each.
#[derive(Clone, Copy)]
pub struct Tables<const N: usize, const M: usize> {
    nodes: [Node; N],
    edges: [Edge; M],
    /// How many of both are in use.
    size: (usize, usize),
    summary: Summary,
    /// How far the search for the least buffers has come.
    counts: [u64; N],
    refusal: Refusal,
}

/// The result, whatever the size of its tables.
#[derive(Clone, Copy)]
pub struct Compiled {
    nodes: &'static [Node],
    edges: &'static [Edge],
    summary: Summary,
    /// Why the graph is refused, if it is.
    pub refusal: &'static Refusal,
}

/// The parts of the tables that are in use.
struct Parts<'a> {
    nodes: &'a mut [Node],
    edges: &'a mut [Edge],
    summary: &'a mut Summary,
    counts: &'a mut [u64],
    refusal: &'a mut Refusal,
}

impl<const N: usize, const M: usize> Tables<N, M> {
    /// Whether these tables hold the graph. With `has_half`, tables of half the size must not.
    #[must_use]
    pub const fn suit(graph: &Expanded, has_half: bool) -> bool {
        let (nodes, edges) = graph.size();
        nodes <= N && edges <= M && !(has_half && nodes <= N / 2 && edges <= M / 2)
    }

    const fn parts(&mut self) -> Parts<'_> {
        Parts {
            nodes: self.nodes.split_at_mut(self.size.0).0,
            edges: self.edges.split_at_mut(self.size.1).0,
            summary: &mut self.summary,
            counts: self.counts.split_at_mut(self.size.0).0,
            refusal: &mut self.refusal,
        }
    }

    /// Solves the rates and proves liveness.
    #[must_use]
    pub const fn check(graph: &Expanded) -> Self {
        let mut this = Self {
            nodes: [Node::BLANK; N],
            edges: [Edge::BLANK; M],
            size: graph.size(),
            summary: Summary::new(graph.topology.options),
            counts: [0; N],
            refusal: *graph.refusal,
        };
        let work = &mut Work {
            counts: &mut [0; N],
            links: &mut [0; N],
            queue: &mut [0; N],
            ratios: &mut [Ratio::new(0, 1); N],
        };
        let Parts { nodes, edges, summary, refusal, .. } = this.parts();
        summary.refused = !analysis::check(&graph.topology, nodes, edges, summary, work, refusal);
        this
    }

    /// Chooses the fused loops.
    #[must_use]
    pub const fn fuse(mut self) -> Self {
        let Parts { nodes, edges, summary, counts, .. } = self.parts();
        if !summary.refused {
            let work = &mut Work { counts, links: &mut [], queue: &mut [], ratios: &mut [] };
            analysis::fuse(nodes, edges, summary, work);
        }
        self
    }

    /// Cuts the stages and sizes the buffers.
    #[must_use]
    pub const fn schedule(mut self) -> Self {
        let Parts { nodes, edges, summary, refusal, counts } = self.parts();
        let work = &mut Work { counts, links: &mut [0; N], queue: &mut [0; N], ratios: &mut [] };
        summary.refused =
            summary.refused || !analysis::schedule(nodes, edges, summary, work, refusal);
        self
    }

    /// One more const's worth of searching for the least buffers.
    #[must_use]
    pub const fn shrink(mut self) -> Self {
        let Parts { nodes, edges, summary, counts, .. } = self.parts();
        let work = &mut Work { counts, links: &mut [0; N], queue: &mut [0; N], ratios: &mut [] };
        analysis::shrink(nodes, edges, summary, work);
        self
    }

    /// Settles the buffers, and where an error is shown.
    #[must_use]
    pub const fn close(mut self, graph: &Expanded) -> Self {
        let Parts { nodes, edges, summary, refusal, .. } = self.parts();
        summary.refused = summary.refused || !analysis::close(nodes, edges, summary, refusal);
        if matches!(graph.refusal.site, Site::Nowhere) {
            refusal.site = graph.written_site(refusal.site);
        }
        self
    }

    /// The result.
    #[must_use]
    pub const fn compiled(&'static self) -> Compiled {
        Compiled {
            nodes: self.nodes.split_at(self.size.0).0,
            edges: self.edges.split_at(self.size.1).0,
            summary: self.summary,
            refusal: &self.refusal,
        }
    }
}

impl Compiled {
    /// The result of the tables that suit the graph.
    ///
    /// # Panics
    /// If none do. The largest hold any graph within the limits.
    #[must_use]
    pub const fn among(mut sizes: &[Option<Self>]) -> Self {
        while let [size, rest @ ..] = sizes {
            if let Some(compiled) = size {
                return *compiled;
            }
            sizes = rest;
        }
        panic!("the graph has too many blocks or edges: nest some of them in a graph of their own")
    }

    /// The plan. That of a refused graph is harmless, so that no second error follows.
    #[must_use]
    pub const fn plan(&self) -> Plan {
        Plan::borrowed(self.nodes, self.edges, self.summary)
    }
}
