//! One round of something to time.

use std::fmt;
use std::hint::black_box;

/// A round of work, and how many frames or bytes it covers.
pub struct Work {
    units: usize,
    round: Box<dyn FnMut()>,
}

impl Work {
    /// A round that covers `units`.
    pub fn new(units: usize, round: impl FnMut() + 'static) -> Self {
        Self { units, round: Box::new(round) }
    }

    /// Calls `decode` on each frame. The compiler sees neither the frames nor `settings`, and must
    /// produce each result.
    pub fn per_frame<S: 'static, T>(
        frames: &[Vec<u8>],
        settings: S,
        decode: impl Fn(&S, &[u8]) -> T + 'static,
    ) -> Self {
        let frames = frames.to_vec();
        Self::new(frames.len(), move || {
            let settings = black_box(&settings);
            for frame in black_box(&frames) {
                black_box(&decode(settings, frame));
            }
        })
    }

    /// How many frames or bytes a round covers.
    pub fn units(&self) -> usize {
        self.units
    }

    /// Does one round.
    pub fn run(&mut self) {
        (self.round)();
    }
}

impl fmt::Debug for Work {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Work").field("units", &self.units).finish_non_exhaustive()
    }
}
