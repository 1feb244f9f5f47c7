//! Sans-IO codec, clients and simulator for the Pavone Sistemi UWT 600 load-cell transmitter.
#![no_std]
