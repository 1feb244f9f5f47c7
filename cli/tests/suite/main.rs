//! Tests of the built binary, on loopback and pseudo-terminals.
#![cfg(test)]

mod bextra;
mod dda;
mod harness;
mod usage;
