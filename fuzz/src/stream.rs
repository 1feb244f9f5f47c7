//! What holds for every stream decoder.

use std::fmt::Debug;

use gaugewire_common::{Damage, Decode, Event, Explain, Readings, Source};

use crate::frames::{inspect, show};
use crate::script::Piece;

/// The lengths of chunks, from `cuts` again and again: single bytes if there are none.
pub(crate) fn lengths(cuts: &[u8]) -> impl Iterator<Item = usize> {
    cuts.iter().map(|&cut| usize::from(cut) + 1).cycle().chain(std::iter::repeat(1))
}

/// Asserts that the events do not depend on the chunking, and that each byte is in exactly one.
/// Returns the first damage.
pub(crate) fn check<D>(decoder: &D, traffic: &[Piece], cuts: &[u8]) -> Option<Damage>
where
    D: Decode<Message: PartialEq + Debug + Readings + Explain> + Clone,
{
    let turns: Vec<_> = traffic.chunk_by(|a, b| a.source == b.source).map(join).collect();
    let (whole, skipped) = events(decoder.clone(), &turns, &mut std::iter::repeat(usize::MAX));
    let (cut, _) = events(decoder.clone(), &turns, &mut lengths(cuts));
    for index in 0..whole.len().max(cut.len()) {
        assert_eq!(whole.get(index), cut.get(index), "event {index} depends on the chunking");
    }

    let mut lost = 0;
    for source in [Source::Host, Source::Instrument, Source::Unknown] {
        let of_source = turns.iter().filter(|turn| turn.source == source);
        let stream: Vec<u8> = of_source.flat_map(|turn| &turn.bytes).copied().collect();
        let mut rest = &stream[..];
        for event in whole.iter().filter(|event| event.extent().source == source) {
            let (extent, offset) = (event.extent(), stream.len() - rest.len());
            assert_eq!(extent.offset, offset as u64, "events overlap or leave a gap");
            let len = usize::try_from(extent.len).unwrap_or(usize::MAX);
            let bytes = rest.split_off(..len).expect("an event reaches beyond the stream");
            match event {
                Event::Message(message, _) => inspect(message, bytes),
                Event::Damage(_) | Event::Idle(_) => lost += extent.len,
                Event::Echo(_) => {}
            }
        }
        assert!(rest.is_empty(), "the last {} bytes are in no event", rest.len());
    }
    assert_eq!(skipped, lost, "the count of skipped bytes is wrong");
    whole.into_iter().filter_map(|event| event.into_result()?.err()).inspect(|it| show(it)).next()
}

fn join(pieces: &[Piece]) -> Piece {
    let bytes = pieces.iter().flat_map(|piece| &piece.bytes).copied().collect();
    Piece { source: pieces[0].source, bytes }
}

fn events<D: Decode>(
    mut decoder: D,
    turns: &[Piece],
    lengths: &mut dyn Iterator<Item = usize>,
) -> (Vec<Event<D::Message>>, u64) {
    let mut events = Vec::new();
    for turn in turns {
        let mut rest = &turn.bytes[..];
        while let Some(len) = lengths.next().filter(|_| !rest.is_empty()) {
            let chunk;
            (chunk, rest) = rest.split_at(len.min(rest.len()));
            events.extend(decoder.feed(turn.source, chunk));
        }
    }
    events.extend(decoder.finish());
    (events, decoder.skipped())
}
