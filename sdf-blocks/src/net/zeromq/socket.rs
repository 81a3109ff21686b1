//! A ZeroMQ socket, with news of its connections.

use std::io;
use std::net::SocketAddr;

use zmq::{PollEvents, SocketEvent, SocketType};

use super::{ZmqOptions, ZmqPattern};
use crate::io::error::refused;
use crate::net::{PATIENCE, address};

const MONITOR: &str = "inproc://events";
const EVENTS: [SocketEvent; 3] =
    [SocketEvent::HANDSHAKE_SUCCEEDED, SocketEvent::DISCONNECTED, SocketEvent::CONNECT_RETRIED];
/// After so many connections in a row that end before their greeting, the peer is of another kind.
const GREETINGS: u32 = 10;
/// After a lost connection libzmq announces its next try at once, unless it has hung up itself.
/// So many spells of [`PATIENCE`] without that mean that it has.
const SPELLS: u32 = 50;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Bind,
    Connect,
}

/// Why a socket that connects will never carry anything again.
pub(super) enum Breach {
    /// The peer is not of the matching kind.
    Stranger,
    /// The peer sent what libzmq does not accept.
    Message,
}

/// It has a context of its own, so that dropping it waits for its queue as its linger time allows.
pub(super) struct Socket {
    pub data: zmq::Socket,
    monitor: zmq::Socket,
    side: Side,
    pub address: SocketAddr,
    /// The connections that have ended after their greeting.
    pub departures: u64,
    greeted: bool,
    /// The connections in a row that ended before their greeting.
    ungreeted: u32,
    /// The spells since a connection ended, while libzmq has not tried again.
    spells: Option<u32>,
}

impl Socket {
    /// Binds or connects a socket, once `configure` has set its options.
    pub fn open(
        kind: SocketType,
        side: Side,
        endpoint: &str,
        options: &ZmqOptions,
        configure: impl FnOnce(&zmq::Socket) -> zmq::Result<()>,
    ) -> io::Result<Self> {
        if options.pattern != ZmqPattern::PubSub && !options.key.is_empty() {
            return Err(refused("only PUB and SUB sockets have a key"));
        }
        let text = (endpoint.strip_prefix("tcp://"))
            .ok_or_else(|| refused("a ZeroMQ address is tcp://HOST:PORT"))?;
        // Left to libzmq, an unknown host would be tried again for ever, in silence.
        let address =
            if side == Side::Bind { address::local(text) } else { address::remote(text) }?;

        let context = zmq::Context::new();
        let (data, monitor) = (context.socket(kind)?, context.socket(zmq::PAIR)?);
        data.set_linger(0)?;
        data.set_ipv6(address.is_ipv6())?;
        configure(&data)?;
        data.monitor(MONITOR, EVENTS.iter().map(|event| i32::from(event.to_raw())).sum())?;
        // Waiting for room here would halt the thread that moves the samples.
        monitor.set_rcvhwm(0)?;
        monitor.connect(MONITOR)?;
        let (departures, greeted, ungreeted, spells) = (0, false, 0, None);
        let mut this =
            Self { data, monitor, side, address, departures, greeted, ungreeted, spells };

        let numeric = format!("tcp://{address}");
        if side == Side::Connect {
            this.data.connect(&numeric)?;
        } else {
            this.data.bind(&numeric)?;
            let bound = this.data.get_last_endpoint()?.unwrap_or_default();
            let port = bound.rsplit(':').next().and_then(|port| port.parse().ok());
            this.address.set_port(port.unwrap_or(address.port()));
        }
        Ok(this)
    }

    /// Waits a short spell for `events`, and says whether they came.
    pub fn poll(&mut self, events: PollEvents) -> io::Result<bool> {
        match self.data.poll(events, PATIENCE.as_millis() as i64) {
            Ok(1..) => return Ok(true),
            Ok(_) => self.spells = self.spells.map(|spells| spells.saturating_add(1)),
            Err(zmq::Error::EINTR) => {}
            Err(error) => return Err(error.into()),
        }
        self.catch_up();
        Ok(false)
    }

    /// Takes in the news of connections.
    pub fn catch_up(&mut self) {
        while let Ok(parts) = self.monitor.recv_multipart(zmq::DONTWAIT) {
            let code = parts.first().and_then(|part| part.first_chunk().copied());
            let is = |event: SocketEvent| code == Some(event.to_raw().to_ne_bytes());
            if is(SocketEvent::HANDSHAKE_SUCCEEDED) {
                (self.greeted, self.ungreeted) = (true, 0);
            } else if is(SocketEvent::DISCONNECTED) {
                self.departures += u64::from(self.greeted);
                self.ungreeted = self.ungreeted.saturating_add(u32::from(!self.greeted));
                self.spells = Some(0);
            } else if is(SocketEvent::CONNECT_RETRIED) {
                (self.greeted, self.spells) = (false, None);
            }
        }
    }

    /// Whether any peer has greeted. libzmq takes the bytes of a server that does not, such as
    /// `rtl_tcp`, for messages of its oldest protocol.
    pub fn was_greeted(&mut self) -> bool {
        if !self.greeted && self.departures == 0 {
            self.catch_up();
        }
        self.greeted || self.departures > 0
    }

    /// What libzmq keeps to itself. A socket that binds cannot tell a peer that was turned away
    /// from one that left.
    pub fn breach(&self) -> Option<Breach> {
        let hung_up = self.spells.is_some_and(|spells| spells >= SPELLS);
        if self.side == Side::Bind || !(hung_up || self.ungreeted >= GREETINGS) {
            return None;
        }
        Some(if self.greeted { Breach::Message } else { Breach::Stranger })
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        // An event with nobody to read it would block libzmq, so a monitor of nothing takes over.
        let _ = self.data.monitor("inproc://nothing", 0);
    }
}
