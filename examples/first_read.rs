//! Reads and tares an Alfa 2712 on Modbus TCP.
//!
//! `cargo run --example first_read -- tcp://HOST:502` tares a real scale. With no argument, a
//! simulator answers on loopback.

use alfa2712_codec::{Action, Address, Channel, Client, Framing, Settings, Simulator, prelude::*};
use gaugewire_link::{Error, Link, sim::Server};

fn main() -> Result<(), Error> {
    let (address, settings) = (Address::FACTORY, Settings::new().with_framing(Framing::Tcp));
    let server = Server::loopback(Simulator::new(address, settings))?;
    let mut link = Link::open(std::env::args().nth(1).unwrap_or(server.endpoint().to_string()))?;
    let mut scale = Client::new(address, settings);
    link.measure(&mut scale)?.readings().for_each(|reading| println!("{reading}"));
    link.run(&mut scale, Action::tare(Channel::One))?;
    Ok(())
}
