//! What to try when something fails.

use gaugewire_common::{Defect, LinkError, Source};

use crate::device::{self, Device};
use crate::error::Result;
use crate::listen::Listen;
use crate::port::{Endpoint, LineSettings};
use crate::report::{Report, Tally};

pub(crate) const ECHO: &str = "the adapter returns what is sent: add --echo";

pub(crate) const CHECK_ADDRESS: &str = "check --address";

pub(crate) const NOTHING_SENT: &str =
    "an instrument that sends only on demand or on a new weight needs a longer --timeout";

pub(crate) fn for_defect(defect: Defect) -> Option<&'static str> {
    match defect {
        Defect::Parity => Some(
            "check the line setting: a 7-bit line needs --data-bits 7 with --parity even or odd, \
             or with --stop-bits 2",
        ),
        Defect::RtuOnTcp => {
            Some("these are serial frames, as a gateway passes them: use --link rtu")
        }
        _ => None,
    }
}

/// The link as the user has set it up.
#[derive(Debug, Clone)]
pub(crate) struct Setup {
    pub(crate) device: &'static str,
    pub(crate) link: Option<String>,
    pub(crate) endpoint: Endpoint,
    pub(crate) line: LineSettings,
}

pub(crate) fn for_settings(setup: &Setup) -> Option<String> {
    let Setup { link, endpoint, line, .. } = setup;
    match (endpoint, link.as_deref()) {
        (Endpoint::Serial(_), _) => Some(format!(
            "check --baud and --parity (now {line}), the instrument's protocol, and the wiring: \
             A and B may be swapped"
        )),
        (Endpoint::Socket(_), Some("tcp")) => {
            Some("a serial gateway that passes bytes on unchanged needs --link rtu".into())
        }
        (Endpoint::Socket(_), Some("enip")) | (Endpoint::Sim, _) => None,
        (Endpoint::Socket(_), _) => Some(
            "check the gateway's serial settings, and that it passes bytes on unchanged; \
             Modbus TCP needs --link tcp"
                .into(),
        ),
    }
}

pub(crate) fn for_link(error: LinkError, setup: &Setup) -> Vec<String> {
    let Setup { device, endpoint, .. } = setup;
    let scan =
        format!("{CHECK_ADDRESS}; `gaugewire scan {device} {endpoint}` finds those that answer");
    let settings = for_settings(setup);
    match error {
        LinkError::NoReply => [scan].into_iter().chain(settings).collect(),
        LinkError::OnlyEcho => [ECHO.into(), scan].into_iter().chain(settings).collect(),
        LinkError::NoEcho => {
            vec!["if the adapter does not return what is sent, leave out --echo".into()]
        }
        LinkError::Damaged(damage) => {
            for_defect(damage.defect()).map(String::from).or(settings).into_iter().collect()
        }
        LinkError::LineBusy => vec![
            "another host is on the bus, or an instrument sends by itself; \
             `gaugewire read uwt600 ENDPOINT --link stream` listens to such strings"
                .into(),
        ],
        _ => Vec::new(),
    }
}

/// The start of an input, kept to try it under other devices and options.
#[derive(Debug, Default)]
pub(crate) struct Sample {
    chunks: Vec<(Source, Vec<u8>, bool)>,
    len: usize,
}

impl Sample {
    const MAX_LEN: usize = 4096;

    pub(crate) fn push(&mut self, source: Source, bytes: &[u8], ends_record: bool) {
        let room = Self::MAX_LEN.saturating_sub(self.len);
        if room > 0 {
            let kept = bytes.get(..room).unwrap_or(bytes);
            self.chunks.push((source, kept.to_vec(), ends_record && kept.len() == bytes.len()));
            self.len += kept.len().max(1);
        }
    }

    fn tally(&self, mut listener: Box<dyn Listen>) -> Result<Tally> {
        let mut report = Report::silent();
        for (source, bytes, ends_record) in &self.chunks {
            listener.feed(*source, bytes, &mut report)?;
            if *ends_record {
                listener.end_record(&mut report)?;
            }
        }
        // A full sample ends in the middle of a frame, which is no fault of the input.
        if self.len < Self::MAX_LEN {
            listener.finish(&mut report)?;
        }
        Ok(report.tally())
    }

    /// Names the devices and options under which the bytes decode better than they did as `own`.
    pub(crate) fn better_fit<D: Device>(&self, device: &D, own: Tally) -> Option<String> {
        let values = |tally: Tally| tally.readings - tally.bad_readings;
        if values(own) > 0 || (own.errors > 0 && own.messages > own.errors) {
            return None;
        }
        let values_as = |listener: Result<Box<dyn Listen>>| {
            let tally = self.tally(listener.ok()?).ok()?;
            (tally.errors == 0 && tally.messages > 0).then(|| values(tally))
        };
        let mut fits = Vec::new();
        for (options, other) in device.byte_orders() {
            // An image has no checksum, so only its values speak for a byte order.
            let values = values_as(other.listener()).filter(|values| *values > 0);
            fits.extend(values.map(|values| (values, options)));
        }
        for entry in device::ALL {
            for options in entry.variants {
                let values = values_as((entry.listener)(options));
                let values = values.filter(|values| own.errors > 0 || *values > 0);
                fits.extend(values.map(|values| (values, format!("{} {options}", entry.name))));
            }
        }
        let best = fits.iter().map(|(values, _)| *values).max()?;
        let names = fits.iter().filter(|(values, _)| *values == best).take(3);
        let names: Vec<_> = names.map(|(_, name)| format!("`{}`", name.trim())).collect();
        Some(format!("these bytes fit {}", names.join(" or ")))
    }
}
