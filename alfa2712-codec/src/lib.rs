//! Sans-IO codec, client and simulator for the Alfa Instrumentos 2712 weighing transmitter.
#![no_std]

pub mod enip;
