//! Ways into and out of a graph from another thread or a callback.

mod callback;
mod iterations;
#[cfg(feature = "std")]
mod link;

pub use callback::{CallbackAdapter, CallbackError};
#[cfg(feature = "std")]
pub use link::{LinkError, LinkSink, LinkSource, link};
