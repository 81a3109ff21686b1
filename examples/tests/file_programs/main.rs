//! `sigconvert`, `resample` and `spectrum`, run as a user runs them.

mod resample;
mod shell;
mod sigconvert;
mod spectrum;
#[cfg(unix)]
mod streams;
