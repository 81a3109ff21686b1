//! The life of a stream. An [`Instance`] is what a graph's struct holds, and its engine carries
//! the stream from the first frame to the report, here or on the workers.

#![allow(unsafe_code)]

mod engine;
mod instance;
mod nested;
mod staging;
#[cfg(feature = "std")]
mod threads;

#[cfg(test)]
pub(crate) use engine::Engine;
pub use instance::{Delays, Instance};
pub use nested::{graph_info, terminal_port};
