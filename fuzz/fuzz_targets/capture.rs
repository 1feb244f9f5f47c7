//! The command line's reader of packet captures.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| gaugewire_fuzz::capture(data));
