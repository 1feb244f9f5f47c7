//! What the Gaugewire instrument crates share.
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod source;

pub use source::Source;
