//! The interface between blocks and the run time. `#[block]` and `sdf_graph!` implement it.
//!
//! Token types are erased behind it. That lets one compiled run time serve every graph, also those
//! whose tokens borrow, which `Any` cannot hold, and keeps the code of a graph linear in its size.

#![allow(unsafe_code)]

mod erased;
mod info;
mod lookup;
mod ports;
mod tokens;

pub use erased::BlockFns;
pub use info::{BlockInfo, Class, Ending, PortInfo, Token, TokenInfo, port_count};
pub use lookup::*;
pub use ports::{Need, Ports, Registers};
pub(crate) use {info::port_at, ports::Span, ports::Workspace, ports::grown, tokens::Tokens};

use crate::{error::Cause, report::Report};

/// A type that can stand in a graph. [`block`](crate::block) and [`sdf_graph!`](crate::sdf_graph)
/// implement it; it is not for implementing by hand.
///
/// ```
/// struct Invert;
///
/// #[sdf_core::block]
/// impl Invert {
///     fn fire(&self, x: f32) -> f32 {
///         -x
///     }
/// }
///
/// fn is_block<B: sdf_core::Block>() {}
/// is_block::<Invert>();
/// ```
///
/// # Safety
/// The hidden methods take each port at most once, with the type and rate that `INFO` states.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a block",
    label = "not a block",
    note = "put `#[sdf_core::block]` on an `impl` of it that has a `fire` method",
    note = "a graph is a block once it has an `input` or an `output`"
)]
pub unsafe trait Block: Sized {
    #[doc(hidden)]
    const INFO: &'static BlockInfo;

    /// Does the firings of a stateless block and returns how many.
    #[doc(hidden)]
    fn __fire(&self, _: &mut Ports<'_>) -> Result<usize, Cause> {
        unreachable!("a stateful block fires through `&mut`")
    }

    /// Does the firings of a stateful block and returns how many.
    #[doc(hidden)]
    fn __fire_mut(&mut self, _: &mut Ports<'_>) -> Result<usize, Cause> {
        unreachable!("a stateless block fires through `&`")
    }

    /// One firing of a stateless scalar block.
    #[doc(hidden)]
    fn __step<R: Registers>(&self, _: &mut R) -> Result<(), Cause> {
        unreachable!("only scalar blocks are fused")
    }

    /// One firing of a stateful scalar block.
    #[doc(hidden)]
    fn __step_mut<R: Registers>(&mut self, _: &mut R) -> Result<(), Cause> {
        unreachable!("only scalar blocks are fused")
    }

    #[doc(hidden)]
    fn __needs(&self, _: &mut dyn FnMut(Need<'_>)) {}

    /// Ends the stream. A nested graph adds what it has left to the report.
    #[doc(hidden)]
    fn __finish(&mut self, _: &mut Report) -> Result<(), Cause> {
        Ok(())
    }
}

/// A block with one input and one output: the bound for a graph that is generic over a block.
///
/// ```
/// use sdf_core::{Filter, sdf_graph};
///
/// sdf_graph! {
///     graph Twice<F: Filter<f32, f32>>(first: F, second: F) {
///         input x: f32;
///         output y: f32;
///         let a: F = first;
///         let b: F = second;
///         x -> a -> b -> y;
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a block with one input of `{In}` and one output of `{Out}`"
)]
pub trait Filter<In, Out>:
    Block + Input<Only, In> + Output<Only, Out> + Input<Index<0>, In> + Output<Index<0>, Out>
{
}

#[diagnostic::do_not_recommend]
impl<B, In, Out> Filter<In, Out> for B where
    B: Block + Input<Only, In> + Output<Only, Out> + Input<Index<0>, In> + Output<Index<0>, Out>
{
}
