//! Bounds on how long a token takes through the graph.

use super::{Plan, nanos};
use crate::{
    analysis::{NONE, Ratio, holds_back, limits},
    topology::Role,
};

/// How long it can take until a token that enters the graph has its first effect on an output.
///
/// It counts whole iterations and the delays on edges, also those inside nested graphs. A delay that
/// `new` sets has its true length only in the `plan()` of the graph that holds it, and elsewhere counts
/// as its `at_least`. For what blocks delay by themselves, see [`Graph::group_delay`](crate::Graph::group_delay).
///
/// ```
/// # sdf_core::sdf_graph! { graph Quarter {
/// #     input x: f32; output y: f32; #[weight(3)] fn first(x: [f32; 4]) -> f32 { x[0] } x -> first -> y;
/// # } }
/// // `Quarter` keeps one token in four, with a block `first` of 3 ns.
/// sdf_core::const_assert!(Quarter::PLAN.latency("x", "y").tokens() == 4);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Latency {
    tokens: u64,
    nanos: f64,
}

impl Latency {
    /// The most tokens that the input must be given, that one included, before `push` hands the
    /// effect out. From a block, it counts firings. A source that returns no count cannot say that
    /// it has no more for now, so from such a source this includes a whole batch.
    #[must_use]
    pub const fn tokens(&self) -> u64 {
        self.tokens
    }

    /// The most nanoseconds of work, by the weights, from the start of the token's frame to the end
    /// of the frame with the effect, if input never keeps the graph waiting.
    #[must_use]
    pub const fn nanos(&self) -> f64 {
        self.nanos
    }
}

impl Plan {
    /// The latency from an input to an output, along the slowest path that does not go round a
    /// loop. A source and a sink, or any two blocks, will do as well.
    ///
    /// # Panics
    /// If the graph has nothing of one of these names, or no path leads from one to the other.
    #[must_use]
    pub const fn latency(&self, from: &str, to: &str) -> Latency {
        match self.latency_between(self.find(from), self.find(to), &mut [0; limits::NODES]) {
            Some(latency) => latency,
            None if self.summary.refused => Latency { tokens: 0, nanos: 0.0 },
            None => panic!("no path leads from the one to the other"),
        }
    }

    /// The most iterations by which delays hold a token back between an input and an output.
    pub(crate) const fn lag(&self) -> u64 {
        let (nodes, mut input, mut most) = (self.nodes(), 0, 0);
        while input < nodes.len() && matches!(nodes[input].spec.role, Role::Input) {
            let (reached, mut output) = (&mut [0; limits::NODES], nodes.len() - 1);
            self.latency_between(input, output, reached);
            while matches!(nodes[output].spec.role, Role::Output) {
                let lag = reached[output].div_ceil(nodes[output].repetitions).saturating_sub(1);
                (most, output) = (if lag > most { lag } else { most }, output - 1);
            }
            input += 1;
        }
        most
    }

    /// Follows the last firing of `from` in an iteration. `reached` starts as zeros, and gets for
    /// each node the number, from 1, of the firing that this one reaches.
    pub(crate) const fn latency_between(
        &self,
        from: usize,
        to: usize,
        reached: &mut [u64],
    ) -> Option<Latency> {
        let (nodes, edges) = (self.nodes(), self.edges());
        reached[from] = nodes[from].repetitions;
        // Each pass settles the nodes that the one before could reach only by a back edge.
        let mut more = !self.summary.refused;
        while more {
            let mut node = 0;
            more = false;
            while node < nodes.len() {
                let (mut index, mut latest) = (nodes[node].first_in, 0);
                while index != NONE && reached[node] == 0 {
                    let edge = &edges[index];
                    if reached[edge.from] > 0 {
                        let firing =
                            (reached[edge.from] * edge.produce + edge.delay).div_ceil(edge.consume);
                        latest = if firing > latest { firing } else { latest };
                    }
                    index = edge.next_in;
                }
                if latest > 0 {
                    if let Some(nested) = nodes[node].spec.info.nested() {
                        latest += nested.lag;
                    }
                    (reached[node], more) = (latest, true);
                }
                node += 1;
            }
        }
        if reached[to] == 0 {
            return None;
        }
        let iterations = reached[to].div_ceil(nodes[to].repetitions);
        let (batch, period) = (self.summary.batch, self.summary.period);
        // A token in a frame's last iteration is the worst. Other frames may be ahead of its own.
        let frames = (iterations - 1).div_ceil(batch) + self.summary.frames() as u64;
        let picos = Ratio::new(period.num * (frames * batch) as u128, period.den);
        let source = &nodes[from];
        let fills_frame = source.spec.is_block()
            && source.first_in == NONE
            && (holds_back(core::slice::from_ref(source), false) || holds_back(nodes, true));
        let iterations = if fills_frame { iterations + batch - 1 } else { iterations };
        Some(Latency { tokens: iterations * nodes[from].repetitions, nanos: nanos(picos) })
    }
}
