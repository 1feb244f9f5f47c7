//! The work that the benchmarks time: varied inputs, our decoders, and hand-written baselines.
#![expect(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    clippy::missing_panics_doc,
    reason = "a benchmark whose own input does not decode has to stop"
)]

pub mod by_hand;
pub mod frames;
pub mod noise;
pub mod streams;
pub mod traffic;
mod work;

pub use work::Work;
