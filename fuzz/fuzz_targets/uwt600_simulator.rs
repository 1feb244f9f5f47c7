//! The UWT 600's simulators, on every link.
#![no_main]

use gaugewire_fuzz::{links, simulator};

libfuzzer_sys::fuzz_target!(|data: &[u8]| simulator(links::uwt600, data));
