//! Finds the compiled loop of the group that starts at a node.
//!
//! The number of nodes may be generic, so there can be no const table of loops. A search through
//! quarters of the nodes stands in for one, and is compiled only where it leads to a group.

use core::marker::PhantomData;

use super::{
    Kernel, Planned,
    walk::{Quarter, Step, Stretch, Whole},
};
use crate::analysis::NONE;

/// Is given a node at which a group starts.
pub(crate) type Find = fn(usize) -> Kernel;

impl Kernel {
    /// The search among the groups of `G`.
    pub(crate) const fn groups<G: Planned>() -> Find {
        Search::<G, Nodes<G>>::FUNCTION
    }

    /// The loop of the whole graph, if the plan calls for one.
    pub(crate) const fn whole<G: Planned>() -> Option<Self> {
        match G::PLAN.summary() {
            summary if summary.short == 0 || summary.refused => None,
            summary if summary.only_group != NONE => {
                Some(Self::of_whole::<Step<G, OnlyGroup<G>>>())
            }
            _ => Some(Self::of_whole::<Whole<G>>()),
        }
    }

    /// The search in a graph that has no groups.
    pub(crate) fn none(_: usize) -> Self {
        unreachable!("no group starts at this node")
    }
}

struct Nodes<G>(PhantomData<G>);

impl<G: Planned> Stretch for Nodes<G> {
    const FIRST: usize = 0;
    const LEN: usize = G::PLAN.nodes().len();
}

/// The first node of the group that is all of `G`.
struct OnlyGroup<G>(PhantomData<G>);

impl<G: Planned> Stretch for OnlyGroup<G> {
    const FIRST: usize = G::PLAN.summary().only_group;
    const LEN: usize = 1;
}

struct Search<G, R>(PhantomData<(G, R)>);

impl<G: Planned, R: Stretch> Search<G, R> {
    const FUNCTION: Find = {
        let mut node = R::FIRST;
        while node < R::FIRST + R::LEN && G::PLAN.nodes()[node].group.is_none() {
            node += 1;
        }
        match R::LEN {
            _ if node == R::FIRST + R::LEN => Kernel::none,
            1 => Self::found,
            _ => Self::quarters,
        }
    };

    #[inline]
    fn quarters(node: usize) -> Kernel {
        if node < Quarter::<R, 1>::FIRST {
            Search::<G, Quarter<R, 0>>::FUNCTION(node)
        } else if node < Quarter::<R, 2>::FIRST {
            Search::<G, Quarter<R, 1>>::FUNCTION(node)
        } else if node < Quarter::<R, 3>::FIRST {
            Search::<G, Quarter<R, 2>>::FUNCTION(node)
        } else {
            Search::<G, Quarter<R, 3>>::FUNCTION(node)
        }
    }

    #[inline]
    fn found(_: usize) -> Kernel {
        const {
            match Kernel::whole::<G>() {
                Some(whole) if G::PLAN.summary().only_group == R::FIRST => whole,
                _ => Kernel::of::<Step<G, R>>(),
            }
        }
    }
}
