//! The names of the elements of arrays, such as `bank[2]`, as one const text.

use core::marker::PhantomData;

use super::{Written, room_needed};
use crate::{
    analysis::limits,
    topology::{NodeSpec, Shape, Topology},
};

/// The bytes in the name of an element.
pub(super) const fn len(node: &NodeSpec, element: usize) -> usize {
    let digits = if let Some(log) = element.checked_ilog10() { log as usize + 1 } else { 1 };
    node.name.len() + digits + "[]".len()
}

pub(super) struct Names<G>(PhantomData<G>);

impl<G: Written> Names<G> {
    const LEN: usize = match room_needed(G::TOPOLOGY) {
        1..=limits::NODES => write(G::TOPOLOGY, &mut []),
        _ => 0,
    };

    /// Those of all elements, one after another in the order that the arrays were written down.
    pub const TEXT: &'static [u8] = match Self::LEN {
        0 => &[],
        1..=128 => &text::<128>(G::TOPOLOGY),
        129..=1024 => &text::<1024>(G::TOPOLOGY),
        1025..=8192 => &text::<8192>(G::TOPOLOGY),
        8193..=65_536 => &text::<65_536>(G::TOPOLOGY),
        _ => &text::<{ 1 << 20 }>(G::TOPOLOGY),
    };
}

const fn text<const LEN: usize>(topology: &Topology<'_>) -> [u8; LEN] {
    let mut text = [0; LEN];
    assert!(write(topology, &mut text) <= LEN, "the names of the arrays are too long");
    text
}

/// Writes as many names as fit, and returns the bytes of all.
const fn write(topology: &Topology<'_>, text: &mut [u8]) -> usize {
    let mut end = 0;
    let mut rest = topology.nodes;
    while let [node, tail @ ..] = rest {
        let mut element = 0;
        while element < node.count() && !matches!(node.shape, Shape::Single) {
            let start = end;
            end += len(node, element);
            if end <= text.len() {
                write_one(node.name, element, text.split_at_mut(end).0.split_at_mut(start).1);
            }
            element += 1;
        }
        rest = tail;
    }
    end
}

const fn write_one(array: &str, mut element: usize, room: &mut [u8]) {
    let (head, index) = room.split_at_mut(array.len());
    head.copy_from_slice(array.as_bytes());
    let mut at = index.len() - 1;
    index[0] = b'[';
    index[at] = b']';
    while at > 1 {
        at -= 1;
        index[at] = b'0' + (element % 10) as u8;
        element /= 10;
    }
}
