//! Tests of the built binary, on loopback and pseudo-terminals.
#![cfg(test)]

mod alfa2712;
mod bextra;
mod dda;
mod harness;
mod profinet;
mod rsg45;
mod usage;
mod uwt600;
