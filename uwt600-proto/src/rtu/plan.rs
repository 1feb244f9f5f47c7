//! The order in which settings are written, so that the cross-field rules hold after every write.
//!
//! In register digits, the capacity and the division act only through one number: the *limit*, the
//! capacity's digits with the division's decimals. No weight may exceed it, nor may net plus tare,
//! and the net must reach a tenth of it. So the limit can move at most tenfold before the net has
//! to follow, and a longer way is gone in stages.

use super::script::Request;
use crate::codes::Division;
use crate::memory::Memory;
use crate::{Entry, Parameter};

/// A write of the parameters from `first` to `last`, with the digits that they have in `after`.
pub(super) struct Write {
    pub(super) first: Parameter,
    pub(super) last: Parameter,
    pub(super) after: Memory,
}

impl Write {
    pub(super) fn request(&self) -> Request {
        let parameters = Parameter::within(self.first.span_to(self.last));
        let entry = |parameter| Entry::from_digits(parameter, self.after.digits(parameter), None);
        Request::write(self.first, parameters.map(entry))
    }

    fn one(now: &Memory, parameter: Parameter, digits: i32) -> Self {
        let mut after = *now;
        after.set(parameter, digits);
        Self { first: parameter, last: parameter, after }
    }

    /// Net and tare are neighbours, and change in one request.
    fn load(now: &Memory, (net, tare): (i32, i32)) -> Self {
        let mut write = Self::one(now, Parameter::SystemNet, net);
        write.after.set(Parameter::SystemTare, tare);
        Self { last: Parameter::SystemTare, ..write }
    }
}

pub(super) fn differences<'a>(
    now: &'a Memory,
    goal: &'a Memory,
) -> impl DoubleEndedIterator<Item = Parameter> + 'a {
    let differs = |parameter: &Parameter| {
        goal.get(*parameter).is_some_and(|digits| now.get(*parameter) != Some(digits))
    };
    Parameter::ALL.iter().copied().filter(differs)
}

/// The one write that takes the address and line settings to the goal.
pub(super) fn line_write(now: &Memory, goal: &Memory) -> Option<Write> {
    let mut changed = differences(now, goal).filter(|parameter| parameter.is_line_setting());
    let first = changed.next()?;
    Some(Write { first, last: changed.next_back().unwrap_or(first), after: *goal })
}

/// The next write towards `goal`, leaving out the address and line settings.
pub(super) fn next_write(now: &Memory, goal: &Memory) -> Option<Write> {
    let plain = differences(now, goal)
        .find(|parameter| !parameter.is_line_setting() && !parameter.bears_load_rule());
    let plain = plain.map(|parameter| Write::one(now, parameter, goal.digits(parameter)));
    // The other weights go in while the limit is at its higher end, where old and new both fit.
    if plain.is_some() && limit(goal) <= limit(now) && limit(goal) > 0 {
        return plain;
    }
    let load = (load(now) != load(goal)).then(|| Write::load(now, load(goal)));
    move_limit(now, goal).or(load).or(plain)
}

fn move_limit(now: &Memory, goal: &Memory) -> Option<Write> {
    // Rises come first, so that the limit is never under both its ends.
    let whole = [Parameter::Capacity, Parameter::Division]
        .into_iter()
        .filter(|&parameter| now.get(parameter) != goal.get(parameter))
        .map(|parameter| Write::one(now, parameter, goal.digits(parameter)))
        .max_by_key(|write| limit(&write.after))?;
    let (from, to) = (limit(now), limit(&whole.after));
    if fits(load(now), to) || !fits(load(now), from) || to <= 0 {
        // If the rules do not hold now, there is nothing to keep.
        return Some(whole);
    }
    if fits(load(goal), from) && fits(load(goal), to) {
        return Some(Write::load(now, load(goal)));
    }
    let stage = match whole.first {
        _ if from.max(to) <= from.min(to).saturating_mul(10) => whole,
        Parameter::Capacity => {
            let capacity = now.digits(Parameter::Capacity);
            let tenth = capacity.saturating_add(9) / 10;
            Write::one(
                now,
                Parameter::Capacity,
                if to > from { capacity.saturating_mul(10) } else { tenth },
            )
        }
        _ => {
            let division = match (now.decimals()?.get(), to > from) {
                (2, true) => Division::D0_001,
                (1, true) | (3, false) => Division::D0_01,
                (0, true) | (2, false) => Division::D0_1,
                _ => Division::D1,
            };
            Write::one(now, Parameter::Division, division.code().into())
        }
    };
    let to = limit(&stage.after);
    if fits(load(now), to) {
        return Some(stage);
    }
    Some(Write::load(now, (i32::try_from(from.min(to)).ok()?, 0)))
}

fn limit(memory: &Memory) -> i64 {
    let one = memory.decimals().map_or(0, crate::Decimals::one);
    i64::from(memory.digits(Parameter::Capacity)) * i64::from(one)
}

fn load(memory: &Memory) -> (i32, i32) {
    (memory.digits(Parameter::SystemNet), memory.digits(Parameter::SystemTare))
}

fn fits((net, tare): (i32, i32), limit: i64) -> bool {
    net > 0 && i64::from(net) + i64::from(tare) <= limit && i64::from(net) * 10 >= limit
}
