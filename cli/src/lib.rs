//! The inside of the `gaugewire` command. It is a library only so that tests and fuzz targets can
//! reach it, and has no stable interface.
#![doc(hidden)]

pub mod arguments;
pub mod capture;
pub mod device;
pub mod error;
mod hint;
pub mod input;
mod interrupt;
pub mod listen;
pub mod meter;
pub mod options;
pub mod output;
pub mod port;
pub mod report;
pub mod session;
pub mod verb;

use std::process::ExitCode;

/// Runs the command line that the process was given.
pub fn run() -> ExitCode {
    arguments::dispatch(&arguments::command().get_matches())
}
