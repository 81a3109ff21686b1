//! The block that sends messages.
//!
//! libzmq does not tell how much it has queued, and `finish` cannot see a stop. So a PUSH socket
//! queues one message, and `fire` returns only once the connection has taken that. The waiting for
//! a slow or absent reader is thus done where a stop ends it, and the system's buffers are the queue.

use std::fmt;
use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use sdf_core::Stop;

use super::delivery::timed_out;
use super::socket::{Side, Socket};
use super::{ZmqOptions, ZmqPattern};
use crate::io::error::{Blame, invalid, refused};
use crate::io::{Error, FileSample};
use crate::net::items::{Items, Outbox};

/// No more than a buffer of GNU Radio holds.
const MESSAGE_BYTES: usize = 32 << 10;
/// How far a subscriber may fall behind.
const PUBLISHED_MESSAGES: i32 = 1000;
/// How long a reader may take nothing once the graph is stopping, and subscribers have at the end.
const GRACE: Duration = Duration::from_secs(2);
/// How long the last message of a PUSH socket may take.
const LINGER: Duration = Duration::from_secs(30);

/// Sends tokens through a PUSH or PUB socket: one token per firing.
///
/// Every call sends its whole items at once, in messages of up to 32 KiB or of one larger item.
/// [`ZmqPattern`] says when the sink waits and when samples are lost. Values are rounded and clipped
/// as by a [`FileSink`](crate::io::FileSink).
///
/// - **Rates:** 1 in.
///
/// ```no_run
/// use sdf_blocks::io::Format;
/// use sdf_blocks::net::{ZmqOptions, ZmqSink};
///
/// let mut sink = ZmqSink::bind("tcp://127.0.0.1:5555", &ZmqOptions::new(Format::F32))?;
/// sink.write(&[0.5f32; 1000])?;
/// sink.finish()?;
/// # Ok::<(), sdf_blocks::io::Error>(())
/// ```
pub struct ZmqSink<T> {
    name: PathBuf,
    address: SocketAddr,
    /// Gone once the sink has finished or failed.
    socket: Option<Socket>,
    options: ZmqOptions,
    outbox: Outbox<T>,
    /// Whether the last call found the graph stopping.
    stopping: bool,
    unsent: u64,
}

impl<T: FileSample> ZmqSink<T> {
    /// Listens on `tcp://HOST:PORT`, as GNU Radio's sinks do, and on no other address. The port 0
    /// picks a free one.
    ///
    /// # Errors
    /// As for [`ZmqSink::connect`], and if the address is in use or not of this machine.
    pub fn bind(address: &str, options: &ZmqOptions) -> Result<Self, Error> {
        Self::open(Side::Bind, address, options).blame(address.as_ref())
    }

    /// Connects to `tcp://HOST:PORT`. The peer may come later.
    ///
    /// # Errors
    /// If the address is malformed or its host unknown, if the format is not raw, or if a PUSH
    /// socket is given a key.
    pub fn connect(address: &str, options: &ZmqOptions) -> Result<Self, Error> {
        Self::open(Side::Connect, address, options).blame(address.as_ref())
    }

    fn open(side: Side, address: &str, options: &ZmqOptions) -> io::Result<Self> {
        let outbox = Outbox::new(Items::new(options.format, options.channels)?, MESSAGE_BYTES);
        let (kind, queue) = match options.pattern {
            ZmqPattern::PushPull => (zmq::PUSH, 1),
            ZmqPattern::PubSub => (zmq::PUB, PUBLISHED_MESSAGES),
        };
        let socket = Socket::open(kind, side, address, options, |socket| {
            socket.set_sndhwm(queue)?;
            // A peer has nothing to send but its greeting and its keys.
            socket.set_maxmsgsize(MESSAGE_BYTES as i64)
        })?;
        Ok(Self {
            name: address.into(),
            address: socket.address,
            socket: Some(socket),
            options: options.clone(),
            outbox,
            stopping: false,
            unsent: 0,
        })
    }

    /// Where it listens, or what it connects to.
    #[must_use]
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Sends `samples`. A PUSH socket waits for a reader to take them, however long that is.
    ///
    /// # Errors
    /// If a PUSH socket has connected to another kind than PULL, or if the sink has finished or
    /// failed before.
    pub fn write(&mut self, samples: &[T]) -> Result<(), Error> {
        self.fire(&Stop::default(), samples)
    }

    /// The items sent so far.
    #[must_use]
    pub fn frames(&self) -> u64 {
        self.outbox.frames - self.unsent
    }

    /// The items at the end of the stream that were given up, since the graph was stopping and no
    /// reader took them.
    #[must_use]
    pub fn unsent(&self) -> u64 {
        self.unsent
    }

