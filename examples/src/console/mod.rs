//! What the programs share at the command line: arguments, messages and the progress bar.

mod feed;
mod files;
mod input;
mod interrupt;
mod lines;
mod network;
mod numbers;
mod outlet;
mod progress;
mod report;
mod schedule;

pub use feed::Feed;
pub use files::{blame, known_size, open_beside};
pub use input::Input;
pub use interrupt::{Watch, catch_interrupt, interrupted};
pub use lines::Lines;
pub use network::{Streaming, is_stream};
pub use numbers::{output_encoding, parse_bits, parse_hertz, parse_rate};
pub use outlet::Outlet;
pub use progress::Progress;
pub use report::{Failure, Report, conclude};
pub use schedule::Schedule;
