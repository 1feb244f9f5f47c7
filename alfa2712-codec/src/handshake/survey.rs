//! The commands that ask the instrument how its image is to be read, before they read it.

use gaugewire_common::{Failure, Instant, LinkError};

use super::dialogue::{
    Dialogue, Echo, LayoutSource, Opening, Progress, Reach, Step, Trust, Writes,
};
use super::proof::{has_sound_weights, rivals};
use super::read;
use crate::query::Codes;
use crate::shared_memory::{Layout, ListId, Lists, Port, Window, Windows};
use crate::{Data, Query, Refusal};

/// Reads the image once the byte order is beyond doubt.
pub(super) fn checked_image(dialogue: &mut Dialogue, now: Instant, image: &[u8]) -> Progress {
    let frame = dialogue.take_frame(image)?;
    if !dialogue.is_opening() {
        return match dialogue.await_echo(now, frame)? {
            Echo::Awaited => Ok(None),
            Echo::Shown | Echo::Invalid => read::image(dialogue, image),
        };
    }
    // No other byte order may be plausible at all. One that gives the same frame, as it can for two
    // empty scales, would still give a different window.
    let has_no_rival = || rivals(dialogue.settings.byte_order(), image).next().is_none();
    if dialogue.step == Step::Look
        && (dialogue.order_is_proven || has_sound_weights(frame) && has_no_rival())
    {
        return read::image(dialogue, image);
    }
    if dialogue.open(now, frame, Opening::Plain)? {
        dialogue.select(Codes::NET);
    }
    Ok(None)
}

/// For how many seconds a layout that was read is used. Another host may change it at any time.
const LAYOUT_LIFE: u32 = 10;

/// Whether selecting a query would overwrite shared data. If so, the layout is read again only
/// after a failure.
fn would_write_window(dialogue: &Dialogue) -> bool {
    dialogue.writes == Writes::WholeImage
        && dialogue.settings.write_window().is_some_and(|window| !window.range().is_empty())
}

fn second_of(now: Instant) -> u32 {
    u32::try_from(now.as_micros() / 1_000_000).unwrap_or(u32::MAX)
}

/// Reads a port's windows, the lists and the selectors (§8.18 to §8.20), and then the image.
#[derive(Debug, Clone, Copy)]
pub(super) struct Survey(Layout);

impl Survey {
    pub(super) fn new(port: Port) -> Self {
        Self(Layout { port, windows: Windows::NONE, lists: Lists::default() })
    }

    /// Whether the layout of this port has been read, so that the image may be all that is needed.
    pub(super) fn is_known(&self, dialogue: &Dialogue) -> bool {
        matches!(dialogue.layout, Trust::Checked(_))
            && dialogue.settings.layout.is_some_and(|it| it.port == self.0.port)
    }

    pub(super) fn advance(
        &mut self,
        dialogue: &mut Dialogue,
        now: Instant,
        image: &[u8],
    ) -> Progress {
        if dialogue.step == Step::Look && dialogue.reach == Reach::WholeInput {
            if let Trust::Checked(second) = dialogue.layout
                && (second_of(now).saturating_sub(second) < LAYOUT_LIFE
                    || would_write_window(dialogue))
            {
                return read::image(dialogue, image);
            }
            dialogue.reach = Reach::Frames;
        }
        let Self(found) = self;
        let frame = dialogue.take_frame(image)?;
        if dialogue.is_opening() {
            if dialogue.open(now, frame, Opening::Plain)? {
                dialogue.select(Query::Windows(found.port).codes());
            }
            return Ok(None);
        }
        match dialogue.await_echo(now, frame)? {
            Echo::Awaited => return Ok(None),
            Echo::Invalid => return Err(Failure::Refused(Refusal::InvalidQuery)),
            Echo::Shown => {}
        }
        let next = match frame.typed().data {
            Data::Windows { windows, .. } => {
                found.windows = windows;
                Query::List(ListId::First)
            }
            Data::List { list: ListId::First, entries } => {
                found.lists.first = entries;
                Query::List(ListId::Second)
            }
            Data::List { list: ListId::Second, entries } => {
                found.lists.second = entries;
                Query::Selectors
            }
            Data::Selectors(selectors) => {
                found.lists.selectors = selectors;
                let given = dialogue
                    .settings
                    .layout
                    .filter(|_| dialogue.layout_source == LayoutSource::User);
                let layout = given.map_or(Ok(*found), |given| agree(&given, *found));
                dialogue.set_layout(Some(layout.map_err(Failure::Refused)?));
                dialogue.layout = Trust::Checked(second_of(now));
                dialogue.reach = Reach::WholeInput;
                Query::NET
            }
            Data::Weights(_) => return read::image(dialogue, image),
            _ => {
                let why = "the instrument's windows or lists are outside the manual's ranges";
                return Err(dialogue.failure(LinkError::Handshake(why)));
            }
        };
        dialogue.select(next.codes());
        Ok(None)
    }
}

/// The layout to use, if everything in `given` matches the instrument. `given` may leave out
/// entries, windows, and the end of the read window.
fn agree(given: &Layout, mut found: Layout) -> Result<Layout, Refusal> {
    let is_given = |window: Window| !window.range().is_empty();
    let (Windows { read, write }, real) = (given.windows, found.windows);
    if is_given(read) && (read.start != real.read.start || read.count > real.read.count)
        || is_given(write) && write != real.write
    {
        return Err(Refusal::OtherWindows(found.port, real));
    }
    for (_, entry, query) in given.lists.entries() {
        if !found.lists.entries().any(|(_, other, shown)| (other, shown) == (entry, query)) {
            let there =
                found.lists.entries().find(|(_, it, _)| it.range().contains(&entry.position.get()));
            return Err(Refusal::OtherEntry(entry.position, there.map(|(_, other, _)| other)));
        }
    }
    if is_given(read) {
        found.windows.read = read;
    }
    Ok(found)
}
