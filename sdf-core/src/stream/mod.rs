//! The life of a stream. An [`Instance`] is what a graph's struct holds, and its engine carries
//! the stream from the first frame to the report, here or on the workers.

mod engine;
mod graph;
mod instance;
mod nesting;
mod staging;
#[cfg(feature = "std")]
mod threads;

#[cfg(test)]
pub(crate) use engine::{Engine, Stream};
pub use graph::Graph;
pub use instance::{Delays, Instance};
pub use nesting::{Nesting, graph_info, terminal_port};
