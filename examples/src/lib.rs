//! Stands a simulator where the examples would have an instrument.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

use gaugewire_common::prelude::*;

/// The longest that a read of a served link may block, so that timed replies go out on time.
pub const TICK: Duration = Duration::from_millis(2);

/// Answers on `link`, whose reads time out after [`TICK`], until it is closed.
///
/// # Errors
///
/// If the link fails.
pub fn serve(mut simulator: impl Simulate, mut link: impl Read + Write) -> io::Result<()> {
    let start = std::time::Instant::now();
    let now = || Instant::ZERO + start.elapsed();
    let mut buf = [0; 256];
    loop {
        while let Some(reply) = simulator.poll_transmit(now()) {
            link.write_all(reply)?;
        }
        match link.read(&mut buf) {
            Ok(0) => return Ok(()),
            Ok(len) => simulator.handle_input(now(), buf.get(..len).unwrap_or_default()),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock) => {}
            Err(error) => return Err(error),
        }
    }
}

/// Serves one connection on loopback, in a thread, and returns where.
///
/// # Errors
///
/// If no port can be bound.
pub fn serve_on_loopback(simulator: impl Simulate + Send + 'static) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    std::thread::spawn(move || {
        let (stream, _) = listener.accept()?;
        stream.set_read_timeout(Some(TICK))?;
        serve(simulator, stream)
    });
    Ok(address)
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
