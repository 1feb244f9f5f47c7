//! What holds for any message, any chunking and any buffer.

use std::fmt::Debug;

use arbitrary::{Arbitrary, Unstructured};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uwt600_proto::common::Fields;
use uwt600_proto::common::modbus::Body;
use uwt600_proto::prelude::*;
use uwt600_proto::{image, rtu, slave, stream};

use crate::bench::*;

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(600),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub(crate) fn made<T: for<'a> Arbitrary<'a> + Debug>() -> impl Strategy<Value = T> {
    prop::collection::vec(any::<u8>(), 160)
        .prop_filter_map("no value", |seed| Unstructured::new(&seed).arbitrary().ok())
}

/// The frame, after checking that no shorter buffer takes it and that each byte is explained.
fn frame(
    message: &impl Explain,
    encode: impl Fn(&mut [u8]) -> Result<usize, EncodeError>,
) -> Vec<u8> {
    let frame = encoded(&encode);
    for len in 0..frame.len() {
        assert_eq!(
            encode(&mut vec![0; len]),
            Err(EncodeError::BufferTooSmall { needed: frame.len(), found: len })
        );
    }
    let mut explained = Vec::new();
    message
        .explain(&mut Fields::new(&frame, &mut |field| explained.extend_from_slice(field.bytes)));
    assert_eq!(explained, frame);
    frame
}

fn same_in_chunks<D: Decode<Message: PartialEq + Debug> + Clone>(
    decoder: D,
    line: &[u8],
    size: usize,
) {
    let chunks: Vec<_> = line.chunks(size).map(|chunk| (Source::Unknown, chunk)).collect();
    assert_eq!(events(decoder.clone(), &chunks), events(decoder, &[(Source::Unknown, line)]));
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn text_frames_round_trip(string in made::<stream::Message>(), polled in made::<slave::Message>()) {
        prop_assert_eq!(stream::Message::decode(PLAIN, &frame(&string, |out| string.encode(PLAIN, out))), Ok(string));
        prop_assert_eq!(slave::Message::decode(PLAIN, &frame(&polled, |out| polled.encode(PLAIN, out))), Ok(polled));
    }

    #[test]
    fn images_round_trip(input in made::<image::InputImage>(), output in made::<image::OutputImage>()) {
        prop_assert_eq!(image::InputImage::decode(PLAIN, &frame(&input, |out| input.encode(out))), Ok(input));
        prop_assert_eq!(image::OutputImage::decode(&frame(&output, |out| output.encode(out))), Ok(output));
    }

    #[test]
    fn modbus_frames_round_trip_under_their_decimals(message in made::<rtu::Message>()) {
        let asked = if let Body::ReadReply { span, .. } = message.modbus().body { span } else { None };
        let bytes = frame(&message, |out| message.encode(out));
        prop_assert!((0..=3).any(|decimals| rtu::Message::decode(with_decimals(decimals), asked, &bytes) == Ok(message)));
    }

    #[test]
    fn chunking_changes_no_event(
        parts in prop::collection::vec((made::<(stream::Message, slave::Message, rtu::Message)>(), 0..24_usize), 1..4),
        size in 1..40_usize,
    ) {
        let mut line = Vec::new();
        for ((string, polled, modbus), cut) in parts {
            let string = encoded(|out| string.encode(PLAIN, out));
            line.extend(string.iter().take(cut).chain(&string));
            line.extend(encoded(|out| polled.encode(PLAIN, out)));
            line.extend(encoded(|out| modbus.encode(out)));
        }
        same_in_chunks(stream::Decoder::new(PLAIN), &line, size);
        same_in_chunks(slave::Decoder::new(PLAIN), &line, size);
        same_in_chunks(rtu::Decoder::new(PLAIN), &line, size);
        same_in_chunks(image::Decoder::new(PLAIN), &line, size);
    }
}
