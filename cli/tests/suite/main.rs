//! Tests of the built binary, on loopback and pseudo-terminals.
#![cfg(test)]

mod alfa2712;
mod bextra;
mod dda;
mod diagnosis;
mod docs;
mod forms;
mod harness;
mod logging;
mod profinet;
mod rsg45;
mod usage;
mod uwt600;
