//! A block that another block fires. A graph around it keeps its history and scratch space.

use sdf_core::{Filter, Graph, Token, sdf_graph};

sdf_graph! {
    /// One iteration is one firing of the block.
    pub(crate) graph Wrapped<In: Token, Out: Token, F: Filter<In, Out>>(block: F) {
        input x: In;
        output y: Out;
        let work: F = block;
        x -> work -> y;
    }
}

impl<In: Token, Out: Token, F: Filter<In, Out>> Wrapped<In, Out, F> {
    pub(crate) const TAKES: usize = Self::PLAN.repetitions("x") as usize;
    pub(crate) const GIVES: usize = Self::PLAN.repetitions("y") as usize;

    /// The group delay of the block.
    pub(crate) fn delay(&self) -> f64 {
        self.group_delay("x", "y")
    }
}
