//! An input that is a file or a stream, and may be cut short.

use sdf_blocks::Source;
use sdf_blocks::io::{FileSample, Format, Info};
use sdf_blocks::net::UdpSource;
#[cfg(feature = "zeromq")]
use sdf_blocks::net::{ZmqOptions, ZmqSource};
use sdf_core::Stop;

use super::network::Address;
use super::{Failure, Input, Report, Streaming};

/// Gives the tokens of an input, up to `--count`.
pub struct Feed<T> {
    origin: Origin<T>,
    /// In frames.
    count: Option<u64>,
    tokens_per_frame: u64,
    given: u64,
}

enum Origin<T> {
    Udp(UdpSource<T>),
    Other(Box<dyn Source<Token = T> + Send>),
}

impl<T: FileSample> Feed<T> {
    /// Gives all of `source`.
    pub fn new(source: impl Source<Token = T> + Send + 'static) -> Self {
        Self { origin: Origin::Other(Box::new(source)), count: None, tokens_per_frame: 1, given: 0 }
    }

    /// Opens `input`, and says what it will give. A stream has no known length, whatever the count.
    ///
    /// # Errors
    /// If it cannot be opened, or contradicts the options.
    pub fn open(
        input: &Input,
        streaming: &Streaming,
        report: &mut Report,
    ) -> Result<(Self, Info), Failure> {
        let (origin, mut info) = match Address::of(&input.path)? {
            None => {
                let (file, info) = input.open::<T>(report)?;
                (Origin::Other(Box::new(file)), info)
            }
            Some(address) => Self::listen(address, input, streaming, report)?,
        };
        let count = streaming.count;
        if count.is_some_and(|count| info.frames.is_some_and(|frames| count < frames)) {
            info.frames = count;
            // It may describe samples that are cut off.
            if info.metadata.take().is_some() {
                report.note("with --count, SigMF annotations and captures are left out".into());
            }
        }
        let values_per_token = if is_complex::<T>() { 2 } else { 1 };
        let tokens_per_frame = (info.values_per_frame() / values_per_token).max(1) as u64;
        Ok((Self { origin, count, tokens_per_frame, given: 0 }, info))
    }

    fn listen(
        address: Address<'_>,
        input: &Input,
        streaming: &Streaming,
        report: &mut Report,
    ) -> Result<(Origin<T>, Info), Failure> {
        let (format, mut info) = (input.format()?, Info::default());
        let is_real = matches!(format, Format::F32 | Format::S16);
        info.encoding = format.encoding().unwrap_or_default();
        info.complex = !is_real;
        let info = input.describe(info, report)?;
        let origin = match address {
            Address::Udp(address) => {
                // With whole frames in each datagram, a loss cannot swap the channels.
                let channels = if is_real { info.values_per_frame() } else { info.channels };
                Origin::Udp(UdpSource::bind(address, &streaming.udp(format, channels))?)
            }
            #[cfg(feature = "zeromq")]
            Address::Zmq(address) => {
                Origin::Other(Box::new(ZmqSource::connect(address, &ZmqOptions::new(format))?))
            }
        };
        Ok((origin, info))
    }

    /// Fills the start of `tokens`, as [`Source::pull`] does.
    ///
    /// # Errors
    /// Those of the input.
    pub fn pull(&mut self, stop: &Stop, tokens: &mut [T]) -> Result<usize, Failure> {
        let limit = self.count.unwrap_or(u64::MAX).saturating_mul(self.tokens_per_frame);
        let room = (limit - self.given).min(tokens.len() as u64) as usize;
        let count = match &mut self.origin {
            _ if room == 0 => 0,
            Origin::Udp(source) => source.pull(stop, &mut tokens[..room])?,
            Origin::Other(source) => source.pull(stop, &mut tokens[..room])?,
        };
        self.given += count as u64;
        Ok(count)
    }

    /// Says what did not come.
    pub fn conclude(&self, report: &mut Report) {
        let frames = self.given / self.tokens_per_frame;
        if let Some(count) = self.count.filter(|&count| frames < count) {
            report.note(format!("the input ended after {frames} of {count} samples"));
        }
        let Origin::Udp(source) = &self.origin else { return };
        let counts = source.counts();
        if counts.lost > 0 {
            let all = counts.lost.saturating_add(counts.received);
            report.note(format!("lost {} of {all} datagrams", counts.lost));
        }
        if counts.discarded > 0 {
            report.note(format!("datagrams left out as late or repeated: {}", counts.discarded));
        }
        if counts.restarts > 0 {
            report.note(format!("restarts of the sender: {}", counts.restarts));
        }
    }
}

fn is_complex<T: 'static>() -> bool {
    std::any::TypeId::of::<T>() == std::any::TypeId::of::<sdf_blocks::Complex32>()
}
