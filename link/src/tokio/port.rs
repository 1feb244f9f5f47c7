//! What a tokio link reads and writes.

use std::boxed::Box;
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::pin::pin;
use std::time::Duration;

use ::tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use ::tokio::net::{TcpStream, UdpSocket, lookup_host};
use ::tokio::task::spawn_blocking;
use ::tokio::time::{sleep, sleep_until, timeout, timeout_at};
use futures_util::future::{Either, select};
use gaugewire_common::Instant;
use socket2::SockRef;
use tokio_serial::SerialStream;

use crate::hosted::socket::{self, WRITE_TIMEOUT};
use crate::hosted::{Endpoint, Place, SerialSettings, serial};

/// How late tokio's timer can be. It rounds both the deadline and its own wait up to a millisecond.
const TIMER_STEPS: Duration = Duration::from_millis(2);

/// Tokio's clock, which a test may pause. It counts from the moment when this value was made.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock(::tokio::time::Instant);

impl Clock {
    pub(super) fn start() -> Self {
        Self(::tokio::time::Instant::now())
    }

    pub(super) fn now(self) -> Instant {
        Instant::ZERO + self.0.elapsed()
    }

    pub(super) async fn sleep_until(self, time: Instant) {
        sleep_until(self.at(time)).await;
    }

    /// Sleeps until `time`, more exactly than tokio's timer can. A thread of tokio's blocking pool
    /// sleeps for the last part.
    async fn sleep_exactly_until(self, time: Instant) {
        let end = self.at(time);
        if time.duration_since(self.now()) > TIMER_STEPS {
            sleep_until(end - TIMER_STEPS).await;
        }
        let rest = time.duration_since(self.now());
        drop(spawn_blocking(move || std::thread::sleep(rest)).await);
        // A paused clock has not moved.
        if self.now() < time {
            sleep_until(end).await;
        }
    }

    fn at(self, time: Instant) -> ::tokio::time::Instant {
        self.0 + time.duration_since(Instant::ZERO)
    }
}

pub(super) trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Duplex for T {}

pub(super) enum Port {
    Serial(SerialStream, SerialSettings),
    Tcp(TcpStream),
    Udp(UdpSocket, SocketAddr),
    Stream(Box<dyn Duplex>),
    #[cfg(feature = "sim")]
    Simulator(Box<dyn gaugewire_common::sim::Simulate + Send>),
}

impl Port {
    pub(super) async fn open(endpoint: &Endpoint) -> io::Result<Self> {
        Ok(match endpoint.place() {
            Place::Serial(name) => {
                let line = endpoint.required_line(name).map_err(io::Error::other)?;
                let port = serial::open(name, line, |it| SerialStream::open(&it), |port| port)?;
                Self::Serial(port, line)
            }
            Place::Tcp(address) => {
                let stream =
                    timeout(endpoint.connect_timeout(), TcpStream::connect(address)).await??;
                socket::tune(&SockRef::from(&stream))?;
                Self::Tcp(stream)
            }
            Place::Udp(address) => {
                let (peer, local) = socket::udp_pair(lookup_host(address).await?)?;
                Self::Udp(UdpSocket::bind(local).await?, peer)
            }
        })
    }

    pub(super) fn abort(self) {
        if let Self::Tcp(stream) = &self {
            socket::abort(&SockRef::from(stream));
        }
    }

    pub(super) async fn send(&mut self, clock: Clock, bytes: &[u8]) -> io::Result<()> {
        timeout(WRITE_TIMEOUT, self.write(clock, bytes)).await?
    }

    #[cfg_attr(
        not(feature = "sim"),
        expect(unused_variables, reason = "only a simulator needs it")
    )]
    async fn write(&mut self, clock: Clock, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Serial(port, line) => {
                serial::set_sending(port, *line, true)?;
                AsyncWriteExt::write_all(port, bytes).await?;
                if let Some(rate) = line.rate().filter(|_| serial::turns_round(*line)) {
                    // Sleep for most of the transmission, so that the blocking flush only waits for
                    // its very end.
                    sleep(rate.time_for(bytes.len()).saturating_sub(rate.silence())).await;
                    Write::flush(port)?;
                }
                serial::set_sending(port, *line, false)
            }
            Self::Tcp(stream) => stream.write_all(bytes).await,
            Self::Udp(socket, peer) => socket.send_to(bytes, *peer).await.map(drop),
            Self::Stream(stream) => {
                stream.write_all(bytes).await?;
                stream.flush().await
            }
            #[cfg(feature = "sim")]
            Self::Simulator(simulator) => {
                simulator.handle_input(clock.now(), bytes);
                Ok(())
            }
        }
    }

    /// The length of the next bytes, or 0 if none have come by `deadline`.
    pub(super) async fn receive(
        &mut self,
        clock: Clock,
        deadline: Instant,
        buf: &mut [u8],
    ) -> io::Result<usize> {
        if clock.now() < deadline && matches!(self, Self::Serial(..)) {
            let (read, end) = (self.read(clock, buf), clock.sleep_exactly_until(deadline));
            return match select(pin!(read), pin!(end)).await {
                Either::Left((read, _)) => read,
                Either::Right(_) => Ok(0),
            };
        }
        if clock.now() < deadline {
            let read = timeout_at(clock.at(deadline), self.read(clock, buf)).await;
            return read.unwrap_or(Ok(0));
        }
        if let Self::Tcp(stream) = self {
            // Read from the operating system directly, since the runtime may not have noticed a
            // close yet.
            return socket::stream_bytes((&*SockRef::from(&*stream)).read(buf));
        }
        // Yield first, so that the runtime can notice any bytes that have arrived.
        ::tokio::task::yield_now().await;
        let read = ::tokio::task::unconstrained(self.read(clock, buf));
        futures_util::FutureExt::now_or_never(read).unwrap_or(Ok(0))
    }

    #[cfg_attr(
        not(feature = "sim"),
        expect(unused_variables, reason = "only a simulator needs it")
    )]
    async fn read(&mut self, clock: Clock, buf: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Serial(port, _) => socket::stream_bytes(AsyncReadExt::read(port, buf).await),
            Self::Tcp(stream) => socket::stream_bytes(stream.read(buf).await),
            Self::Udp(socket, peer) => socket::datagram_from(*peer, socket.recv_from(buf).await),
            Self::Stream(stream) => socket::stream_bytes(stream.read(buf).await),
            #[cfg(feature = "sim")]
            Self::Simulator(simulator) => loop {
                if let Some(mut bytes) = simulator.poll_transmit(clock.now()) {
                    return Read::read(&mut bytes, buf);
                }
                match simulator.poll_timeout() {
                    Some(due) => clock.sleep_until(due).await,
                    None => std::future::pending().await,
                }
            },
        }
    }
}
