//! What holds for any value and any bytes.

use arbitrary::{Arbitrary, Unstructured};
use dda_proto::common::List;
use dda_proto::prelude::*;
use dda_proto::{Check, Client, Command, Message, Request, Settings};
use proptest::collection::vec;
use proptest::prelude::{ProptestConfig, Strategy, any, prop_assert, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;

use crate::line::{GAUGE, events, play_in_pieces};

fn made<T: for<'a> Arbitrary<'a> + std::fmt::Debug>() -> impl Strategy<Value = T> {
    vec(any::<u8>(), 128).prop_map(|bytes| Unstructured::new(&bytes).arbitrary().unwrap())
}

fn request_of(message: &Message) -> Option<Request> {
    match *message {
        Message::Echo(request) => Some(request),
        Message::Record { address, read, .. } => Some(Request::new(address, read)),
        Message::Data(write) | Message::ReadBack(write) => Some(Request::new(GAUGE, write.kind())),
        _ => None,
    }
}

fn encoded(settings: Settings, message: &Message) -> Vec<u8> {
    List::<u8, { Message::MAX_LEN }>::encoded(|out| message.encode(settings, out)).unwrap().to_vec()
}

/// Frames, each after the request that it needs, with noise between some.
fn traffic(settings: Settings, frames: &[(Message, Vec<u8>)]) -> Vec<u8> {
    let mut line = Vec::new();
    for (message, noise) in frames {
        line.extend(
            request_of(message).iter().flat_map(|it| encoded(settings, &Message::Echo(*it))),
        );
        line.extend(encoded(settings, message).iter().chain(noise));
    }
    line
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_message_survives_the_wire_and_json(message in made::<Message>(), check in made::<Check>()) {
        let settings = Settings::new().with_check(check);
        let bytes = encoded(settings, &message);
        prop_assert_eq!(Message::decode(settings, request_of(&message), &bytes), Ok(message));
        let json = serde_json::to_string(&message).unwrap();
        prop_assert_eq!(serde_json::from_str::<Message>(&json).unwrap(), message);
    }

    #[test]
    fn any_chunking_gives_the_same_events(
        frames in vec((made::<Message>(), vec(any::<u8>(), 0..3)), 1..6),
        settings in made::<Settings>(),
        source in made::<Source>(),
        piece in 1..20_usize,
    ) {
        let line = traffic(settings, &frames);
        let whole = events(settings, &[(source, &line)]);
        let chunks: Vec<_> = line.chunks(piece).map(|chunk| (source, chunk)).collect();
        prop_assert_eq!(&events(settings, &chunks), &whole);
        prop_assert_eq!(whole.iter().map(|it| it.extent().len).sum::<u64>(), line.len() as u64);
    }

    #[test]
    fn a_client_always_ends_and_sends_enq_at_most_once(
        command in made::<Command>(),
        settings in made::<Settings>(),
        obeyed in 0..3_usize,
        noise in vec(vec(any::<u8>(), 0..100), 6),
        piece in 1..20_usize,
    ) {
        let mut answers = Vec::new();
        if let Command::Write(write) = command {
            let steps = [Message::Echo(Request::new(GAUGE, write.kind())), Message::ReadBack(write)];
            answers.extend(steps.iter().take(obeyed).map(|it| encoded(settings, it)));
        }
        let answers: Vec<&[u8]> = answers.iter().chain(&noise).map(Vec::as_slice).collect();
        let played = play_in_pieces(&mut Client::new(GAUGE, settings), command, &answers, piece);
        let commits = played.sent.iter().filter(|frame| **frame == [5]).count();
        prop_assert!(commits <= usize::from(obeyed == 2));
    }
}
