//! Tests of the Alfa 2712 crate.
#![cfg(test)]

mod actions;
mod bench;
mod calibration;
mod enip;
mod frames;
mod handshake;
mod line_faults;
mod properties;
mod queries;
mod replies;
mod shared_memory;
mod simulator;
mod stored;
