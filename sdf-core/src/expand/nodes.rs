//! Gives each element of an array a node, and a place in the firing order.
//!
//! Neighbouring arrays whose edges all go from element k to element k are taken element by element:
//! `a[0] b[0] a[1] b[1]`. Each channel's blocks and loops then lie together, so that they are fused
//! and can go to a core of their own.

use super::names;
use crate::{
    analysis::{Part::Text, Refusal, Site},
    topology::{Elements, NodeSpec, Shape, Topology},
};

/// Where the elements of a node go: to `first`, `first + step`, and so on.
#[derive(Clone, Copy)]
pub(super) struct Place {
    first: usize,
    step: usize,
}

impl Place {
    pub const BLANK: Self = Self { first: 0, step: 0 };

    pub const fn of(self, element: usize) -> usize {
        self.first + element * self.step
    }
}

/// Refuses an empty array where the graph cannot do without it.
pub(super) const fn check(topology: &Topology<'_>, refusal: &mut Refusal) -> bool {
    let mut total = 0;
    let mut index = 0;
    while index < topology.nodes.len() {
        let node = &topology.nodes[index];
        total += node.count();
        index += 1;
        let is_needed = matches!(node.shape, Shape::Series(..))
            || !node.is_block()
            || (total == 0 && index == topology.nodes.len());
        if node.count() == 0 && is_needed {
            let format = "`{}` has no elements: give it a length of at least 1";
            return refusal.at(Site::Node(index - 1), format, &[Text(node.name)]);
        }
    }
    true
}

/// Fills in the place of each node as written, and the new nodes with their sites. Returns how many.
pub(super) const fn expand(
    topology: &Topology<'_>,
    mut names: &'static [u8],
    places: &mut [Place],
    nodes: &mut [NodeSpec],
    sites: &mut [Site],
) -> usize {
    let mut total = 0;
    let mut start = 0;
    while start < topology.nodes.len() {
        let mut end = start + 1;
        while end < topology.nodes.len() && runs_alongside(topology, start, end) {
            end += 1;
        }
        let mut index = start;
        while index < end {
            let written = &topology.nodes[index];
            let place = Place { first: total + index - start, step: end - start };
            let mut element = 0;
            while element < written.count() {
                nodes[place.of(element)] = element_of(written, element, place, &mut names);
                sites[place.of(element)] = Site::Node(index);
                element += 1;
            }
            places[index] = place;
            index += 1;
        }
        total += topology.nodes[start].count() * (end - start);
        start = end;
    }
    total
}

/// Takes its name from the front of `names`.
const fn element_of(
    array: &NodeSpec,
    element: usize,
    place: Place,
    names: &mut &'static [u8],
) -> NodeSpec {
    if matches!(array.shape, Shape::Single) {
        return *array;
    }
    let (name, rest) = names.split_at(names::len(array, element));
    *names = rest;
    let Ok(name) = str::from_utf8(name) else { panic!("a name is text") };
    let shape = Shape::Element {
        previous: place.of(element.saturating_sub(1)),
        next: place.of(if element + 1 < array.count() { element + 1 } else { element }),
    };
    NodeSpec { name, offset: array.offset + element * array.size, shape, ..*array }
}

/// Whether node `next` can be taken element by element with those from `start` up to it.
const fn runs_alongside(topology: &Topology<'_>, start: usize, next: usize) -> bool {
    let first = &topology.nodes[start];
    let own = &topology.nodes[next];
    if !(is_fed_array(first) && is_fed_array(own) && first.count() == own.count()) {
        return false;
    }
    let mut edges = topology.edges;
    while let [edge, rest @ ..] = edges {
        let is_inside = start <= edge.from.node
            && edge.from.node <= next
            && start <= edge.to.node
            && edge.to.node <= next;
        if is_inside
            && !matches!((edge.from.elements, edge.to.elements), (Elements::Each, Elements::Each))
        {
            return false;
        }
        edges = rest;
    }
    true
}

/// Inputs and sources must stay in front, and outputs in their order.
const fn is_fed_array(node: &NodeSpec) -> bool {
    matches!(node.shape, Shape::Array(_))
        && node.is_block()
        && crate::block::port_count(node.info.inputs) > 0
}
