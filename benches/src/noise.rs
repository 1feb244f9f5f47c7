//! Bytes that keep starting a frame and never finish one.

use crate::streams::Stream;
use crate::traffic::Random;

/// Patterns to repeat: every run of up to three of the decoder's marks, every beginning of an
/// exchange, that exchange with each byte damaged in turn, and random marks and random bytes.
pub fn patterns(stream: &Stream) -> Vec<Vec<u8>> {
    let mut patterns = Vec::new();
    let mut runs = vec![Vec::new()];
    for _ in 0..3 {
        let longer = |run: &Vec<u8>| {
            stream.marks.iter().map(|&mark| [run, &[mark][..]].concat()).collect::<Vec<_>>()
        };
        runs = runs.iter().flat_map(longer).collect();
        patterns.extend_from_slice(&runs);
    }
    let exchange = &stream.exchanges[0];
    for at in 0..exchange.len() {
        let mut damaged = exchange.clone();
        damaged[at] ^= 0x01;
        patterns.extend([exchange[..at.max(1)].to_vec(), damaged]);
    }
    let mut random = Random::default();
    patterns.push((0..4096).map(|_| random.pick(stream.marks)).collect());
    patterns.push((0..4096).map(|_| random.byte()).collect());
    patterns
}

/// `pattern`, over and over, to `len` bytes.
pub fn repeated(pattern: &[u8], len: usize) -> Vec<u8> {
    pattern.iter().copied().cycle().take(len).collect()
}
