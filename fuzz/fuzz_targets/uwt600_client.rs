//! The UWT 600's clients, on every link.
#![no_main]

use gaugewire_fuzz::{client, links};

libfuzzer_sys::fuzz_target!(|data: &[u8]| client(links::uwt600, data));
