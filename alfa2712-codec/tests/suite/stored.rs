//! The serialised forms.

use alfa2712_codec::shared_memory::Position;
use alfa2712_codec::*;
use serde_json::{from_value, json, to_value};

use crate::bench::{MANUAL_REPLY, hex, real_parameters, rtu};

#[test]
fn a_reply_has_a_fixed_form() {
    let message = Message::decode(Settings::new(), &hex(MANUAL_REPLY)).unwrap();
    let weight = |value| json!({"status": {"decimals": 3, "unit": "g", "flags": ["enabled"]}, "number": {"float": value}});
    let data = json!({"weights": {"kind": "net", "channels": {"channel1": weight("3.82"), "channel2": weight("0.815")}}});
    let frame = json!({"status": [], "action": "nop", "channels": ["channel1_busy"], "data": data});
    let content = json!({"input": {"order": "cdab", "frame": frame, "shared": null}});
    let body = json!({"read_reply": {"span": null, "content": content}});
    assert_eq!(to_value(message).unwrap(), json!({"transaction": null, "unit": 1, "body": body}));
}

#[test]
fn a_write_has_a_fixed_form() {
    let write = rtu("01 10 0000 0008 10 00200721 00010000 04C90000 00000000");
    let action = json!({"tare_integer": {"channel1": {"take": 1225}, "channel2": "keep"}});
    let frame = json!({"query": {"weights": ["net", "integer"]}, "action": action, "trigger": 7});
    assert_eq!(
        to_value(Message::decode(Settings::new(), &write).unwrap().output()).unwrap(),
        json!({"order": "cdab", "frame": frame, "shared": []})
    );
}

#[test]
fn commands_and_refusals_have_fixed_forms() {
    let method = json!({"real": {"capacity": 3000, "reference": 1000}});
    let parameters = json!({"decimals": 1, "unit": "kg", "increment": "5", "method": method});
    assert_eq!(
        to_value(Command::Run(Action::SetParameters {
            channel: Channel::Two,
            parameters: real_parameters()
        }))
        .unwrap(),
        json!({"run": {"set_parameters": {"channel": 2, "parameters": parameters}}})
    );
    let refusal = Refusal::Channel(Channel::One, CommandFlags::NOT_STABLE);
    assert_eq!(to_value(refusal).unwrap(), json!({"channel": [1, ["not_stable"]]}));
    assert_eq!(to_value(Reply::Done).unwrap(), json!("done"));
}

#[test]
fn what_a_constructor_refuses_is_not_read() {
    assert!(from_value::<Channel>(json!(3)).is_err());
    assert!(from_value::<Position>(json!(64)).is_err());
    assert!(
        from_value::<Action>(json!({"set_motion_bands": {"channel1": 0, "channel2": 1}})).is_err()
    );
    assert!(from_value::<WeightStatus>(json!({"decimals": 8, "unit": "g", "flags": []})).is_err());
    assert!(
        from_value::<WeightStatus>(json!({"decimals": 0, "unit": "g", "flags": ["0x1"]})).is_err()
    );
}
