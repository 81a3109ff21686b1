//! The program `ldpc`: decodes frames, measures error rates, and compares ways to be parallel.

mod choice;
#[cfg(feature = "cluster")]
mod cluster;
mod decode;
mod explore;
pub mod fer;
mod matrix;
mod plot;

use clap::{Parser, Subcommand};

use crate::console::{Failure, Report};

/// LDPC codes of 802.15.3c, 802.11n, 802.16e and DVB-S2, or your own
#[derive(Debug, Parser)]
#[command(name = "ldpc", version)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Decodes log-likelihood ratios, positive for 0, to a line of bits for each frame
    Decode(decode::Arguments),
    /// Measures the frame error rate with BPSK in Gaussian noise
    Fer(fer::Arguments),
    /// Measures throughput and latency for each choice of lanes and replicas
    Explore(explore::Arguments),
}

/// Runs the program.
///
/// # Errors
/// If the code is unknown or malformed, or a file cannot be read or written.
pub fn run(arguments: Arguments) -> Result<Report, Failure> {
    match arguments.command {
        Command::Decode(arguments) => decode::run(&arguments),
        Command::Fer(arguments) => fer::run(&arguments),
        Command::Explore(arguments) => explore::run(&arguments),
    }
}
