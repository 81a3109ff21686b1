//! The least delay of a signal between two nodes, over edges, blocks and nested graphs.

use alloc::{vec, vec::Vec};

use super::runner::{Io, Runner, entering};
use crate::{
    analysis::{Edge, traffic},
    block::{port_at, port_count},
};

impl Runner<'_> {
    /// See [`Graph::group_delay`](crate::Graph::group_delay).
    pub fn group_delay(&self, from: &str, to: &str) -> f64 {
        let plan = &self.program.plan;
        let start = &self.nodes[plan.find(from)];
        if plan.find(from) == plan.find(to) {
            return 0.0;
        }
        let outputs = start.spec.info.outputs;
        let rate = if port_count(outputs) > 0 { port_at(outputs, 0).rate } else { 1 };
        let tokens = start.repetitions as f64 * rate as f64;
        let arrivals = self.arrivals(&|node| self.nodes[node].spec.is_named(from), tokens);
        let ends = self.nodes.iter().filter(|node| node.spec.is_named(to));
        let ways = ends.flat_map(|node| entering(node, self.edges)).filter_map(|it| arrivals[it]);
        ways.reduce(f64::min).unwrap_or_else(|| panic!("no path leads from `{from}` to `{to}`"))
    }

    /// For each edge, the least delay from a start to its far end (Bellman and Ford's method). An
    /// iteration counts as `unit`.
    fn arrivals(&self, is_start: &dyn Fn(usize) -> bool, unit: f64) -> Vec<Option<f64>> {
        let edges = self.program.plan.edges();
        let along = |edge: &Edge| edge.delay as f64 * unit / traffic(self.nodes, edge) as f64;
        let mut arrivals: Vec<Option<f64>> =
            edges.iter().map(|edge| is_start(edge.from).then(|| along(edge))).collect();
        let crossings: Vec<Vec<Option<f64>>> =
            edges.iter().map(|edge| self.crossing(edge, unit)).collect();
        // A block may state a negative delay, so a loop could lower the result for ever.
        for _ in 0..self.nodes.len() {
            let mut lowered = false;
            for (index, edge) in edges.iter().enumerate() {
                let ways = entering(&self.nodes[edge.from], edges).filter_map(|before| {
                    Some(arrivals[before]? + crossings[before][edge.from_port]? + along(edge))
                });
                let least = ways.chain(arrivals[index]).reduce(f64::min);
                lowered |= least != arrivals[index];
                arrivals[index] = least;
            }
            if !lowered {
                break;
            }
        }
        arrivals
    }

    /// The delay from the end of an edge to each output of its consumer, if a path leads there.
    fn crossing(&self, edge: &Edge, unit: f64) -> Vec<Option<f64>> {
        let node = &self.nodes[edge.to];
        let info = node.spec.info;
        if info.nested().is_none() {
            let tokens = node.repetitions as f64 * port_at(info.inputs, 0).rate as f64;
            let delay = self.own_group_delay(edge.to) * unit / tokens;
            return vec![Some(delay); port_count(info.outputs)];
        }
        self.view_nested(edge.to, Io::NONE, |inner, _| {
            let arrivals =
                inner.arrivals(&|input| input == edge.to_port, unit / node.repetitions as f64);
            let outputs = &inner.nodes[inner.nodes.len() - port_count(info.outputs)..];
            outputs.iter().map(|output| arrivals[output.first_in]).collect()
        })
    }
}
