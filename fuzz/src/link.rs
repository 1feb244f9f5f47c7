//! What the shared checks need to know of one link.

use arbitrary::{Result, Unstructured};
use gaugewire_common::{Damage, Source};

use crate::ends::{Host, Instrument};
use crate::script::Piece;

/// Picks one of an instrument's links, and its settings.
pub type Chooser = fn(&mut Unstructured<'_>) -> Result<Box<dyn Link>>;

/// One link of one instrument, with its settings.
pub trait Link {
    /// A new client, unless the link is only listened to.
    fn host(&self) -> Option<Box<dyn Host>>;

    /// A new simulator, if the link has one.
    fn instrument(&self) -> Option<Box<dyn Instrument>>;

    /// Whether an instrument that restarts runs a command that is still held in its output image.
    fn reruns_after_restart(&self) -> bool {
        false
    }

    /// Makes the checksum and the lengths of `frame` fit the rest of it.
    fn repair(&self, _frame: &mut Vec<u8>) {}

    /// An arbitrary message, encoded.
    fn invent(&self, u: &mut Unstructured<'_>) -> Result<(Source, Option<Vec<u8>>)>;

    /// Gives each piece to the decoders of whole frames.
    fn check_frames(&self, traffic: &[Piece]);

    /// Gives `traffic` to the stream decoder, whole and cut at `cuts`, and returns the first damage.
    fn check_stream(&self, _traffic: &[Piece], _cuts: &[u8]) -> Option<Damage> {
        None
    }

    /// Whether `bytes` are one good frame of the instrument's. Replies are shown in order.
    fn is_reply(&self, bytes: &[u8]) -> bool;
}
