//! The serialised forms.

use bextra_fluxo::prelude::*;
use bextra_fluxo::{Command, Load, Message, Recorder, Settings, WeightReply};
use proptest::prelude::*;
use serde_json::{from_str, json, to_string, to_value};

use crate::bench::{Bench, framed, kg, seeded};
use crate::frames::any_message;

#[test]
fn each_kind_of_message_has_its_form() {
    let net = json!({"net": {"status": "negative", "magnitude": "12.5 kg"}});
    let target = json!({"target": {"target": "250.0 kg", "state": "running"}});
    for (source, body, form) in [
        (Source::Host, b"iP000000", json!({"request": {"address": 1, "request": "start"}})),
        (
            Source::Host,
            b"jP002500",
            json!({"request": {"address": 1, "request": {"set_target": "250.0 kg"}}}),
        ),
        (Source::Instrument, b"fP-00125", json!({"response": {"address": 1, "response": net}})),
        (Source::Instrument, b"kP102500", json!({"response": {"address": 1, "response": target}})),
        (Source::Instrument, b"00000128", json!({"anonymous": 128})),
        (Source::Unknown, b"fP-00125", json!({"ambiguous": {"address": 1, "if_reply": net}})),
        (Source::Host, b"nP000000", json!({"unlisted": [110, 80, 48, 48, 48, 48, 48, 48]})),
    ] {
        let message = Message::decode(kg(), source, &framed(*body)).unwrap();
        assert_eq!(to_value(message).unwrap(), form);
        assert_eq!(from_str::<Message>(&form.to_string()).unwrap(), message);
    }
}

#[test]
fn a_weight_reply_has_its_form() {
    let reply = WeightReply::decode(kg(), &framed(*b"fP-00125")).unwrap();
    let weight = json!({"status": "negative", "magnitude": "12.5 kg"});
    let form = json!({"address": 1, "kind": "net", "weight": weight});
    assert_eq!(to_value(reply).unwrap(), form);
    assert_eq!(from_str::<WeightReply>(&form.to_string()).unwrap(), reply);
}

#[test]
fn an_entry_has_its_form_and_says_when_weights_are_unscaled() {
    let reply = Bench::new(Settings::new()).run(Command::ReadRecord).unwrap();
    let entry = Recorder::new().handle_reply(&reply);
    let weight = |digits| json!({"status": "positive", "magnitude": format!("{digits} unscaled")});
    let record = json!({
        "number": 128, "gross": weight(5028), "tare": weight(25), "net": weight(5003),
        "total": "640192 unscaled", "ended": "2025-04-29T08:00:00",
    });
    let form = json!({"cycle": {"record": record, "missed": 0, "counter": "first"}});
    assert_eq!(to_value(entry).unwrap(), form);
    assert_eq!(from_str(&form.to_string()).ok(), entry);
}

#[test]
fn what_a_constructor_refuses_is_not_deserialised() {
    for load in ["100000", "-1", "0.00001", "1.5 unscaled", "1 stone"] {
        assert!(from_str::<Load>(&format!("\"{load}\"")).is_err(), "{load}");
    }
    for message in [r#"{"anonymous":100000000}"#, r#"{"request":{"address":0,"request":"start"}}"#]
    {
        assert!(from_str::<Message>(message).is_err(), "{message}");
    }
    assert!(from_str::<Settings>(r#"{"decimals":5}"#).is_err());
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_message_comes_back_exactly(message in any_message()) {
        prop_assert_eq!(from_str::<Message>(&to_string(&message).unwrap()).unwrap(), message);
    }
}
