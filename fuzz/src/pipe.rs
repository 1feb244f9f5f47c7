//! A file that arrives in pieces, as from a pipe.

use std::io::{self, Read};

/// Gives `bytes` in reads of at most the next of `lengths`.
pub(crate) struct Pipe<'a> {
    bytes: &'a [u8],
    lengths: Box<dyn Iterator<Item = usize> + 'a>,
}

impl<'a> Pipe<'a> {
    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, lengths: Box::new(std::iter::empty()) }
    }

    pub(crate) fn cut(bytes: &'a [u8], cuts: &'a [u8]) -> Self {
        Self { bytes, lengths: Box::new(crate::stream::lengths(cuts)) }
    }
}

impl Read for Pipe<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.lengths.next().unwrap_or(usize::MAX).min(buf.len());
        self.bytes.read(&mut buf[..len])
    }
}
