//! For those who have a Modbus stack already: `tokio-modbus` moves the registers, and this crate
//! gives them their meaning.

use std::error::Error;

use alfa2712_codec::prelude::*;
use alfa2712_codec::{Address, Framing, InputImage, Settings, Simulator};
use gaugewire_link::sim::Server;
use tokio_modbus::prelude::{Reader, Slave, tcp};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let (address, settings) = (Address::FACTORY, Settings::new().with_framing(Framing::Tcp));
    let server = Server::loopback(Simulator::new(address, settings))?;
    let instrument = server.socket_address().ok_or("no socket")?;

    let mut modbus = tcp::connect_slave(instrument, Slave(address.get())).await?;
    let count = u16::try_from(settings.input_len() / 2)?;
    let registers = modbus.read_holding_registers(0, count).await??;

    // An image is the registers' bytes as they were on the wire: each register high byte first.
    // To run commands, pass the same bytes to a `Handshake`, and write its `output` to register 0.
    let bytes: Vec<u8> = registers.iter().flat_map(|register| register.to_be_bytes()).collect();
    for reading in InputImage::decode(settings, &bytes)?.readings() {
        println!("{reading}");
    }
    Ok(())
}
