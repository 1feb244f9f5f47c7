//! The requests that make up each command.

use gaugewire_common::kit::Writer;
use gaugewire_common::modbus::{Registers, Span};
use gaugewire_common::{DecodeError, EncodeError, List, Unit, ValueError};

use super::command::SAMPLE_WEIGHT;
use super::{Command, Reply, Weights, weights};
use crate::codes::{Action, Service, WeightUnit};
use crate::{Decimals, Entry, Parameter};

/// The values of the longest write, which is that of the address and line settings.
pub(super) type Values = List<u8, 16>;

const TOO_FEW: DecodeError = DecodeError::rule(0, "too few registers");

/// One Modbus request.
#[derive(Debug, Clone, Copy)]
pub(super) enum Request {
    Read(Parameter, Span),
    /// The first parameter, its register, and the values.
    Write(Parameter, u16, Values),
}

impl Request {
    pub(super) const fn read(parameter: Parameter) -> Self {
        Self::Read(parameter, parameter.span())
    }

    /// Writes neighbouring parameters, the first of which is `first`.
    pub(super) fn write(first: Parameter, entries: impl IntoIterator<Item = Entry>) -> Self {
        let values = List::encoded(|out| -> Result<usize, EncodeError> {
            let mut out = Writer::new(out);
            entries.into_iter().for_each(|entry| entry.write(&mut out));
            out.finish()
        });
        // No values are no valid request, so an overflow would be refused and not sent cut.
        Self::Write(first, first.start(), values.unwrap_or_default())
    }

    pub(super) fn set(parameter: Parameter, digits: impl Into<i32>) -> Self {
        Self::write(parameter, [Entry::from_digits(parameter, digits.into(), None)])
    }
}

/// A command under way, and what its reads have found.
#[derive(Debug, Clone, Copy)]
pub(super) struct Script {
    command: Command,
    step: u8,
    decimals: Decimals,
    capacity: i32,
    reply: Reply,
    // Pointers, so that a program that only reads weights links no table of parameters.
    plan: Plan,
    learn: Learn,
}

type Plan = fn(&Script, u8) -> Result<Option<Request>, ValueError>;
type Learn = fn(&mut Script, Option<Unit>, Parameter, Registers<'_>) -> Result<(), DecodeError>;

impl Script {
    pub(super) const fn new(command: Command) -> Self {
        let weights = Self::weights(command);
        match command {
            Command::ReadWeights | Command::ReadWeightsOnly => weights,
            _ => Self { plan: Self::plan_other, learn: Self::learn_other, ..weights },
        }
    }

    /// The script of one of the two commands that read the weights.
    pub(super) const fn weights(command: Command) -> Self {
        Self {
            command,
            step: 0,
            decimals: Decimals::MIN,
            capacity: 0,
            reply: Reply::Accepted,
            plan: |script, step| Ok(script.plan_weights(step)),
            learn: Self::learn_weights,
        }
    }

    pub(super) const fn reply(&self) -> Reply {
        self.reply
    }

    /// The next request; `None` at the end.
    pub(super) fn next(&mut self) -> Result<Option<Request>, ValueError> {
        let step = self.step;
        self.step = step.saturating_add(1);
        (self.plan)(self, step)
    }

    fn plan_weights(&self, step: u8) -> Option<Request> {
        match (self.command, step) {
            (_, 0) => Some(Request::Read(Parameter::GrossMagnitude, Weights::SPAN)),
            (Command::ReadWeights, 1) => Some(const { Request::read(Parameter::Unit) }),
            _ => None,
        }
    }

    fn plan_other(&self, step: u8) -> Result<Option<Request>, ValueError> {
        let on_scale = match self.command {
            Command::Write(entry) => entry.parameter().is_weight(),
            command => matches!(command, Command::CalibrateSpan(_)),
        };
        Ok(Some(match (self.command, step) {
            (_, 0) if on_scale => Request::read(Parameter::Decimals),
            (_, 1) if on_scale => Request::read(Parameter::Capacity),
            (Command::Read(parameter), 0) if parameter.is_weight() => {
                Request::read(Parameter::Decimals)
            }
            (Command::Read(parameter), _) if step == parameter.is_weight().into() => {
                Request::read(parameter)
            }
            (Command::Write(entry), 2) if on_scale => Request::set(
                entry.parameter(),
                entry.digits_for(self.decimals, Some(self.capacity))?,
            ),
            (Command::Write(entry), _) => match (adjustment(entry.parameter()), step) {
                (Some(service), 0) => Request::set(Parameter::Service, service.code()),
                (Some(_), 1) | (None, 0) => Request::set(entry.parameter(), entry.digits()),
                (Some(_), 2) => Request::set(Parameter::Service, Service::End.code()),
                _ => return Ok(None),
            },
            (Command::Run(action), 0) => Request::set(Parameter::Command, action.code()),
            (Command::CalibrateSpan(weight), 2) => {
                let most = self.capacity.saturating_mul(self.decimals.one()).min(u16::MAX.into());
                Request::set(
                    Parameter::CommandData,
                    self.decimals.digits(SAMPLE_WEIGHT, weight, 1, most)?,
                )
            }
            (Command::CalibrateSpan(_), 3) => {
                Request::set(Parameter::Command, Action::CalibrateSpan.code())
            }
            (Command::TestAnalogOutput(level), 0) => {
                let words = [
                    (Parameter::Service, Service::TestAnalogOutput.code()),
                    (Parameter::ServiceData, level),
                ];
                let entries =
                    words.map(|(parameter, word)| Entry::from_digits(parameter, word.into(), None));
                Request::write(Parameter::Service, entries)
            }
            _ => return Ok(None),
        }))
    }

    /// Whether a write of `parameter` only prepares the command, and has no effect of its own.
    pub(super) fn prepares(&self, parameter: Parameter) -> bool {
        matches!((self.command, parameter), (Command::CalibrateSpan(_), Parameter::CommandData))
    }

    /// Takes the registers that were read from `first` on.
    pub(super) fn learn(
        &mut self,
        unit: Option<Unit>,
        first: Parameter,
        registers: Registers<'_>,
    ) -> Result<(), DecodeError> {
        (self.learn)(self, unit, first, registers)
    }

    fn learn_weights(
        &mut self,
        unit: Option<Unit>,
        first: Parameter,
        registers: Registers<'_>,
    ) -> Result<(), DecodeError> {
        if let (Parameter::Unit, Reply::Weights(weights)) = (first, &mut self.reply) {
            let code = registers.get(0).ok_or(TOO_FEW)?;
            weights.unit = WeightUnit::from_code(code).unit().or(unit);
        } else {
            self.reply = Reply::Weights(Weights::decode(unit, registers.as_bytes())?);
        }
        Ok(())
    }

    fn learn_other(
        &mut self,
        _: Option<Unit>,
        first: Parameter,
        registers: Registers<'_>,
    ) -> Result<(), DecodeError> {
        let entry = Entry::read(first, &mut registers.values(), Some(self.decimals));
        let entry = entry.ok_or(TOO_FEW)?;
        match first {
            _ if self.command == Command::Read(first) => self.reply = Reply::Parameter(entry),
            Parameter::Decimals => self.decimals = weights::decimals(entry.word())?,
            _ => self.capacity = entry.digits(),
        }
        Ok(())
    }
}

/// The service function within which `parameter` is adjusted.
const fn adjustment(parameter: Parameter) -> Option<Service> {
    match parameter {
        Parameter::AnalogZeroOffset => Some(Service::AdjustAnalogZero),
        Parameter::AnalogSpanOffset => Some(Service::AdjustAnalogSpan),
        _ => None,
    }
}
