//! One frame, as people have it, through the built binary.

use crate::harness::{Run, file, run, run_with};

/// The reply of the Alfa 2712 manual, §6.4.2.
const REPLY: &str = "01 03 10 00 00 01 00 82 03 82 03 7A E1 40 74 A3 D7 3F 50 E9 99";
const REQUEST: &str = "01 03 00 00 00 08 44 0C";
const WEIGHTS: [&str; 2] = ["net 3.82 g good", "net 0.815 g good"];

fn bytes() -> Vec<u8> {
    REPLY.split(' ').map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// `hex` with each byte put in place of the `_` in `pattern`.
fn each(hex: &str, pattern: &str, separator: &str) -> String {
    hex.split(' ').map(|byte| pattern.replace('_', byte)).collect::<Vec<_>>().join(separator)
}

fn decode(input: impl AsRef<[u8]>) -> Run {
    run_with("decode alfa2712 --json", input)
}

/// Both weights come out, and no byte of `input` was taken for anything but the frames.
#[track_caller]
fn gives_the_weights(input: impl AsRef<[u8]>) {
    let run = decode(input).exits(0);
    assert_eq!(run.readings(), WEIGHTS, "{run:#?}");
    assert!(run.json().iter().all(|object| object["message"].is_object()), "{run:#?}");
}

#[test]
fn hex_with_any_separator_in_either_case() {
    for separator in [" ", "", ":", "-", ",", ", ", "\t"] {
        gives_the_weights(each(REPLY, "_", separator));
        gives_the_weights(each(REPLY, "_", separator).to_lowercase());
    }
}

#[test]
fn hex_with_a_prefix_or_suffix() {
    for (pattern, separator) in [("0x_", " "), ("0x_", ","), ("_h", " "), ("_H", " "), ("\\x_", "")]
    {
        gives_the_weights(each(REPLY, pattern, separator));
    }
}

#[test]
fn arrays_and_literals() {
    let list = each(REPLY, "0x_", ", ");
    gives_the_weights(format!("static const uint8_t reply[21] = {{\n    {list}\n}};\n"));
    gives_the_weights(format!("let reply: [u8; 21] = [{list}];"));
    gives_the_weights(format!("{:?}", bytes()));
    gives_the_weights(r"b'\x01\x03\x10\x00\x00\x01\x00\x82\x03\x82\x03z\xe1@t\xa3\xd7?P\xe9\x99'");
}

#[test]
fn dumps() {
    gives_the_weights(
        "00000000: 0103 1000 0001 0082 0382 037a e140 74a3  ...........z.@t.\n\
         00000010: d73f 50e9 99                             .?P..\n",
    );
    gives_the_weights(
        "00000000  01 03 10 00 00 01 00 82  03 82 03 7a e1 40 74 a3  |...........z.@t.|\n\
         00000010  d7 3f 50 e9 99                                    |.?P..|\n\
         00000015\n",
    );
    gives_the_weights(
        "0000000 01 03 10 00 00 01 00 82 03 82 03 7a e1 40 74 a3\n\
         0000020 d7 3f 50 e9 99\n\
         0000025\n",
    );
}

#[test]
fn mbpoll_output_keeps_its_directions() {
    let input = format!(
        "{}\nWaiting for a confirmation...\n{}\n",
        each(REQUEST, "[_]", ""),
        each(REPLY, "<_>", "")
    );
    gives_the_weights(&input);
    let sources: Vec<_> =
        decode(input).json().iter().map(|object| object["source"].clone()).collect();
    assert_eq!(sources, ["host", "instrument"]);
}

#[test]
fn labelled_lines_with_and_without_times_and_counters() {
    for (tx, rx) in [
        ("Tx:", "Rx:"),
        ("[TX] -", "[RX] -"),
        ("12:30:45.120 Tx", "12:30:45.180 Rx"),
        ("2025-04-29 10:03:10 TX:", "2025-04-29 10:03:11 RX:"),
        ("01 Tx", "02 Rx"),
    ] {
        gives_the_weights(format!("{tx} {REQUEST}\n{rx} {REPLY}\n"));
    }
    gives_the_weights(format!("Tx:000010-{REQUEST}\nRx:000011-{REPLY}\n"));
    gives_the_weights(format!("12:30:45 {REQUEST}\n12:30:46 {REPLY}\n"));
}

#[test]
fn text_with_named_controls() {
    let run =
        run_with("decode dda --json", "> <F0><12>\n< <F0><12><STX>265.322:109.456<ETX>64760\n")
            .exits(0);
    assert_eq!(
        run.readings(),
        ["product_level 265.322 in good", "interface_level 109.456 in good"]
    );
}

#[test]
fn raw_binary() {
    gives_the_weights(bytes());
    let path = file("forms-reply.bin", bytes());
    assert_eq!(run(&format!("decode alfa2712 --json --file {path}")).exits(0).readings(), WEIGHTS);
}

#[test]
fn any_encoding_and_line_end_with_no_break_spaces_blank_lines_and_a_title() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!(
            "Balança do silo{end}{end}> {REQUEST}{end}{end}< {}{end}",
            each(REPLY, "_", "\u{A0}")
        );
        let marked = format!("\u{FEFF}{text}");
        gives_the_weights(&text);
        gives_the_weights(&marked);
        gives_the_weights(marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        gives_the_weights(marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        gives_the_weights(text.chars().map(|c| u8::try_from(c).unwrap()).collect::<Vec<_>>());
    }
}

#[test]
fn arguments_are_read_like_a_file_and_options_may_stand_among_them() {
    let (front, back) = REPLY.split_at(8);
    assert_eq!(run(&format!("decode alfa2712 {front} --json {back}")).exits(0).readings(), WEIGHTS);
}

#[test]
fn a_typo_is_an_error_with_line_and_column_after_what_came_before_it() {
    let run = decode(format!("{REPLY}\n01 03 1O 00\n")).exits(1);
    assert_eq!(run.readings(), WEIGHTS);
    let error = &run.json()[1]["error"];
    assert_eq!((&error["kind"], &error["line"]), (&"input".into(), &2.into()));
    assert!(matches!(error["column"].as_u64(), Some(7 | 8)), "{error}");
}

#[test]
fn an_ambiguous_file_names_the_format_that_settles_it() {
    let input = format!("001 {REPLY}\n");
    assert!(decode(&input).exits(1).says("--format log").readings().is_empty());
    assert_eq!(run_with("decode alfa2712 --json --format log", input).exits(0).readings(), WEIGHTS);
}

#[test]
fn an_input_with_no_message_is_not_a_success() {
    decode("").exits(1).says("no message");
    decode("00 FF").exits(1).says("no message");
}

#[test]
fn a_run_of_noise_is_one_error() {
    let input = [[0x1B, 0x55, 0xA7, 0xFC].repeat(50_000), bytes()].concat();
    let run = decode(&input).exits(1);
    assert_eq!((run.json().len(), &run.json()[0]["length"]), (2, &200_000.into()));
    assert_eq!(run.readings(), WEIGHTS);
    let summary = run_with("decode alfa2712 --summary", input).exits(1).stdout;
    assert_eq!(
        summary,
        "messages 1, readings 2 (bad 0), errors 1, echoes 0, skipped bytes 200000\n"
    );
}

#[test]
fn a_pipe_is_decoded_as_it_arrives() {
    use std::io::{BufRead, BufReader, Write};

    for piece in [format!("{REPLY}\n").into_bytes(), bytes()] {
        let mut child = crate::harness::gaugewire("decode alfa2712 --json").spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        for _ in 0..2 {
            child.stdin.as_mut().unwrap().write_all(&piece).unwrap();
            assert!(lines.next().unwrap().unwrap().contains("0.815"));
        }
        Run::of(child).exits(0);
    }
}
