//! The examples stand beside this folder. This library only lets `cargo test` compile and run the
//! Rust code of the documentation.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../../docs/link.md")]
struct Link;

#[cfg(doctest)]
#[doc = include_str!("../../docs/readings.md")]
struct Readings;

#[cfg(doctest)]
#[doc = include_str!("../../docs/rsg45.md")]
struct Rsg45;
