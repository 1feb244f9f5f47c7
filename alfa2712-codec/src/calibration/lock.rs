//! What guards a calibration: its lock and its backups (§8.23, §8.26).

use core::fmt;

plain_types! {
    /// The number that a lock or unlock must carry. The instrument hands it out with CCMD 0x70, so
    /// it guards against accidents and is no secret.
    #[doc(alias = "senha")]
    pub struct Password(pub u32);
}

impl fmt::Display for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

gaugewire_common::code_table! {
    /// What is to become of one channel's lock.
    #[derive(Default)]
    pub enum LockOrder: u16, "lock order" {
        /// Nothing.
        #[default]
        Keep = 0 => "keep",
        /// Open the calibration for editing.
        Unlock = 1 => "unlock",
        /// Put the edited calibration in use, and back it up.
        Lock = 2 => "lock",
    }
}

gaugewire_common::code_table! {
    /// Which of a channel's stored calibrations becomes the pending one.
    #[derive(Default)]
    pub enum Backup: u32, "backup" {
        /// None.
        #[default]
        Keep = 0 => "keep",
        /// Backup 1.
        First = 1 => "1",
        /// Backup 2.
        Second = 2 => "2",
        /// Backup 3.
        Third = 3 => "3",
    }
}
