//! The command line's reader of text.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| gaugewire_fuzz::text(data));
