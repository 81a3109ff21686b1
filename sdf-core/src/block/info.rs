//! What a block's type says about it at compile time.

use core::any::TypeId;

/// What travels on an edge: any `Copy + Default + Send + Sync` type.
///
/// ```
/// #[derive(Clone, Copy, Default)]
/// struct Stereo {
///     left: f32,
///     right: f32,
/// }
///
/// fn is_token<T: sdf_core::Token>() {}
/// is_token::<Stereo>();
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a token",
    label = "tokens are `Copy + Default + Send + Sync`",
    note = "derive `Clone, Copy, Default`, or send the parts one by one on a port with a higher rate"
)]
pub trait Token: Copy + Default + Send + Sync {}

#[diagnostic::do_not_recommend]
impl<T: Copy + Default + Send + Sync> Token for T {}

/// A token type with the type erased, so that the run time is compiled once for all graphs.
#[derive(Clone, Copy, Debug)]
pub struct TokenInfo {
    pub(crate) size: usize,
    pub(crate) align: usize,
    /// Tells types apart, all but their lifetimes.
    pub(crate) id: fn() -> TypeId,
    /// Writes that many default tokens.
    pub(crate) fill: unsafe fn(*mut u8, usize),
}

impl TokenInfo {
    /// Describes `T`.
    #[must_use]
    pub const fn of<T: Token>() -> Self {
        Self { size: size_of::<T>(), align: align_of::<T>(), id: typeid::of::<T>, fill: fill::<T> }
    }
}

/// # Safety
/// `start` is aligned and valid for `count` writes of `T`.
unsafe fn fill<T: Token>(start: *mut u8, count: usize) {
    let token = T::default();
    for index in 0..count {
        // SAFETY: the caller vouches for `count` slots.
        unsafe { start.cast::<T>().add(index).write(token) };
    }
}

/// One port as declared, or one array of ports.
#[derive(Clone, Copy, Debug)]
pub struct PortInfo {
    /// Empty for an output by value.
    pub name: &'static str,
    /// The macro's hash of the name.
    pub key: u64,
    /// How many ports this stands for.
    pub count: usize,
    /// Tokens per firing.
    pub rate: usize,
    /// Whether it asks for history. How much is known only in `new`.
    pub history: bool,
    /// Whether the type of its tokens can be found from its index.
    pub by_index: bool,
    /// The type of its tokens.
    pub token: TokenInfo,
}

impl PortInfo {
    /// A single port with neither name nor history.
    #[must_use]
    pub const fn plain(rate: usize, token: TokenInfo) -> Self {
        Self { name: "", key: 0, count: 1, rate, history: false, by_index: true, token }
    }
}

/// How a source says that its stream is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It goes on for ever, or is no source.
    Never,
    /// By doing fewer firings than it was asked for.
    Short,
    /// By doing none. After a short count it is asked again.
    Zero,
}

/// What stands behind a signature.
#[derive(Clone, Copy, Debug)]
pub enum Class {
    /// A function.
    Plain,
    /// A nested graph, with the most firings by which its delays hold a token back.
    Graph(u64),
    /// A type that is no block.
    Impostor,
    /// A block or graph that has had an error of its own.
    Refused,
}

/// The signature of a block.
#[derive(Clone, Copy, Debug)]
pub struct BlockInfo {
    /// In the order declared.
    pub inputs: &'static [PortInfo],
    /// In the order declared.
    pub outputs: &'static [PortInfo],
    /// Whether its firings must happen one after another.
    pub stateful: bool,
    /// Whether and how it ends.
    pub ending: Ending,
    /// Whether it moves one token per port and firing, and so can join a fused loop.
    pub scalar: bool,
    /// The default cost of a firing in nanoseconds.
    pub weight: Option<f64>,
    /// Whether that cost rests on guesses.
    pub guessed: bool,
    /// What it is.
    pub class: Class,
}

impl BlockInfo {
    /// A stateless block with no ports.
    pub const EMPTY: Self = Self {
        inputs: &[],
        outputs: &[],
        stateful: false,
        ending: Ending::Never,
        scalar: false,
        weight: None,
        guessed: false,
        class: Class::Plain,
    };

    pub(crate) const fn can_end(&self) -> bool {
        !matches!(self.ending, Ending::Never)
    }
}

/// How many ports the declarations stand for.
#[must_use]
pub const fn port_count(ports: &[PortInfo]) -> usize {
    let (mut count, mut rest) = (0, ports);
    while let [port, tail @ ..] = rest {
        count += port.count;
        rest = tail;
    }
    count
}

/// The declaration that holds port number `index`.
pub(crate) const fn port_at(ports: &[PortInfo], mut index: usize) -> &PortInfo {
    let mut declared = 0;
    while index >= ports[declared].count {
        index -= ports[declared].count;
        declared += 1;
    }
    &ports[declared]
}
