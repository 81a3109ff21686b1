//! `sigconvert`, `resample` and `spectrum`, run as a user runs them.

#[cfg(target_os = "linux")]
mod captures;
mod resample;
mod shell;
mod sigconvert;
mod spectrum;
#[cfg(unix)]
mod streams;
