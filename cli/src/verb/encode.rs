//! `encode`: a command's frame, as hex.

use crate::device::Device;
use crate::error::Result;
use crate::options::{AddressOption, JsonOption};
use crate::output::Output;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    address: AddressOption,
    #[command(flatten)]
    json: JsonOption,
}

impl Arguments {
    pub(super) fn run<D: Device>(
        self,
        device: &D,
        command: D::Command,
        output: &mut Output,
    ) -> Result {
        device.encode(self.address.one_or(D::DEFAULT_ADDRESS)?, command, output)
    }
}
