//! Times each decoder beside its peer, and prints the tables of `docs/performance.md`.
#![expect(
    clippy::indexing_slicing,
    clippy::unwrap_used,
    reason = "a benchmark whose own input does not decode has to stop"
)]

mod peers;
mod timing;

use gaugewire_benches::frames::{self, Pair};
use gaugewire_benches::noise;
use gaugewire_benches::streams::{self, Stream};
use gaugewire_common::Source;
use timing::fastest;

/// What our time may be beside the other side's.
#[derive(Clone, Copy)]
enum Target {
    Faster(f64),
    Within(f64),
}

/// The cells for the ratio, the target and the verdict.
fn judge(ours: f64, other: f64, target: Target) -> String {
    let (cells, is_met) = match target {
        Target::Faster(times) => {
            (format!("{:.2}x faster | {times}x faster", other / ours), other / ours >= times)
        }
        Target::Within(times) => {
            (format!("{:.2}x | within {times}x", ours / other), ours / other <= times)
        }
    };
    format!("{cells} | {}", verdict(is_met))
}

fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "short" }
}

fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn frame_row(work: &str, ours: f64, (beside, other): (&str, f64), target: Target) {
    println!("| {work} | {ours:.1} | {beside} | {other:.1} | {} |", judge(ours, other, target));
}

/// Our time on an Alfa reply with `shared` DWords, the faster peer's, and the CRC's.
fn alfa(shared: usize) -> (f64, (&'static str, f64), f64) {
    let replies = frames::alfa_replies(shared);
    let sides = [frames::alfa, peers::modbus_core, peers::rmodbus, peers::crc];
    let [ours, core, rmodbus, crc] = fastest(sides.map(|side| side(&replies)));
    (ours, if core <= rmodbus { ("`modbus-core`", core) } else { ("`rmodbus`", rmodbus) }, crc)
}

fn whole_frames() {
    heading("Whole frames", &["work", "ns", "beside", "ns", "ratio", "target", "result"]);
    let (ours, peer, crc) = alfa(0);
    frame_row("Alfa 21-byte RTU reply to two readings", ours, peer, Target::Faster(2.0));
    frame_row("The same", ours, ("`crc` alone", crc), Target::Within(2.5));
    let (ours, peer, _) = alfa(24);
    frame_row("Alfa 117-byte reply with 24 shared DWords", ours, peer, Target::Faster(4.0));
    for (work, Pair { ours, by_hand }, beside, target) in [
        ("DDA three-field reply", frames::dda(), "`parse::<f64>` by hand", Target::Faster(1.5)),
        ("UWT continuous string", frames::uwt(), "`parse::<f64>` by hand", Target::Faster(1.5)),
        ("Bextra weight reply", frames::bextra(), "unchecked loop", Target::Within(2.0)),
        ("RSG45 280-byte image", frames::rsg45(), "unchecked loop", Target::Within(2.0)),
    ] {
        let [ours, other] = fastest([ours, by_hand]);
        frame_row(work, ours, (beside, other), target);
    }
}

/// What the same replies cost through the decoders that take any frame. They have no target.
fn messages() {
    heading("By way of `Message`", &["work", "ns"]);
    let [alfa, bextra] =
        fastest([frames::alfa_message(&frames::alfa_replies(0)), frames::bextra_message()]);
    println!("| Alfa 21-byte RTU reply | {alfa:.1} |\n| Bextra weight reply | {bextra:.1} |");
}

/// How many patterns are timed in full.
const FINALISTS: usize = 6;

/// The patterns and sources that cost the most for each byte. A quick look at all of them is
/// repeated on the slower half until few are left, so that a disturbed round cannot choose them.
fn worst_noise(stream: &Stream) -> [(Vec<u8>, Source); FINALISTS] {
    let mut field = Vec::new();
    for pattern in noise::patterns(stream) {
        for source in [Source::Unknown, Source::Instrument, Source::Host] {
            let work = stream.work(source, noise::repeated(&pattern, 4096), false);
            field.push((f64::INFINITY, work, pattern.clone(), source));
        }
    }
    while field.len() > FINALISTS {
        for (best, work, ..) in &mut field {
            *best = best.min(timing::round(work)).min(timing::round(work));
        }
        field.sort_by(|a, b| b.0.total_cmp(&a.0));
        field.truncate(field.len().div_ceil(2).max(FINALISTS));
    }
    std::array::from_fn(|place| (field[place].2.clone(), field[place].3))
}

fn describe(pattern: &[u8], source: Source) -> String {
    let hex: Vec<_> = pattern.iter().take(6).map(|byte| format!("{byte:02X}")).collect();
    let more =
        if pattern.len() > 6 { format!("... ({} bytes)", pattern.len()) } else { String::new() };
    let from = match source {
        Source::Host => "from the host",
        Source::Instrument => "from the instrument",
        Source::Unknown => "sniffed",
    };
    format!("`{}`{more} {from}", hex.join(" "))
}

fn noise(streams: &[Stream]) {
    let columns = ["decoder", "worst noise", "ns/byte", "clean", "ratio", "target", "result"];
    heading("False starts", &columns);
    for stream in streams {
        let finalists = worst_noise(stream);
        let [times @ .., clean]: [f64; FINALISTS + 1] =
            fastest(std::array::from_fn(|place| match finalists.get(place) {
                Some((pattern, source)) => {
                    stream.work(*source, noise::repeated(pattern, 8192), false)
                }
                None => stream.clean(1, false),
            }));
        let results = times.into_iter().zip(&finalists);
        let (noisy, (pattern, source)) = results.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        let (worst, cells) =
            (describe(pattern, *source), judge(noisy, clean, Target::Within(10.0)));
        println!("| {} | {worst} | {noisy:.1} | {clean:.1} | {cells} |", stream.name);
    }
}

fn growth(streams: &[Stream]) {
    heading("Ten times the input", &["decoder", "ratio", "target", "result"]);
    for stream in streams {
        // Both rounds last as long, so that neither is the likelier to be disturbed.
        let mut once = stream.clean(1, false);
        let ten_short = gaugewire_benches::Work::new(10 * once.units(), move || {
            (0..10).for_each(|_| once.run());
        });
        let per_byte = timing::median_ratio([stream.clean(10, false), ten_short]);
        println!("| {} | {} |", stream.name, judge(10.0 * per_byte, 1.0, Target::Within(11.0)));
    }
}

fn throughput(streams: &[Stream]) {
    const BUDGET: f64 = 15.0;
    heading("Clean streams to readings", &["decoder", "ns/byte", "MB/s", "target", "result"]);
    for stream in streams {
        let [time] = fastest([stream.clean(1, true)]);
        let (name, speed, verdict) = (stream.name, 1e3 / time, verdict(time <= BUDGET));
        println!("| {name} | {time:.1} | {speed:.0} | {BUDGET} ns/byte | {verdict} |");
    }
}

fn main() {
    whole_frames();
    messages();
    let streams = streams::all();
    noise(&streams);
    growth(&streams);
    throughput(&streams);
}
