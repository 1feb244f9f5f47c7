//! Tests of the built binary, on loopback and pseudo-terminals.
#![cfg(test)]

mod harness;
mod usage;
