//! Reads and tares an Alfa 2712 on Modbus TCP, under tokio.
//!
//! `cargo run --example first_read_tokio -- tcp://HOST:502` tares a real scale. With no argument, a
//! simulator answers on loopback.

use alfa2712_codec::{Action, Address, Channel, Client, Framing, Settings, Simulator, prelude::*};
use gaugewire_link::{Error, sim::Server, tokio::Link};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let (address, settings) = (Address::FACTORY, Settings::new().with_framing(Framing::Tcp));
    let server = Server::loopback(Simulator::new(address, settings))?;
    let endpoint = std::env::args().nth(1).unwrap_or(server.endpoint().to_string());
    let (mut link, mut scale) = (Link::open(endpoint).await?, Client::new(address, settings));
    link.measure(&mut scale).await?.readings().for_each(|reading| println!("{reading}"));
    link.run(&mut scale, Action::tare(Channel::One)).await?;
    Ok(())
}
