//! What a fused loop does for one member. It is ordinary code on the tables of the plan; inlined
//! with a const [`Site`], only the loads, the stores and the block's own code remain of it.

use core::ptr;

use super::{RUNS, walk::Visit};
use crate::{
    analysis::{
        Edge, Form, NONE, Node,
        layout::{PORTS, Place},
    },
    block::{Fire, Ports, Span},
    error::Error,
    handle::Stop,
    run::{fifo::Fifo, frame::Frame, runner::Home},
    topology::Role,
};

/// One member in one pass of a round.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub node: &'static Node,
    pub index: usize,
    pub edges: &'static [Edge],
    pub form: Form,
    /// The members of the group.
    pub start: usize,
    pub end: usize,
    /// Its firings in the passes before, in this one, and in all.
    pub first: usize,
    pub firings: usize,
    pub per_round: usize,
    pub is_first_pass: bool,
    pub is_last_pass: bool,
    /// Its number among the inputs and outputs, if it is one.
    pub terminal: usize,
    /// The pointer of [`Context::blocks`] that leads to the block, and the offset from there.
    pub run: usize,
    pub offset: usize,
}

/// The state of a running loop. It is only made for the graph whose sites it is used with, under
/// the conditions of [`Kernel`](super::Kernel), and the phases follow the layout of that graph.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// The start of each run, and then that of the whole struct of blocks.
    pub blocks: [*mut u8; RUNS + 1],
    /// Null in a stateless nested graph that needs no scratch space.
    pub frame: *mut Frame,
    pub stop: &'a Stop,
    /// The inputs and then the outputs.
    pub terminals: &'a [Span],
    pub registers: *mut u8,
    pub locals: *mut u8,
    /// The rounds of the present chunk.
    pub chunk: usize,
    /// The present round, counted from the start of the chunk and from that of the terminals.
    pub round: usize,
    pub position: usize,
}

/// Runs the body for each edge of a list. The first turns are written out, so that they fold away
/// without the optimiser having to unroll a loop.
macro_rules! for_each_edge {
    (($index:ident, $edge:ident) in $site:ident.$first:ident.$next:ident $body:block) => {{
        let mut $index = $site.node.$first;
        for_each_edge!(@turns [1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16] $index, $edge, $site, $next, $body);
    }};
    (@turns [] $index:ident, $edge:ident, $site:ident, $next:ident, $body:block) => {
        while $index != NONE {
            let $edge = &$site.edges[$index];
            $body
            $index = $edge.$next;
        }
    };
    (@turns [$turn:literal $($rest:literal)*] $index:ident, $edge:ident, $site:ident, $next:ident, $body:block) => {
        if $index != NONE {
            let $edge = &$site.edges[$index];
            $body
            $index = $edge.$next;
            for_each_edge!(@turns [$($rest)*] $index, $edge, $site, $next, $body);
        }
    };
}

impl Site {
    #[inline(always)]
    const fn place(&self, edge: &Edge) -> Place {
        edge.places[self.form as usize]
    }

    #[inline(always)]
    const fn contains(&self, node: usize) -> bool {
        self.start <= node && node < self.end
    }

    /// Whether it is a delay that is held in registers.
    #[inline(always)]
    const fn is_held(&self, edge: &Edge) -> bool {
        edge.delay > 0 && self.is_local(edge)
    }

    #[inline(always)]
    const fn is_local(&self, edge: &Edge) -> bool {
        self.contains(edge.from) && self.contains(edge.to) && self.place(edge).local != NONE
    }

    /// Whether it has an edge with a register, or is a graph.
    pub const fn has_registers(&self) -> bool {
        let mut found = self.node.spec.info.nested().is_some();
        let mut index = self.node.first_in;
        while index != NONE {
            found |= self.is_kept(&self.edges[index]);
            index = self.edges[index].next_in;
        }
        let mut index = self.node.first_outlet;
        while index != NONE {
            found |= self.is_kept(&self.edges[index]);
            index = self.edges[index].next_outlet;
        }
        found
    }

    /// Whether the edge has tokens in its buffer before or after a chunk.
    #[inline(always)]
    const fn is_kept(&self, edge: &Edge) -> bool {
        edge.terminal == NONE && (edge.delay > 0 || !self.is_local(edge))
    }
}

