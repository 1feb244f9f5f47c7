//! What an input frame proves.

use crate::{ByteOrder, CommandStatus, Data, InputFrame, Query};

/// Whether `frame` holds the data of `query`, by the CCMD and by any XTD_CCMD that it echoes.
pub(super) fn shows(frame: &InputFrame, query: Query) -> bool {
    match frame.data {
        Data::Other { code, dwords: [first, ..] } => {
            let selector_fits = match query {
                Query::Windows(_) | Query::SharedDword(_) => first == query.selector().into(),
                Query::Template(_) => false,
                _ => true,
            };
            code == query.code()
                && selector_fits
                && !frame.status.contains(CommandStatus::INVALID_QUERY)
        }
        data => data.query() == query,
    }
}

/// Whether weights may be believed without asking for the template: they look sound, and in each
/// other byte order the same bytes are either nonsense or say the same.
pub(super) fn is_unmistakable(frame: &InputFrame, bytes: &[u8]) -> bool {
    let is_sound = |data: &Data| match data {
        Data::Weights(weights) => weights.channels.into_array().iter().all(|one| one.is_likely()),
        Data::Sensors(sensors) => sensors.parts().1.iter().all(|number| number.is_likely()),
        Data::Other { code, .. } => Query::from_codes(*code, 0).check().is_ok(),
        _ => true,
    };
    let rivals = ByteOrder::ALL.iter().filter_map(|order| InputFrame::decode(*order, bytes).ok());
    matches!(frame.data, Data::Weights(_))
        && is_sound(&frame.data)
        && rivals.into_iter().all(|rival| rival.data == frame.data || !is_sound(&rival.data))
}
