//! The UWT 600's decoders, on every link.
#![no_main]

use gaugewire_fuzz::{decoder, links};

libfuzzer_sys::fuzz_target!(|data: &[u8]| decoder(links::uwt600, data));
