//! `sigconvert`, `resample` and `spectrum`, run as a user runs them.

#[cfg(target_os = "linux")]
mod captures;
mod equaliser;
mod resample;
mod reverb;
mod shell;
mod sigconvert;
mod spectrum;
mod stft;
#[cfg(unix)]
mod streams;
