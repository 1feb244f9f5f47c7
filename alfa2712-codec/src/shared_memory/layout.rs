//! What a host has to know to read its port's windows.

use super::{Lists, Port, Windows};
use crate::Action;

plain_types! {
    /// One port's view of the shared memory. The images do not carry it, so it is a
    /// [setting](crate::Settings::with_layout), and has to match the instrument's. A client follows
    /// its own changes to it; a decoder follows none.
    pub struct Layout {
        /// The port to which the host is connected.
        pub port: Port,
        /// Its windows.
        pub windows: Windows,
        /// The published queries.
        pub lists: Lists,
    }
}

impl Layout {
    /// The layout once `action` has run.
    pub(crate) fn after(mut self, action: &Action) -> Self {
        self.lists.apply(action);
        if let Action::SetWindows { port, windows } = *action
            && port == self.port
        {
            self.windows = windows;
        }
        self
    }
}
