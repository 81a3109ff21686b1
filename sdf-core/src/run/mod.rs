//! The run time on one thread.
//!
//! A [`Program`] says which buffers each node uses, and a [`Frame`] holds them. A [`Runner`] fires
//! blocks on a frame, and the [`Engine`] carries a stream from its first frame to its report.
//! Tokens are raw memory here; see [`crate::block`] for why.

#![allow(unsafe_code)]

mod engine;
mod fifo;
mod fire;
mod frame;
mod fused;
mod instance;
mod nested;
mod program;
mod replica;
mod staging;
mod sweep;
mod tokens;
mod wiring;

#[cfg(feature = "std")]
pub(crate) use self::{
    engine::{Engine, Progress},
    fifo::Fifo,
    fire::Runner,
    frame::{Bench, Blocks, Io},
    program::{entering, leaving, lender},
    sweep::End,
};
pub(crate) use self::{frame::Frame, tokens::Tokens};
pub use self::{
    fused::{Place, VACANT, Window, window},
    instance::{Delays, Graph, Instance},
    nested::{graph_info, terminal_port},
    program::Program,
    tokens::Lent,
};
pub use replica::Replica;
