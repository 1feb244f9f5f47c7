//! The instrument's side: a simulated [`Instrument`], and a Modbus server in front of it.

mod actions;
mod curve;
mod habits;
mod instrument;
mod port;
mod weigher;

use gaugewire_common::modbus::{Exception, Framing, Registers, Server, Span, Store};
use gaugewire_common::sim::Simulate;
use gaugewire_common::{Decimal, Instant, ValueError};

pub use habits::Habits;
pub use instrument::Instrument;

use crate::shared_memory::Port;
use crate::{Address, Channel, Settings};

/// An [`Instrument`] behind one of its Modbus ports. Drive it through [`Simulate`].
///
/// The port is that of the settings' layout, or else Ethernet for TCP and serial 2 for RTU.
#[derive(Debug, Clone)]
pub struct Simulator {
    server: Server,
    address: Address,
    registers: PortRegisters,
}

#[derive(Debug, Clone)]
struct PortRegisters {
    instrument: Instrument,
    port: Port,
}

impl Simulator {
    /// A new [`Instrument`] that answers at `address`.
    pub fn new(address: Address, settings: Settings) -> Self {
        let usual = if settings.framing() == Framing::Tcp { Port::Ethernet } else { Port::Serial2 };
        let port = settings.layout().map_or(usual, |layout| layout.port);
        let mut instrument = Instrument::new();
        instrument.set_up_port(port, settings);
        let registers = PortRegisters { instrument, port };
        Self { server: Server::new(settings.framing()), address, registers }
    }

    /// The instrument.
    pub fn instrument(&self) -> &Instrument {
        &self.registers.instrument
    }

    /// The instrument, to change its world, give it faults, or use its other ports.
    pub fn instrument_mut(&mut self) -> &mut Instrument {
        &mut self.registers.instrument
    }

    /// See [`Instrument::set_load`].
    ///
    /// # Errors
    ///
    /// If the load is out of range.
    pub fn set_load(&mut self, channel: Channel, load: Decimal) -> Result<(), ValueError> {
        self.instrument_mut().set_load(channel, load)
    }

    /// See [`Instrument::commands_run`].
    pub fn commands_run(&self) -> u32 {
        self.instrument().commands_run()
    }
}

impl Store for PortRegisters {
    fn read(&mut self, now: Instant, span: Span, values: &mut [u8]) -> Result<(), Exception> {
        let image = self.instrument.input(now, self.port);
        let start = 2 * usize::from(span.start());
        let bytes = image.get(start..start + span.byte_len());
        let bytes = bytes.ok_or(Exception::IllegalDataAddress)?;
        values.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = *byte);
        Ok(())
    }

    fn write(&mut self, now: Instant, start: u16, values: Registers<'_>) -> Result<(), Exception> {
        let offset = 2 * usize::from(start);
        let written = self.instrument.write_output(now, self.port, offset, values.as_bytes());
        written.map_err(|_| Exception::IllegalDataAddress)
    }
}

impl Simulate for Simulator {
    fn handle_input(&mut self, now: Instant, bytes: &[u8]) {
        self.server.handle_input(now, bytes, self.address.into(), &mut self.registers);
    }

    fn poll_transmit(&mut self, now: Instant) -> Option<&[u8]> {
        self.server.poll_transmit(now)
    }

    fn poll_timeout(&self) -> Option<Instant> {
        self.server.poll_timeout()
    }

    fn reconnect(&mut self) {
        self.server.reset();
    }

    fn restart(&mut self, now: Instant) {
        self.server.reset();
        self.instrument_mut().restart(now);
    }
}
