//! What a host asks, and how it ends. These are the same on every link.

use core::fmt;

use gaugewire_common::modbus::Exception;
use gaugewire_common::{Reading, Readings};

use crate::enip::{FrameStatus, Status};
use crate::shared_memory::Dwords;
use crate::{Action, ByteOrder, Channel, CommandFlags, Data, InputFrame, InputImage, Query};

plain_types! {
    /// One job for a [`Client`](crate::Client) or a [`Handshake`](crate::Handshake).
    #[non_exhaustive]
    pub enum Command {
        /// Selects a query unless it is on show, and gives [`Reply::Frame`]. Safe to repeat.
        Read(Query),
        /// Runs an action at most once, waits for its end, and gives [`Reply::Done`].
        Run(Action),
        /// Gives the whole input image as it stands, as [`Reply::Image`]. It writes nothing, so it
        /// cannot check the byte order.
        ReadImage,
        /// Fills the port's write window, and gives [`Reply::Done`]. The settings need a layout.
        WriteWindow(Dwords),
    }

    /// The good end of a [`Command`].
    #[non_exhaustive]
    pub enum Reply {
        /// The frame that shows the query.
        Frame(InputFrame),
        /// The input image.
        Image(InputImage),
        /// The action has run to its end, or the window is written.
        Done,
    }
}

impl From<Query> for Command {
    fn from(query: Query) -> Self {
        Self::Read(query)
    }
}

impl From<Action> for Command {
    fn from(action: Action) -> Self {
        Self::Run(action)
    }
}

impl Reply {
    /// The data of the PGM frame, if the reply has one.
    #[inline]
    pub fn data(&self) -> Option<Data> {
        match self {
            Self::Frame(frame) => Some(frame.data),
            Self::Image(image) => image.frame.map(|frame| frame.data),
            Self::Done => None,
        }
    }
}

impl Readings for Reply {
    #[inline]
    fn readings(&self) -> impl Iterator<Item = Reading> {
        let shared = if let Self::Image(image) = self { image.shared.as_ref() } else { None };
        let data = self.data();
        let own = (0..3).map_while(move |index| data.as_ref()?.reading(index));
        own.chain(shared.into_iter().flat_map(Readings::readings))
    }
}

/// Why the instrument did not carry out a [`Command`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Refusal {
    /// The template shows this byte order, which is not that of the settings.
    #[error("the instrument's byte order is {0}")]
    ByteOrder(ByteOrder),
    /// The firmware does not have the CCMD.
    #[error("the instrument does not know this CCMD")]
    InvalidQuery,
    /// The firmware does not have the ACMD.
    #[error("the instrument does not know this ACMD")]
    InvalidAction,
    /// ACMD ERR was set, and no channel's error bit.
    #[error("the instrument rejects a value, or is not in a state for this command")]
    Rejected,
    /// The channel's error bit was set. The reasons are from its control flags, and are empty if
    /// those gave none or could not be read.
    #[error("channel {} did not carry out the command{}", .0, Because(*.1))]
    Channel(Channel, CommandFlags),
    /// As [`Channel`](Self::Channel), for an action on both: the other channel's part may be done.
    #[error("channel {} did not carry out its part{}; the other channel may have", .0, Because(*.1))]
    Partial(Channel, CommandFlags),
    /// The channel stayed busy with something else, so the action was not sent.
    #[error("channel {0} stays busy, so the command was not sent")]
    Busy(Channel),
    /// The lock command was acknowledged, but the channel's status does not show it.
    #[error("channel {0}'s lock did not change")]
    LockUnchanged(Channel),
    /// The Modbus request was declined.
    #[error("Modbus exception: {0}")]
    Exception(Exception),
    /// The CIP request was declined.
    #[error("CIP {0}")]
    Cip(Status),
    /// The EtherNet/IP frame was not taken.
    #[error("EtherNet/IP status: {0}")]
    Encapsulation(FrameStatus),
}

struct Because(CommandFlags);

impl fmt::Display for Because {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { Ok(()) } else { write!(f, " ({})", self.0) }
    }
}
