//! What a host asks, and how it ends. These are the same on every link.

use gaugewire_common::{Reading, Readings};

use crate::shared_memory::{Dwords, Port};
use crate::{Action, Change, Data, FrameModel, InputFrame, InputImage, Query};

plain_types! {
    /// One job for a [`Client`](crate::Client) or a [`Handshake`](crate::Handshake).
    #[non_exhaustive]
    pub enum Command {
        /// Selects a query unless the instrument already shows it, and gives [`Reply::Frame`]. Safe
        /// to repeat.
        Read(Query),
        /// Runs an action at most once, waits for its effect, and gives [`Reply::Done`].
        Run(Action),
        /// Gives the whole input image as it stands, as [`Reply::Image`]. It writes nothing, so it
        /// can check neither the byte order nor the layout. [`ReadWindow`](Self::ReadWindow) does.
        ReadImage,
        /// Fills the port's write window, reads it back on a PGM port, and gives [`Reply::Done`].
        /// The settings need a layout.
        WriteWindow(Dwords),
        /// As [`Run`](Self::Run), for an action that depends on what the instrument holds.
        Change(Change),
        /// As [`ReadImage`](Self::ReadImage), once the byte order is beyond doubt. It asks for the
        /// template, which is a write, only if the weights that are shown do not prove the order.
        ReadCheckedImage,
        /// Gives the whole input image of the port to which the host is connected, as
        /// [`Reply::Image`], with the layout that the instrument itself has.
        ///
        /// The first time, after any failure and every 10 s, it reads the port's windows and the
        /// lists, and selects the net weights. In between it is one read, so a change that another
        /// host makes can go unnoticed for 10 s. The EtherNet/IP client of a port with a write
        /// window does not ask again until a failure, since asking writes that window.
        ///
        /// If the client was made with a layout, everything in it must match the instrument. That
        /// layout need not list all of the instrument's entries and windows.
        ReadWindow(Port),
    }

    /// The [`Command`]s of a [`ReadOnly`](gaugewire_common::ReadOnly) client. None changes a weight or
    /// a setting, but selecting a query is a write, unless the settings
    /// [forbid it](crate::Settings::without_writes).
    #[non_exhaustive]
    pub enum ReadCommand {
        /// [`Command::Read`].
        Query(Query),
        /// [`Command::ReadImage`].
        Image,
        /// [`Command::ReadCheckedImage`].
        CheckedImage,
        /// [`Command::ReadWindow`].
        Window(Port),
    }

    /// The good end of a [`Command`].
    #[non_exhaustive]
    pub enum Reply {
        /// The frame that shows the query.
        Frame(InputFrame),
        /// The input image.
        Image(InputImage),
        /// The action has run to its end, or the window is written. The client's `effect` tells
        /// whether that was seen, or the instrument has no way to show it.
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

impl From<Change> for Command {
    fn from(change: Change) -> Self {
        Self::Change(change)
    }
}

impl From<ReadCommand> for Command {
    fn from(command: ReadCommand) -> Self {
        match command {
            ReadCommand::Query(query) => Self::Read(query),
            ReadCommand::Image => Self::ReadImage,
            ReadCommand::CheckedImage => Self::ReadCheckedImage,
            ReadCommand::Window(port) => Self::ReadWindow(port),
        }
    }
}

impl From<Query> for ReadCommand {
    fn from(query: Query) -> Self {
        Self::Query(query)
    }
}

impl ReadCommand {
    /// The net weights, or a FIXED port's image.
    pub(crate) const fn measurement(model: FrameModel) -> Self {
        match model {
            FrameModel::Pgm => Self::Query(Query::NET),
            FrameModel::Fixed => Self::Image,
        }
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
