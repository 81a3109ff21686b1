//! What the run time knows of a graph's type.

use crate::{plan::Plan, topology::Topology};

/// What `sdf_graph!` implements for each graph.
///
/// # Safety
/// The nodes of `TOPOLOGY` give the types and offsets of the fields of `Blocks`, the two ends of
/// each edge have one token type, `PLAN` is its analysis, and a refused graph is never made.
pub unsafe trait Graph {
    /// A struct with a field for each block.
    type Blocks;
    /// The graph as written.
    const TOPOLOGY: &'static Topology<'static>;
    /// The graph as analysed.
    const PLAN: &'static Plan;
}
