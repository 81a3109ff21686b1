//! A plan laid out for running: which buffers each node uses, and the steps of a frame.

use alloc::{boxed::Box, vec::Vec};
use core::{iter::successors, ops::Range};

use super::wiring::{Stream, Wiring};
use crate::{
    analysis::{Edge, NONE, Node, fits_stage},
    block::{TokenInfo, port_at, port_count},
    plan::Plan,
    topology::{Kernel, Role, Window},
};

/// An output of a block. The block writes one buffer, and the others get copies.
pub(crate) struct Outlet {
    pub buffer: usize,
    pub copies: Box<[usize]>,
    pub rate: usize,
    pub token: TokenInfo,
}

/// A fused loop.
pub(crate) struct Group {
    pub end: usize,
    pub kernel: Kernel,
    /// The edges that it touches in memory.
    pub streams: Box<[Stream]>,
}

/// A block with one edge in and one edge out, and the tokens that a firing moves on each.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub input: usize,
    pub consume: usize,
    pub output: usize,
    pub produce: usize,
}

/// The buffers of a node, by port.
pub(crate) struct Route {
    pub inputs: Box<[usize]>,
    pub outputs: Box<[Outlet]>,
    pub group: Option<Box<Group>>,
    /// Most blocks are such. Firing them without loops over ports matters when calls are short.
    pub passage: Option<Passage>,
}

/// All that is fixed while a graph runs.
pub(crate) struct Program {
    pub(crate) plan: Plan,
    pub(crate) routes: Box<[Route]>,
    /// Buffers are numbered like the edges. After those come the spills, for outputs that are
    /// discarded or only feed their own block; this is how many.
    pub(crate) spills: usize,
    /// The edges that are views of the caller's slices, each with the input or output node.
    pub(crate) direct: Box<[(usize, usize)]>,
    /// The edges from an input to a block with history, which may be such views for a frame.
    pub(crate) viewed: Box<[usize]>,
    /// The nodes that run together: one node, a fused group or a loop.
    pub(crate) steps: Box<[Range<usize>]>,
    /// The node of each input.
    pub(crate) inputs: Box<[usize]>,
    /// The node of each output.
    pub(crate) outputs: Box<[usize]>,
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "for planning anew"))]
    pub(crate) windows: &'static [Window],
}

impl Program {
    pub(crate) fn new(plan: Plan, windows: &'static [Window]) -> Self {
        let (nodes, edges) = (plan.nodes(), plan.edges());
        for edge in edges {
            let input = port_at(nodes[edge.to].spec.info.inputs, edge.to_port);
            let name = nodes[edge.to].spec.name;
            assert!(
                (edge.token.id)() == (input.token.id)(),
                "`{name}` is fed tokens of another type"
            );
        }

        let mut spills = 0;
        let mut routes: Box<[Route]> =
            (0..nodes.len()).map(|node| route(nodes, edges, node, &mut spills)).collect();
        for window in windows {
            if let Some(kernel) = (window.kernel)() {
                let (start, end) = (window.first, nodes[window.first].group_end);
                if fits_stage(nodes, edges, plan.summary(), start, end) {
                    let streams = (start..end)
                        .flat_map(|node| Wiring::of(&plan, start, node).streams(node - start));
                    routes[start].group =
                        Some(Box::new(Group { end, kernel, streams: streams.collect() }));
                }
            }
        }

        let step = |start: usize| {
            let group_end = routes.get(start)?.group.as_ref().map_or(0, |group| group.end);
            Some(start..group_end.max(nodes[start].task_end))
        };
        let steps = successors(step(0), |last| step(last.end)).collect();
        let direct = edges
            .iter()
            .enumerate()
            .filter_map(|(index, edge)| Some((index, lender(nodes, edge)?)))
            .collect();
        let viewed = (0..edges.len())
            .filter(|&edge| edges[edge].history && !nodes[edges[edge].from].spec.is_block())
            .collect();
        let with_role = |wanted: fn(Role) -> bool| {
            (0..nodes.len()).filter(|&node| wanted(nodes[node].spec.role)).collect()
        };
        let inputs = with_role(|role| matches!(role, Role::Input(_)));
        let outputs = with_role(|role| matches!(role, Role::Output(_)));
        Self { plan, routes, spills, direct, viewed, steps, inputs, outputs, windows }
    }

    /// The tokens that an input or output node moves in an iteration, and their type.
    pub(crate) fn terminal(&self, node: usize) -> (usize, TokenInfo) {
        let Node { spec, repetitions, .. } = &self.plan.nodes()[node];
        let ports = if spec.info.inputs.is_empty() { spec.info.outputs } else { spec.info.inputs };
        (*repetitions as usize, ports[0].token)
    }
}

/// The input or output whose slice can serve as this edge's buffer.
#[inline]
pub(crate) fn lender(nodes: &[Node], edge: &Edge) -> Option<usize> {
    [edge.from, edge.to].into_iter().find(|&node| !edge.has_tail() && !nodes[node].spec.is_block())
}

/// The edges that enter a node.
pub(crate) fn entering<'a>(
    node: &Node,
    edges: &'a [Edge],
) -> impl Iterator<Item = usize> + use<'a> {
    let some = |index: usize| (index != NONE).then_some(index);
    successors(some(node.first_in), move |&index| some(edges[index].next_in))
}

/// The edges that leave a node.
pub(crate) fn leaving<'a>(node: &Node, edges: &'a [Edge]) -> impl Iterator<Item = usize> + use<'a> {
    let some = |index: usize| (index != NONE).then_some(index);
    successors(some(node.first_out), move |&index| some(edges[index].next_out))
}

fn route(nodes: &[Node], edges: &[Edge], node: usize, spills: &mut usize) -> Route {
    let mut inputs: Vec<usize> = entering(&nodes[node], edges).collect();
    inputs.sort_unstable_by_key(|&index| edges[index].to_port);
    let ports = if nodes[node].spec.is_block() { nodes[node].spec.info.outputs } else { &[] };
    let outputs = (0..port_count(ports)).map(|port| {
        let mut copies: Vec<usize> =
            leaving(&nodes[node], edges).filter(|&index| edges[index].from_port == port).collect();
        let buffer =
            if let Some(position) = copies.iter().position(|&index| edges[index].to != node) {
                copies.swap_remove(position)
            } else {
                *spills += 1;
                edges.len() + *spills - 1
            };
        let port = port_at(ports, port);
        Outlet { buffer, copies: copies.into(), rate: port.rate, token: port.token }
    });
    let outputs: Box<[Outlet]> = outputs.collect();
    let passage = match (&inputs[..], &outputs[..]) {
        (&[input], [outlet]) if outlet.copies.is_empty() && outlet.buffer < edges.len() => {
            let consume = edges[input].consume as usize;
            Some(Passage { input, consume, output: outlet.buffer, produce: outlet.rate })
        }
        _ => None,
    };
    Route { inputs: inputs.into(), outputs, group: None, passage }
}
