//! A graph as the macro writes it down: const data, with nothing worked out yet.

use core::{fmt, marker::PhantomData};

use crate::{
    block::{Block, BlockFns, BlockInfo, Class, PortInfo, Token, TokenInfo},
    error::Cause,
};

/// How a graph is run.
///
/// ```
/// # sdf_core::sdf_graph! { graph Quarter {
/// #     input x: f32; output y: f32; #[weight(3)] fn first(x: [f32; 4]) -> f32 { x[0] } x -> first -> y;
/// # } }
/// // `Quarter` keeps one token in four, with a block `first` of 3 ns.
/// assert_eq!(Quarter::PLAN.schedule(), sdf_core::Schedule::Sequential);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Schedule {
    /// Fused loops on the calling thread, over a batch of iterations that stays in cache.
    Sequential,
    /// The calling thread, one iteration at a time, with the least buffer space.
    Memory,
    /// A pipeline whose stateless stages are replicated: least period, then fewest cores.
    Otac,
    /// Every worker carries its own frame through the graph; they take turns at stateful blocks.
    Relay,
    /// A fixed list of single firings for each worker.
    Paps,
}

/// The name as it is written in `#[schedule(..)]`.
impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Schedule {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Sequential => "sequential",
            Self::Memory => "memory",
            Self::Otac => "otac",
            Self::Relay => "relay",
            Self::Paps => "paps",
        }
    }

    pub(crate) const fn is_parallel(self) -> bool {
        !matches!(self, Self::Sequential | Self::Memory)
    }
}

/// The graph's name and its `#[schedule(..)]`.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The name of the graph.
    pub name: &'static str,
    /// The schedule.
    pub schedule: Schedule,
    /// `batch = ..`
    pub batch: Option<usize>,
    /// `cores = ..`
    pub cores: Option<usize>,
}

/// Nodes and edges. Inputs come first, then the other nodes that no edge enters, and outputs last.
/// In between, each loop is contiguous, and only edges inside a loop point backwards.
#[derive(Clone, Copy)]
pub struct Topology<'a> {
    /// The name and the schedule.
    pub options: Options,
    /// Inputs, blocks and outputs.
    pub nodes: &'a [NodeSpec],
    /// In the order written.
    pub edges: &'a [EdgeSpec],
    /// The outputs that go to `_`.
    pub discards: &'a [End],
    /// The runs of nodes that have a fused loop at hand.
    pub windows: &'a [Window],
    /// Whether a flattened graph was refused, and has had its error.
    pub refused: bool,
}

/// The node that failed, and why.
pub(crate) type Fault = (usize, Cause);

/// Runs a group for some samples, given the graph's blocks and the pointers that its wiring names.
pub(crate) type Kernel = unsafe fn(*mut u8, &[*mut u8], usize) -> Result<(), Fault>;

/// A node and those after it that could share a loop with it.
#[derive(Clone, Copy)]
pub struct Window {
    pub(crate) first: usize,
    pub(crate) len: usize,
    /// The loop of the group that starts at `first`, if one does. This is a function because the
    /// groups depend on the plan, and the plan on the windows.
    pub(crate) kernel: fn() -> Option<Kernel>,
}

/// What a node is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    /// The graph's input of this number.
    Input(usize),
    /// The graph's output of this number.
    Output(usize),
    Block(&'static BlockFns),
}

/// A block, an input or an output.
#[derive(Clone, Copy, Debug)]
pub struct NodeSpec {
    pub(crate) name: &'static str,
    pub(crate) role: Role,
    pub(crate) info: &'static BlockInfo,
    /// `#[weight(..)]` in the graph, which goes before the block's own.
    pub(crate) weight: Option<f64>,
    /// Where the block lies in the graph's struct of blocks.
    pub(crate) offset: usize,
    pub(crate) send: bool,
    pub(crate) sync: bool,
}

impl NodeSpec {
    /// The graph's input number `index`.
    #[must_use]
    pub const fn input<T: Token>(name: &'static str, index: usize) -> Self {
        let info = const { &BlockInfo { outputs: Terminal::<T>::PORT, ..BlockInfo::EMPTY } };
        Self::new(name, Role::Input(index), info)
    }

    /// The graph's output number `index`.
    #[must_use]
    pub const fn output<T: Token>(name: &'static str, index: usize) -> Self {
        let info = const { &BlockInfo { inputs: Terminal::<T>::PORT, ..BlockInfo::EMPTY } };
        Self::new(name, Role::Output(index), info)
    }

    pub(crate) const fn new(name: &'static str, role: Role, info: &'static BlockInfo) -> Self {
        Self { name, role, info, weight: None, offset: 0, send: true, sync: true }
    }

    /// With the weight written in the graph.
    #[must_use]
    pub const fn weight(self, nanos: f64) -> Self {
        Self { weight: Some(nanos), ..self }
    }

    /// With what is known of its thread safety.
    #[must_use]
    pub const fn threads(self, send: bool, sync: bool) -> Self {
        Self { send, sync, ..self }
    }

    /// The same block in the graph that flattens its own, whose blocks lie at `offset` there.
    #[must_use]
    pub const fn flattened(self, name: &'static str, offset: usize) -> Self {
        Self { name, offset: self.offset + offset, ..self }
    }

    pub(crate) const fn is_block(&self) -> bool {
        matches!(self.role, Role::Block(_))
    }
}

struct Terminal<T>(PhantomData<T>);

impl<T: Token> Terminal<T> {
    const PORT: &'static [PortInfo] = &[PortInfo::plain(1, TokenInfo::of::<T>())];
}

/// A block type as a value, so that generated code names each type once.
pub struct Kind<B>(PhantomData<fn() -> B>);

impl<B> Clone for Kind<B> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<B> Copy for Kind<B> {}

impl<B: Block> Kind<B> {
    /// The kind of `B`.
    pub const OF: Self = Self(PhantomData);
}

/// What [`Kind::OF`] falls back on for a type that is no block. The analysis then words the error.
pub trait NoBlock {
    /// A stand-in.
    const OF: Kind<Impostor> = Kind::<Impostor>::OF;
}

impl<B> NoBlock for Kind<B> {}

/// The block of [`NoBlock`].
pub struct Impostor;

// SAFETY: it has no ports and takes none.
#[allow(unsafe_code)]
unsafe impl Block for Impostor {
    const INFO: &'static BlockInfo = &BlockInfo { class: Class::Impostor, ..BlockInfo::EMPTY };
}

/// The kind of a field.
#[must_use]
pub const fn kind_of<S, B: Block>(_: fn(&S) -> &B) -> Kind<B> {
    Kind(PhantomData)
}

/// The node for a block that lies at `offset` in the graph's struct of blocks.
#[must_use]
pub const fn node<B: Block>(_: Kind<B>, name: &'static str, offset: usize) -> NodeSpec {
    let role = Role::Block(const { &BlockFns::of::<B>() });
    NodeSpec { offset, ..NodeSpec::new(name, role, B::INFO) }
}

/// How an edge names a port.
#[derive(Clone, Copy, Debug)]
pub enum Pick {
    /// It does not: the block has one port on that side.
    Only,
    /// By number.
    Index(usize),
    /// By name, with its hash.
    Name(&'static str, u64),
}

/// One end of an edge: a node and its port.
#[derive(Clone, Copy, Debug)]
pub struct End(pub usize, pub Pick);

/// An edge: from, to, and the delay.
#[derive(Clone, Copy, Debug)]
pub struct EdgeSpec(pub End, pub End, pub usize);
