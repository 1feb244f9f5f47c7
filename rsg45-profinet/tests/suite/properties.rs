use arbitrary::{Arbitrary, Unstructured};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rsg45_profinet::common::{Failure, Source};
use rsg45_profinet::{Command, Direction, Image, ImageMut, Layout, Message, Record, Simulator};

use crate::client::drive;
use crate::explained;

fn made<T: for<'a> Arbitrary<'a> + std::fmt::Debug>() -> impl Strategy<Value = T> {
    vec(any::<u8>(), 400).prop_map(|bytes| Unstructured::new(&bytes).arbitrary().unwrap())
}

fn through_json<T: serde::Serialize + serde::de::DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(45), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_message_comes_back_from_its_bytes_and_its_json(message in made::<Message>()) {
        let mut out = [0; Message::MAX_LEN];
        let len = message.encode(&mut out).unwrap();
        prop_assert_eq!(Message::decode(message.record(), message.source(), &out[..len]), Ok(message));
        prop_assert_eq!(through_json(&message), message);
        explained(&message, &out[..len]);
    }

    #[test]
    fn whatever_decodes_as_a_limit_encodes_to_the_same(text in "[-+0-9.;]{0,12}") {
        if let Ok(message) = Message::decode(Record::Limit, Source::Host, &[b"\x03\x01", text.as_bytes()].concat()) {
            let mut out = [0; Message::MAX_LEN];
            let len = message.encode(&mut out).unwrap();
            prop_assert_eq!(Message::decode(Record::Limit, Source::Host, &out[..len]), Ok(message));
        }
    }

    #[test]
    fn every_layout_and_input_image_comes_back(layout in made::<Layout>(), noise in vec(any::<u8>(), 280)) {
        prop_assert_eq!(through_json(&layout), layout);
        let bytes = &noise[..layout.len(Direction::Input)];
        let mut copy = vec![0; bytes.len()];
        let mut writer = ImageMut::new(&layout, Direction::Input, &mut copy).unwrap();
        let image = Image::decode(&layout, Direction::Input, bytes).unwrap();
        for sample in image.samples() {
            writer.set(through_json(&sample)).unwrap();
        }
        prop_assert_eq!(copy, bytes);
        explained(&image, bytes);
    }

    #[test]
    fn under_any_loss_a_command_runs_at_most_once_and_its_outcome_is_true(
        commands in vec(made::<Command>(), 6),
        fates in vec(0..8_u8, 61),
    ) {
        let (mut recorder, mut fates) = (Simulator::new(Layout::EMPTY), fates.iter().cycle());
        for command in commands {
            prop_assert_eq!(through_json(&command), command);
            let mut lossless = recorder.clone();
            let before = recorder.commands_run();
            let outcome = drive(&command, |access| match fates.next() {
                Some(0) => None,
                Some(1) => {
                    let _lost_answer = recorder.serve(access);
                    None
                }
                _ => Some(recorder.serve(access)),
            });
            let ran = recorder.commands_run() - before;
            match outcome {
                Ok(_) => {
                    prop_assert_eq!(drive(&command, |access| Some(lossless.serve(access))), outcome);
                    prop_assert_eq!(format!("{recorder:?}"), format!("{lossless:?}"));
                }
                Err(Failure::Unknown(_)) => prop_assert!(ran <= 1),
                Err(_) => prop_assert_eq!(ran, 0),
            }
        }
    }
}
