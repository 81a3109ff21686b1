//! A graph as a block of another, outside fused loops. One firing is one iteration, on the thread
//! that fires it. The parent reads its sources and ends its stream.

use alloc::{format, string::String, vec::Vec};

use super::{
    fifo::Shape,
    frame::{BlockSpace, Frame},
    runner::{Io, Runner, outlets},
};
use crate::{
    analysis::{Horizon, NONE, supplied, traffic},
    block::{Ending, Message, PortInfo, Span, Tokens},
    error::Error,
    report::Leftover,
    topology::Role,
};

impl Runner<'_> {
    pub(super) fn fire_nested(
        &self,
        space: &mut BlockSpace,
        node: usize,
        io: Io<'_>,
        firings: u64,
    ) -> Result<(), Error> {
        let result = match &mut space.frame {
            Some(frame) => self.view_nested(node, io, |inner, _| inner.run_frames(frame, firings)),
            None => self.with_nested(node, io, |inner, frame| inner.run_frames(frame, firings)),
        };
        result.map_err(|error| error.inside(self.nodes[node].spec.name))
    }

    fn run_frames(&self, frame: &mut Frame, iterations: u64) -> Result<(), Error> {
        let mut done = 0;
        while done < iterations {
            let count = self.program.plan.frame_iterations().min(iterations - done);
            self.skip(done).run_frame(frame, count)?;
            done += count;
        }
        Ok(())
    }

    /// Readies the nested graphs, at every depth, for a parent that needs `lead` iterations of this
    /// graph for one of its own.
    ///
    /// # Errors
    /// If the stream of one of them is over.
    pub fn adopt_nested(&self, message: Message, lead: u64) -> Result<(), Error> {
        for (node, own) in self.nodes.iter().enumerate() {
            if own.spec.info.nested().is_some() {
                self.tell(node, message)?;
                let lead = lead.saturating_mul(own.repetitions);
                let adopted = self.with_nested(node, Io::NONE, |inner, frame| {
                    inner.make_room_to_read_ahead(frame, lead.max(inner.program.plan.batch()));
                    inner.adopt_nested(message, lead)
                });
                adopted.map_err(|error| error.inside(own.spec.name))?;
            }
        }
        Ok(())
    }

    /// Tells the nested graphs, at every depth, that a call has failed while they were running.
    pub fn poison_nested(&self) {
        for node in (0..self.nodes.len()).filter(|&it| self.nodes[it].spec.info.nested().is_some())
        {
            drop(self.tell(node, Message::Poison));
            self.with_nested(node, Io::NONE, |inner, _| inner.poison_nested());
        }
    }

    fn make_room_to_read_ahead(&self, frame: &mut Frame, iterations: u64) {
        let sources = self.nodes.iter().filter(|node| node.spec.info.is_read_ahead());
        for index in sources.flat_map(|node| outlets(node, self.edges)) {
            let edge = &self.edges[index];
            let fifo = &mut frame.fifos[index];
            let tokens = traffic(self.nodes, edge) * u128::from(iterations);
            let burst = usize::try_from(tokens).unwrap_or(usize::MAX);
            let capacity = burst.saturating_add(edge.delay as usize);
            if fifo.shape().burst < burst || fifo.shape().capacity < capacity {
                *fifo = fifo.reshaped(Shape { capacity, burst, ..fifo.shape() });
            }
        }
    }

    /// After the last iteration has gone as far as `horizon`: counts what is left on each edge, and
    /// runs every block's `finish`. From the number of an input, `given` tells how many tokens it had.
    ///
    /// # Errors
    /// The first of the blocks'. One sink that cannot flush does not keep the others from it.
    #[cold]
    pub fn conclude(
        &self,
        frame: &mut Frame,
        horizon: Horizon,
        given: &dyn Fn(usize) -> u64,
        leftovers: &mut Vec<Leftover>,
    ) -> Result<(), Error> {
        for edge in self.program.plan.edges() {
            let made = match self.nodes[edge.from].spec.role {
                Role::Input => given(edge.from),
                _ => supplied(self.nodes, edge, &frame.fired, horizon) - edge.delay,
            };
            let tokens = made.saturating_sub(frame.fired[edge.to] * edge.consume);
            leftovers.extend(self.leftover(edge.from, edge.to, tokens));
        }
        let mut result = Ok(());
        for (node, own) in self.nodes.iter().enumerate() {
            if own.spec.info.nested().is_some() {
                let known = leftovers.len();
                let rest = self.last_part(frame, node, horizon);
                let concluded = self.with_nested(node, Io::NONE, |inner, frame| {
                    inner.conclude_nested(frame, rest, leftovers)
                });
                result = result.and(concluded.map_err(|error| error.inside(own.spec.name)));
                for Leftover { from, to, .. } in &mut leftovers[known..] {
                    *from = format!("{}.{from}", own.spec.name);
                    *to = format!("{}.{to}", own.spec.name);
                }
            }
            result = result.and(self.tell(node, Message::Finish));
        }
        result
    }

    /// The parent takes whole firings only. If the sources of a nested graph with no inputs end
    /// within one, its other blocks still get their tokens, and what reaches its outputs is left over.
    pub(super) fn drain_nested(&self, frame: &Frame, horizon: Horizon) -> Result<(), Error> {
        for (node, own) in self.nodes.iter().enumerate() {
            let rest = self.last_part(frame, node, horizon);
            if rest.num > 0 {
                let room = |port: &PortInfo| Tokens::new(port.token, port.rate, 0);
                let rooms: Vec<Tokens> = own.spec.info.outputs.iter().map(room).collect();
                let spans: Vec<Span> = rooms.iter().map(Tokens::span).collect();
                #[allow(unsafe_code)]
                // SAFETY: each output has a buffer of its own, with an iteration of its tokens.
                let io = unsafe { Io::new(&spans, 1) };
                let drained = self.with_nested(node, io, |inner, frame| inner.drain(frame, rest));
                drained.map_err(|error| error.inside(own.spec.name))?;
            }
        }
        Ok(())
    }

    /// How much of a firing that such a graph could not complete lies before the parent's `horizon`.
    fn last_part(&self, frame: &Frame, node: usize, horizon: Horizon) -> Horizon {
        let own = &self.nodes[node];
        if own.spec.info.ending == Ending::Inside && own.first_in == NONE {
            horizon.inside(own.repetitions, frame.fired[node])
        } else {
            Horizon::whole(0)
        }
    }

    fn conclude_nested(
        &self,
        frame: &mut Frame,
        rest: Horizon,
        leftovers: &mut Vec<Leftover>,
    ) -> Result<(), Error> {
        let concluded = self.conclude(frame, rest, &|_| 0, leftovers);
        for node in self.nodes.len() - self.program.plan.summary().outputs..self.nodes.len() {
            let from = self.edges[self.nodes[node].first_in].from;
            leftovers.extend(self.leftover(from, node, frame.fired[node]));
        }
        concluded
    }

    fn leftover(&self, from: usize, to: usize, tokens: u64) -> Option<Leftover> {
        let name = |node: usize| String::from(self.nodes[node].spec.name);
        (tokens > 0).then(|| Leftover { from: name(from), to: name(to), tokens })
    }
}