impl<'a> Context<'a> {
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "each result is dropped before the next is made")]
    fn frame(&self) -> &mut Frame {
        // SAFETY: the loop has the frame to itself. Only a graph with buffers or scratch space asks
        // for it, and then it is not null.
        unsafe { &mut *self.frame }
    }

    #[inline(always)]
    fn fifo(&self, index: usize) -> &mut Fifo {
        &mut self.frame().fifos[index]
    }

    #[inline(always)]
    fn stream(&self, register: usize) -> Span {
        // SAFETY: the layout set this register aside for a span, and the chunk was opened.
        unsafe { self.registers.add(register).cast::<Span>().read() }
    }

    #[inline(always)]
    fn set_stream(&self, register: usize, span: Span) {
        // SAFETY: the layout set this register aside for a span.
        unsafe { self.registers.add(register).cast::<Span>().write(span) };
    }

    /// Copies tokens of an edge from one of its places to another, or to another edge of its port.
    #[inline(always)]
    fn copy(&self, edge: &Edge, from: Span, to: Span) {
        // SAFETY: both places have the edge's type and length, and the layout keeps them apart. By
        // the order of the round, the tokens have been written.
        unsafe { from.copy_to(to, edge.token.size) };
    }

    /// The registers with the tokens of a short delay.
    #[inline(always)]
    fn held(&self, site: &Site, edge: &Edge) -> Span {
        Span::new(self.registers.wrapping_add(site.place(edge).reader), edge.delay as usize)
    }

    #[inline(always)]
    fn local(&self, site: &Site, edge: &Edge, tile: usize, first: usize, len: usize) -> Span {
        let start = self.locals.wrapping_add(site.place(edge).local * tile);
        Span { blank: true, ..Span::new(start, 0).at(first, len, edge.token.size) }
    }

    /// The tokens of this pass in a slice that has `rate` for each firing, in round `round` of it.
    #[inline(always)]
    fn part(site: &Site, edge: &Edge, tile: usize, span: Span, rate: u64, round: usize) -> Span {
        let rate = rate as usize;
        span.at(
            (round * site.per_round + site.first) * rate,
            site.firings * tile * rate,
            edge.token.size,
        )
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reading(&self, site: &Site, edge: &Edge, tile: usize) -> Span {
        let rate = edge.consume as usize;
        if edge.terminal != NONE {
            let slice = Span { history: 0, ..self.terminals[edge.terminal] };
            Self::part(site, edge, tile, slice, edge.consume, self.position)
        } else if site.is_local(edge) {
            self.local(site, edge, tile, site.first * rate, site.firings * tile * rate)
        } else {
            Self::part(
                site,
                edge,
                tile,
                self.stream(site.place(edge).reader),
                edge.consume,
                self.round,
            )
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn writing(&self, site: &Site, edge: &Edge, tile: usize) -> Span {
        let rate = edge.produce as usize;
        if edge.terminal != NONE {
            self.terminal(site, edge, tile, edge.terminal, edge.produce)
        } else if site.is_local(edge) {
            let first = edge.delay as usize + site.first * rate;
            self.local(site, edge, tile, first, site.firings * tile * rate)
        } else {
            Self::part(
                site,
                edge,
                tile,
                self.stream(site.place(edge).writer),
                edge.produce,
                self.round,
            )
        }
    }

    #[inline(always)]
    fn terminal(&self, site: &Site, edge: &Edge, tile: usize, terminal: usize, rate: u64) -> Span {
        Self::part(site, edge, tile, self.terminals[terminal], rate, self.position)
    }

    /// Loads the registers of a member's edges for a chunk, or afterwards brings their buffers up to date.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open_or_close(&self, site: &Site, closes: bool) {
        for_each_edge!((index, edge) in site.first_in.next_in {
            if site.is_kept(edge) {
                self.inlet(site, index, closes);
            }
        });
        for_each_edge!((index, edge) in site.first_outlet.next_outlet {
            if site.is_kept(edge) && !site.contains(edge.to) {
                let count = self.chunk * site.per_round * edge.produce as usize;
                if closes {
                    self.fifo(index).commit(count);
                } else {
                    self.set_stream(site.place(edge).writer, self.fifo(index).open(0, count).write);
                }
            }
        });
    }

    /// An edge inside the group is seen to here, at its consumer.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn inlet(&self, site: &Site, index: usize, closes: bool) {
        let edge = &site.edges[index];
        let fifo = self.fifo(index);
        let reads = self.chunk * site.per_round * edge.consume as usize;
        let is_inside = site.contains(edge.from);
        if site.is_held(edge) {
            let registers = self.held(site, edge);
            let buffer = fifo.held(registers.len, edge.token.size);
            if closes {
                self.copy(edge, registers, buffer)
            } else {
                self.copy(edge, buffer, registers)
            }
        } else if closes {
            if is_inside {
                fifo.commit(reads);
            }
            fifo.consume(reads);
        } else {
            let cursor = fifo.open(reads, if is_inside { reads } else { 0 });
            self.set_stream(site.place(edge).reader, cursor.read);
            if is_inside {
                self.set_stream(site.place(edge).writer, cursor.write);
            }
        }
    }

    /// Begins a member's turn: puts the delays in front of the local edges that no earlier member
    /// touches, and finds the spans of its ports. Returns how many are inputs, and how many in all.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin(&self, site: &Site, tile: usize, spans: &mut [Span; PORTS]) -> (usize, usize) {
        let mut ports = 0;
        for_each_edge!((index, edge) in site.first_in.next_in {
            if site.is_first_pass && site.is_held(edge) && edge.from >= site.index {
                self.release(site, edge);
            }
            spans[ports] = self.reading(site, edge, tile);
            ports += 1;
        });
        let inputs = ports;
        for_each_edge!((index, edge) in site.first_outlet.next_outlet {
            if site.is_first_pass && site.is_held(edge) && edge.to > site.index {
                self.release(site, edge);
            }
            if matches!(site.node.spec.role, Role::Input) {
                spans[0] = self.terminal(site, edge, tile, site.terminal, 1);
            } else if edge.original == index {
                spans[ports] = self.writing(site, edge, tile);
                ports += 1;
            }
        });
        (inputs, ports)
    }

    /// Ends the turn: copies to the other edges of each port, and takes the delays from the end of
    /// the local edges that no later member touches.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end(&self, site: &Site, tile: usize, outputs: &[Span]) {
        for_each_edge!((index, edge) in site.first_outlet.next_outlet {
            let original = &site.edges[edge.original];
            let is_shared = site.is_local(edge)
                && site.is_local(original)
                && site.place(edge).local == site.place(original).local;
            let is_written = match site.node.spec.role {
                Role::Input => edge.terminal != NONE,
                _ => edge.original == index || is_shared,
            };
            if !is_written {
                self.copy(edge, outputs[edge.from_port], self.writing(site, edge, tile));
            }
            if site.is_last_pass && site.is_held(edge) {
                self.hold(site, edge);
            }
        });
    }

    #[inline(always)]
    fn release(&self, site: &Site, edge: &Edge) {
        let held = self.held(site, edge);
        self.copy(edge, held, self.local(site, edge, 1, 0, held.len));
    }

    #[inline(always)]
    fn hold(&self, site: &Site, edge: &Edge) {
        let held = self.held(site, edge);
        let first = site.per_round * edge.produce as usize;
        self.copy(edge, self.local(site, edge, 1, first, held.len), held);
    }

    /// The turn of an input, an output, or a block with the function `fire`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fire(&self, site: &Site, tile: usize, fire: Option<Fire>) -> Result<(), Error> {
        let spans = &mut [Span::EMPTY; PORTS];
        let (inputs, ports) = self.begin(site, tile, spans);
        let spec = &site.node.spec;
        if let Some(fire) = fire {
            let ports = &mut Ports {
                inputs: &spans[..inputs],
                outputs: &spans[inputs..ports],
                scratch: match spec.info.scratch {
                    true => &mut self.frame().workspace.blocks[site.index].scratch,
                    false => &mut [],
                },
                stop: self.stop,
                firings: site.firings * tile,
                done: 0,
            };
            // SAFETY: this is the function of the block at that place, which is the loop's to fire.
            // No member can end the stream, so it does all its firings or fails.
            if let Err(cause) = unsafe { fire(self.block(site), ports) } {
                return Err(Error::in_block(spec.name, cause));
            }
        } else if matches!(spec.role, Role::Output) {
            let edge = &site.edges[site.node.first_in];
            if edge.terminal != site.terminal {
                self.copy(edge, spans[0], self.terminal(site, edge, tile, site.terminal, 1));
            }
        }
        self.end(site, tile, &spans[inputs..]);
        Ok(())
    }

    /// The turn of a nested graph, one iteration of which is `round`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fire_nested(&self, site: &Site, tile: usize, round: Visit) -> Result<(), Error> {
        let spans = &mut [Span::EMPTY; PORTS];
        let (inputs, ports) = self.begin(site, tile, spans);
        let mut inner = Context { terminals: &spans[..ports], ..self.inside(site) };
        while inner.position < site.firings * tile {
            inner.round = self.round * site.per_round + site.first + inner.position;
            if let Err(error) = round(&inner) {
                return Err(error.inside(site.node.spec.name));
            }
            inner.position += 1;
        }
        self.end(site, tile, &spans[inputs..]);
        Ok(())
    }

    #[inline(always)]
    fn block(&self, site: &Site) -> *mut u8 {
        self.blocks[site.run].wrapping_add(site.offset)
    }

    /// The context of the nested graph at this site, but for its terminals.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn inside(&self, site: &Site) -> Context<'a> {
        let info = site.node.spec.info;
        let Some(nested) = info.nested() else { unreachable!("the member is a graph") };
        let graph = self.block(site);
        let frame = if info.stateful {
            graph.wrapping_add(nested.home + core::mem::offset_of!(Home, frame)).cast()
        } else if info.scratch {
            let frame = self.frame().workspace.blocks[site.index].frame.as_deref_mut();
            ptr::from_mut(frame.expect("a stateless graph has a frame for each worker"))
        } else {
            ptr::null_mut()
        };
        Context {
            blocks: [graph.wrapping_add(nested.blocks); RUNS + 1],
            frame,
            terminals: &[],
            registers: self.registers.wrapping_add(site.node.members[site.form as usize].registers),
            chunk: self.chunk * site.per_round,
            position: 0,
            ..*self
        }
    }
}
