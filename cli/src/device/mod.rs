//! The instruments. Each is one module that implements [`Device`], and one line in [`ALL`].

mod alfa2712;
mod bextra;
mod bus;
mod dda;
mod rsg45;
mod uwt600;

use std::ops::RangeInclusive;

use clap::{ArgMatches, Command};
use gaugewire_common::ValueError;
use gaugewire_common::sim::Simulate;

pub use self::bus::bus;
use crate::capture::{self, Tap, Whereabouts};
use crate::error::Result;
use crate::listen::Listen;
use crate::meter::Meter;
use crate::output::Output;
use crate::port::LineSettings;
use crate::session::Session;
use crate::verb::{self, Verb};

/// Every instrument, in the order of the help.
pub const ALL: &[Entry] = &[
    Entry::of::<alfa2712::Alfa2712>(),
    Entry::of::<bextra::Bextra>(),
    Entry::of::<dda::Dda>(),
    Entry::of::<uwt600::Uwt600>(),
    Entry::of::<rsg45::Rsg45>(),
];

/// The [`Device::ADDRESSES`] of an instrument that has neither an address nor a serial line.
const NO_ADDRESSES: RangeInclusive<u8> = RangeInclusive::new(1, 0);

/// An instrument as the verbs see it. The implementing type holds the device's own options, such as
/// `--link`; none of them may be required, since they may stand anywhere after DEVICE.
///
/// Addresses are numbers as set on the instrument. Turn them into the library's `Address` with `?`,
/// which makes one out of range a usage error.
pub trait Device: clap::Args + Clone + 'static {
    /// The word for DEVICE.
    const NAME: &'static str;

    /// Maker, model and kind, in one line.
    const ABOUT: &'static str;

    /// The serial settings when none are given.
    const LINE: LineSettings;

    /// The address when none is given.
    const DEFAULT_ADDRESS: u8;

    /// The addresses that `scan` tries when none are given.
    const ADDRESSES: RangeInclusive<u8>;

    /// Sets of options, such as `""` and `"--link tcp"`, under which `decode` tries bytes that do
    /// not fit what the user chose, to suggest them. List only those that other bytes seldom fit.
    const VARIANTS: &'static [&'static str];

    /// What `encode` and `send` take as COMMAND.
    type Command: clap::Subcommand;

    /// Fails if the link has no such address.
    fn check_address(&self, address: u8) -> Result {
        let (first, last) = Self::ADDRESSES.into_inner();
        if Self::ADDRESSES.contains(&address) || Self::ADDRESSES.is_empty() {
            return Ok(());
        }
        Err(ValueError::out_of_range("address", first.into(), last.into(), address.into()).into())
    }

    /// The same link in each byte order, with the option that selects it.
    fn byte_orders(&self) -> Vec<(String, Self)> {
        Vec::new()
    }

    /// For `decode`: see [`listen::stream`](crate::listen::stream) and
    /// [`listen::records`](crate::listen::records).
    fn listener(&self) -> Result<Box<dyn Listen>>;

    /// For `decode` of a packet capture, in which the user may have said where the `instrument` is.
    /// By default each TCP connection gets a [`listener`](Self::listener).
    fn tap(&self, _instrument: Whereabouts) -> Result<Box<dyn Tap>> {
        capture::streams(self)
    }

    /// For `encode`: prints each frame of `command` with [`Output::frame`].
    fn encode(&self, address: u8, command: Self::Command, output: &mut Output) -> Result;

    /// For `read` and `scan`: see [`meter::polling`](crate::meter::polling) and
    /// [`meter::listening`](crate::meter::listening). It is made anew after a lost connection.
    fn meter(&self, session: &Session) -> Result<Box<dyn Meter>>;

    /// For `send`: checks `command`, calls [`Session::confirm`] if it calibrates, changes an address
    /// or line setting, writes EEPROM or starts a process, runs it with [`Session::transact`], and
    /// prints the result with [`Output::reply`].
    fn send(
        &self,
        address: u8,
        command: Self::Command,
        session: &mut Session,
        output: &mut Output,
    ) -> Result;

    /// For `sim`, and for the endpoint `sim`: the instruments at `addresses` on one link, which
    /// `bus` joins. A link that is no byte stream returns a usage error that says so.
    fn simulator(&self, addresses: &[u8]) -> Result<Box<dyn Simulate>>;
}

/// A [`Device`] without its type.
#[derive(Debug)]
pub struct Entry {
    /// The word for DEVICE.
    pub name: &'static str,
    pub(crate) variants: &'static [&'static str],
    pub(crate) arguments: fn(Verb) -> Command,
    pub(crate) run: fn(Verb, &ArgMatches, &mut Output) -> Result,
    /// The listener for a set of options.
    pub listener: fn(&str) -> Result<Box<dyn Listen>>,
    /// The tap for a set of options.
    pub tap: fn(&str) -> Result<Box<dyn Tap>>,
}

impl Entry {
    /// The entry for `D`.
    pub const fn of<D: Device>() -> Self {
        Self {
            name: D::NAME,
            variants: D::VARIANTS,
            arguments: verb::arguments::<D>,
            run: verb::run::<D>,
            listener: |options| with_options::<D>(options)?.listener(),
            tap: |options| with_options::<D>(options)?.tap(Whereabouts::default()),
        }
    }
}

fn with_options<D: Device>(options: &str) -> Result<D> {
    let command = D::augment_args(Command::new(D::NAME).no_binary_name(true));
    Ok(D::from_arg_matches(&command.try_get_matches_from(options.split_whitespace())?)?)
}
