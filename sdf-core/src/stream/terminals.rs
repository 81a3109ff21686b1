//! The caller's slices as one list, and what the plan says of each input and output.

#![allow(unsafe_code)]

use core::slice;

use super::Graph;
use crate::{block::Span, plan::Plan, topology::Topology};

/// Spans that lie in a row. Their number can be a sum of generic lengths, which that of an array cannot.
///
/// # Safety
/// The type is made of spans alone, with no padding.
pub unsafe trait Spans: Sized {
    /// All of them.
    #[inline(always)]
    fn list(&mut self) -> &mut [Span] {
        let len = size_of::<Self>() / size_of::<Span>();
        // SAFETY: that many spans make up `self`.
        unsafe { slice::from_raw_parts_mut(core::ptr::from_mut(self).cast(), len) }
    }
}

/// The spans of one input or output, or of an array of them, and then the rest.
#[repr(C)]
pub struct Join<const N: usize, Rest>(pub [Span; N], pub Rest);

// SAFETY: it is empty.
unsafe impl Spans for () {}
// SAFETY: the fields lie in order, and neither is aligned more strictly than a span.
unsafe impl<const N: usize, Rest: Spans> Spans for Join<N, Rest> {}

/// An array for the input or output that is node `NODE` of `G`. If it has another length, the build fails.
#[inline(always)]
pub fn counted<G: Graph, const NODE: usize, T, const N: usize>(array: [T; N]) -> [T; N] {
    const { assert!(N == G::TOPOLOGY.nodes[NODE].count(), "`#[ports(..)]` must always give one number") };
    array
}

/// An input or output as written.
#[derive(Clone, Copy)]
pub(super) struct Terminal {
    /// How many slices it stands for.
    pub count: usize,
    /// The tokens of each in an iteration.
    pub rate: usize,
}

impl Terminal {
    /// The one that is node `written` of the topology.
    pub const fn of(topology: &Topology<'_>, plan: &Plan, written: usize) -> Self {
        let mut node = 0;
        let mut before = 0;
        while before < written && !plan.summary().refused {
            node += topology.nodes[before].count();
            before += 1;
        }
        let rate = if plan.summary().refused { 1 } else { plan.nodes()[node].repetitions as usize };
        Self { count: topology.nodes[written].count(), rate }
    }

    /// The first `N` of the inputs and then the outputs.
    pub const fn first<const N: usize>(topology: &Topology<'_>, plan: &Plan) -> [Self; N] {
        let mut terminals = [Self { count: 0, rate: 1 }; N];
        let mut found = 0;
        let mut written = 0;
        while found < N && !plan.summary().refused {
            if !topology.nodes[written].is_block() {
                terminals[found] = Self::of(topology, plan, written);
                found += 1;
            }
            written += 1;
        }
        terminals
    }
}
