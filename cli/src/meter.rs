//! The libraries' clients behind one interface, for `read` and `scan`.

use std::time::Duration;

use gaugewire_common::{Decode, Event, Failure, LinkError, Readings, Source, Transact};
use serde::Serialize;

use crate::error::Result;
use crate::output::Record;
use crate::session::Session;

/// Takes the main measurements of the instruments on one link.
pub trait Meter {
    /// Takes one set of measurements.
    fn measure(&mut self, session: &mut Session, address: u8) -> Result<Record>;

    /// Finds out with the quickest read, whose reply names its sender, whether `address` answers.
    fn probe(&mut self, session: &mut Session, address: u8) -> Result {
        self.measure(session, address).map(drop)
    }

    /// Whether instruments on the link are told apart by address, and not by the endpoint alone.
    fn has_addresses(&self) -> bool {
        !self.only_listens()
    }

    /// Whether the instrument sends by itself, so that there are no addresses and no interval.
    fn only_listens(&self) -> bool {
        false
    }
}

/// Polls with the `measurement` of `client`, which `select` points at an address.
pub fn polling<C>(client: C, select: fn(&mut C, u8) -> Result) -> Box<dyn Meter>
where
    C: Transact<Reply: Serialize> + 'static,
{
    Box::new(Polling { client, select })
}

struct Polling<C> {
    client: C,
    select: fn(&mut C, u8) -> Result,
}

impl<C: Transact<Reply: Serialize>> Meter for Polling<C> {
    fn measure(&mut self, session: &mut Session, address: u8) -> Result<Record> {
        (self.select)(&mut self.client, address)?;
        let command = self.client.measurement();
        Record::of(&session.transact(&mut self.client, command)?)
    }
}

/// Sends nothing, and waits for the next message of `decoder`: for `timeout`, unless the user has
/// given another.
pub fn listening<D>(decoder: D, timeout: Duration) -> Box<dyn Meter>
where
    D: Decode<Message: Serialize + Readings> + 'static,
{
    Box::new(Listening { decoder, timeout, unread: Vec::new(), joined: false })
}

struct Listening<D> {
    decoder: D,
    timeout: Duration,
    unread: Vec<u8>,
    /// Whether a whole message has come. What precedes the first is the tail of another, not a gap.
    joined: bool,
}

impl<D: Decode<Message: Serialize + Readings>> Meter for Listening<D> {
    fn measure(&mut self, session: &mut Session, _address: u8) -> Result<Record> {
        let deadline = session.now()? + session.timeout().unwrap_or(self.timeout);
        loop {
            let mut rest = self.unread.as_slice();
            let event = self.decoder.decode(Source::Instrument, &mut rest);
            self.unread.drain(..self.unread.len() - rest.len());
            let error = match event {
                Some(Event::Message(message, _)) => {
                    self.joined = true;
                    return Record::of(&message);
                }
                Some(Event::Damage(damage)) if self.joined => LinkError::Damaged(damage.cause()),
                Some(_) => continue,
                None if session.now()? < deadline => {
                    self.unread = session.receive(deadline)?;
                    continue;
                }
                None => {
                    let damage =
                        self.decoder.finish().filter_map(|event| event.into_result()?.err());
                    damage
                        .last()
                        .map_or(LinkError::NoReply, |damage| LinkError::Damaged(damage.cause()))
                }
            };
            return Err(session.diagnose_listening(Failure::<&str>::Link(error).into()));
        }
    }

    fn only_listens(&self) -> bool {
        true
    }
}
