//! Parts for building an instrument crate. Users of one do not need them.
//!
//! | to write | use |
//! |---|---|
//! | a field | [`code_table!`](crate::code_table), [`name_table!`](crate::name_table), [`ranged!`](crate::ranged), [`flag_set!`](crate::flag_set) |
//! | `encode` and `decode` | [`Writer`], [`Reader`], [`byte_sum()`] |
//! | a `Decoder` | a [`Grammar`] in a [`StreamDecoder`], and [`forward_decode!`](crate::forward_decode) |
//! | a `Client` | an [`Engine`], or a [`modbus::Master`](crate::modbus::Master), and a [`Watch`] for effects |

mod byte_sum;
mod engine;
mod exchange;
mod flag_names;
mod framer;
mod grammar;
mod hex;
mod macros;
mod noise;
mod reader;
mod stream_decoder;
#[cfg(feature = "serde")]
mod text_serde;
mod watch;
mod writer;

pub use crate::decimal::check_comma;
pub use crate::joined::write_joined;
pub use byte_sum::byte_sum;
pub use engine::Engine;
pub use exchange::{Carrier, Exchange, Verdict};
pub use framer::Framer;
pub use grammar::{Grammar, Parse, Window};
pub use hex::{parse_hex, strip_hex_prefix};
pub use reader::Reader;
pub use stream_decoder::StreamDecoder;
pub use watch::Watch;
pub use writer::Writer;

/// What the macros' expansions need. Not part of the interface.
#[doc(hidden)]
pub mod private {
    pub use bitflags;

    pub use super::flag_names::flag_names;
    #[cfg(feature = "serde")]
    pub use super::flag_names::stored::{deserialize_flags, serialize_flags};
    #[cfg(feature = "serde")]
    pub use super::text_serde::deserialize_text;
    pub use crate::decimal::parse_within;
}
