//! Ending cleanly on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, Kind, Result};

/// The longest that any wait goes without looking for Ctrl-C.
pub(crate) const LATENCY: Duration = Duration::from_millis(100);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C and a termination signal make [`check`] fail instead of ending the process.
pub(crate) fn catch() {
    // Without a handler the signal still ends the process, and every row has been flushed.
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed)).ok();
}

pub(crate) fn check() -> Result {
    if INTERRUPTED.load(Ordering::Relaxed) {
        Err(Error::new(Kind::Stopped, "stopped"))
    } else {
        Ok(())
    }
}

pub(crate) fn sleep(duration: Duration) -> Result {
    let start = Instant::now();
    while let Some(left) = duration.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
        check()?;
        std::thread::sleep(left.min(LATENCY));
    }
    check()
}
