//! The inside of the `gaugewire` command. It is a library only so that tests and fuzz targets can
//! reach it, and has no stable interface.
#![doc(hidden)]

pub mod input;
