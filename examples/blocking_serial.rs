//! A blocking loop on a serial port. The same `transact` drives every client of every crate.
//!
//! `cargo run --example blocking_serial -- /dev/ttyUSB0` reads a DDA gauge at the factory address.
//! With no argument, a simulated gauge answers on a pseudo-terminal.

use std::error::Error;
use std::io::{self, ErrorKind};

use dda_proto::prelude::*;
use dda_proto::{Address, Client, Settings};
use serialport::{Parity, SerialPort};

struct Line {
    port: Box<dyn SerialPort>,
    opened: std::time::Instant,
}

impl Line {
    fn now(&self) -> Instant {
        Instant::ZERO + self.opened.elapsed()
    }

    fn transact<C: Transact>(
        &mut self,
        client: &mut C,
        command: C::Command,
    ) -> io::Result<Outcome<C::Reply, C::Refusal>> {
        client.submit(command).map_err(io::Error::other)?;
        let mut buf = [0; 256];
        loop {
            if let Some(request) = client.poll_transmit(self.now()) {
                self.port.write_all(request)?;
            }
            let deadline = client.poll_timeout().unwrap_or(Instant::ZERO);
            self.port.set_timeout(deadline.duration_since(self.now()))?;
            match self.port.read(&mut buf) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(len) => client.handle_input(self.now(), buf.get(..len).unwrap_or_default()),
                Err(error) if error.kind() == ErrorKind::TimedOut => {
                    client.handle_timeout(self.now());
                }
                Err(error) => return Err(error),
            }
            if let Some(outcome) = client.poll_event() {
                return Ok(outcome);
            }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let port = match std::env::args().nth(1) {
        Some(name) => serialport::new(name, 4800).parity(Parity::Even).open()?,
        None => simulated_gauge()?,
    };
    let mut line = Line { port, opened: std::time::Instant::now() };
    let mut client = Client::new(Address::FACTORY, Settings::new());

    let command = client.measurement();
    for reading in line.transact(&mut client, command)??.readings() {
        println!("{reading}");
    }
    Ok(())
}

#[cfg(unix)]
fn simulated_gauge() -> Result<Box<dyn SerialPort>, Box<dyn Error>> {
    let (mut gauge_end, host_end) = serialport::TTYPort::pair()?;
    gauge_end.set_timeout(gaugewire_examples::TICK)?;
    let gauge = dda_proto::Simulator::new(Address::FACTORY, Settings::new());
    std::thread::spawn(move || gaugewire_examples::serve(gauge, gauge_end));
    Ok(Box::new(host_end))
}

#[cfg(not(unix))]
fn simulated_gauge() -> Result<Box<dyn SerialPort>, Box<dyn Error>> {
    Err("this system has no pseudo-terminals: name a serial port".into())
}
