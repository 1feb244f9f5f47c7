//! The requests that make up one command.

use gaugewire_common::{Failure, Outcome};

use super::draft::Draft;
use crate::{Command, ProcessState, Refusal, Reply, Request, Response, WeightStatus};

/// A command under way.
#[derive(Debug, Clone, Copy)]
pub(super) enum Job {
    /// Asking whether the scale is idle, before this request. The manual does not say how a busy
    /// scale declines it, and an acknowledgement from one would pass for success.
    CheckIdle(Request),
    Send(Request),
    Record(Draft),
}

impl Job {
    pub(super) fn new(command: Command) -> Self {
        match command {
            Command::Request(request @ (Request::Start | Request::Tare | Request::ClearTotals)) => {
                Self::CheckIdle(request)
            }
            Command::Request(request) => Self::Send(request),
            Command::ReadRecord => Self::Record(Draft::new(None)),
            Command::ReadRecordAfter { number, time } => {
                Self::Record(Draft::new(Some((number, time))))
            }
        }
    }

    pub(super) fn request(&self) -> Request {
        match self {
            Self::CheckIdle(_) => Request::ReadTarget,
            Self::Send(request) => *request,
            Self::Record(draft) => draft.request(),
        }
    }

    /// Takes the answer to [`request`](Self::request), and returns the outcome if it brings one.
    pub(super) fn take(&mut self, response: Response) -> Option<Outcome<Reply, Refusal>> {
        let refusal = match (&mut *self, response) {
            (Self::Record(draft), _) => return draft.take(response),
            (Self::CheckIdle(_), Response::Target { state, .. }) if state != ProcessState::Idle => {
                Refusal::NotIdle(state)
            }
            (Self::CheckIdle(request), _) => {
                *self = Self::Send(*request);
                return None;
            }
            (Self::Send(Request::SetTarget(target)), Response::TargetSet(held))
                if held.magnitude.digits() != target.digits()
                    || held.status == WeightStatus::Negative =>
            {
                Refusal::TargetNotTaken(held)
            }
            (Self::Send(_), _) => return Some(Ok(Reply::Response(response))),
        };
        Some(Err(Failure::Refused(refusal)))
    }
}