    /// How many values so far were out of the format's range.
    #[must_use]
    pub fn clipped(&self) -> u64 {
        self.outbox.clipped
    }

    fn take_socket(&mut self) -> Result<Socket, Error> {
        self.socket.take().ok_or_else(|| refused("is already closed")).blame(&self.name)
    }

    /// Empties the outbox. Once a message has been given up, so are all after it: there is no gap.
    fn flush(&mut self, socket: &mut Socket, give_up: impl Fn() -> bool) -> Result<(), Error> {
        let count = self.outbox.len() as u64;
        if count > 0 && (self.unsent > 0 || !self.send(socket, give_up).blame(&self.name)?) {
            self.unsent += count;
        }
        self.outbox.clear();
        Ok(())
    }

    /// Returns whether the message left. If `give_up` holds, the time for that is limited.
    fn send(&self, socket: &mut Socket, give_up: impl Fn() -> bool) -> io::Result<bool> {
        let mut since = None;
        let mut is_over = || give_up() && since.get_or_insert_with(Instant::now).elapsed() > GRACE;
        socket.catch_up();
        let key = Some(self.options.key.as_bytes()).filter(|key| !key.is_empty());
        let parts = key.map(|key| (key, zmq::SNDMORE)).into_iter();
        for (part, flags) in parts.chain([(self.outbox.whole(), 0)]) {
            while let Err(error) = socket.data.send(part, flags | zmq::DONTWAIT) {
                if !matches!(error, zmq::Error::EAGAIN | zmq::Error::EINTR) {
                    return Err(error.into());
                }
                if !has_room(socket)? && is_over() {
                    return Ok(false);
                }
            }
        }
        // A reader that has all it wants may leave before there is room again.
        let before = socket.departures;
        socket.catch_up();
        while !has_room(socket)? && socket.departures == before {
            if is_over() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[sdf_core::block]
impl<T: FileSample> ZmqSink<T> {
    /// Writes as [`ZmqSink::write`] does. When the graph stops and no reader takes anything for two
    /// seconds, it gives up the rest of the stream; see [`ZmqSink::unsent`].
    ///
    /// # Errors
    /// As for [`ZmqSink::write`].
    #[weight(8)]
    pub fn fire(&mut self, #[stop] stop: &Stop, #[rate(1)] samples: &[T]) -> Result<(), Error> {
        let mut socket = self.take_socket()?;
        let mut rest = samples;
        while !rest.is_empty() {
            rest = self.outbox.fill(rest);
            self.flush(&mut socket, || stop.requested())?;
        }
        (self.socket, self.stopping) = (Some(socket), stop.requested());
        Ok(())
    }

    /// Closes the socket, once the readers of a PUSH socket have all. One that has no heartbeats is
    /// given ten seconds for that; the system then delivers the rest, even after this process has
    /// ended. If the stream stopped within an item, zeros fill that item.
    ///
    /// # Errors
    /// As for [`ZmqSink::write`]; if a connection of a PUSH socket has broken with samples under
    /// way, at any time; or if its reader leaves the last samples for 30 seconds, or for two after
    /// a stop.
    pub fn finish(&mut self) -> Result<(), Error> {
        let mut socket = self.take_socket()?;
        let unsent = self.unsent;
        self.outbox.pad();
        self.flush(&mut socket, || true)?;
        if unsent > 0 {
            return Ok(());
        }
        let pushes = self.options.pattern == ZmqPattern::PushPull;
        let linger = if pushes && !self.stopping { LINGER } else { GRACE };
        let milliseconds = linger.as_millis() as i32;
        socket.data.set_linger(milliseconds).map_err(io::Error::from).blame(&self.name)?;
        socket.catch_up();
        let delivery = socket.delivery.take();
        let start = Instant::now();
        drop(socket);
        // Only the time tells whether libzmq gave up, and its clock is coarser than ours.
        if pushes && (self.unsent > 0 || start.elapsed() > linger.mul_f64(0.99)) {
            return Err(timed_out()).blame(&self.name);
        }
        delivery.map_or(Ok(()), |delivery| delivery.conclude(linger)).blame(&self.name)
    }
}

impl<T> fmt::Debug for ZmqSink<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ZmqSink").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Waits a short spell for room in the queue. A PUB socket always has some.
fn has_room(socket: &mut Socket) -> io::Result<bool> {
    let has_room = socket.poll(zmq::POLLOUT)?;
    if !has_room && socket.breach().is_some() {
        return Err(invalid("the peer is no ZeroMQ PULL socket"));
    }
    Ok(has_room)
}
