//! How a device takes its traffic out of a capture.

use super::{Claim, Datagram, Ends, Frame};
use crate::device::Device;
use crate::error::{Error, Result};
use crate::listen::Listen;
use crate::report::Report;

/// A device's view of the network. One tap sees the whole capture, so it keeps instruments apart by
/// their addresses. What it reports is printed with the time and addresses of the packet at hand.
pub trait Tap {
    /// The TCP port on which this link is usually served. Connections to it are decoded whatever
    /// they hold, and others only if they begin with good messages.
    fn usual_port(&self) -> Option<u16> {
        None
    }

    /// A new listener for the two byte streams of a TCP connection; `None` to pass it over.
    fn connection(&mut self, _ends: Ends) -> Result<Option<Box<dyn Listen>>> {
        Ok(None)
    }

    /// Takes a whole frame that is not IP.
    fn frame(&mut self, _frame: &Frame<'_>, _report: &mut Report<'_>) -> Result<Claim> {
        Ok(Claim::Passed)
    }

    /// Takes a whole UDP datagram.
    fn datagram(&mut self, _datagram: &Datagram<'_>, _report: &mut Report<'_>) -> Result<Claim> {
        Ok(Claim::Passed)
    }

    /// Ends the capture.
    fn finish(&mut self, _report: &mut Report<'_>) -> Result {
        Ok(())
    }
}

/// The tap of a link that is a byte stream: each TCP connection gets a listener from `device`.
pub fn streams<D: Device>(device: &D) -> Result<Box<dyn Tap>> {
    if !device.listener()?.is_stream() {
        return Err(Error::usage(
            "the input is a packet capture, and this link is not carried over TCP",
        )
        .hint("choose another --link"));
    }
    Ok(Box::new(Streams(device.clone())))
}

struct Streams<D>(D);

impl<D: Device> Tap for Streams<D> {
    fn connection(&mut self, _: Ends) -> Result<Option<Box<dyn Listen>>> {
        self.0.listener().map(Some)
    }
}
