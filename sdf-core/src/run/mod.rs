//! One frame on one thread.
//!
//! A [`Program`] says which buffers each node uses, a [`Frame`] holds them, and a [`Runner`] fires
//! blocks on them. Tokens are raw memory here; see [`crate::block`] for why.

#![allow(unsafe_code)]

mod fifo;
mod fire;
mod frame;
mod fused;
mod graph;
mod lent;
mod program;
mod replica;
mod sweep;
mod wiring;

pub(crate) use self::{
    fifo::Fifo,
    fire::Runner,
    frame::{Blocks, Frame, Io},
    program::Program,
    sweep::{End, Progress},
};
#[cfg(feature = "std")]
pub(crate) use self::{
    frame::Bench,
    program::{entering, leaving, lender},
};
pub use self::{
    fused::{Place, VACANT, window},
    graph::Graph,
    lent::Lent,
    replica::Replica,
};
