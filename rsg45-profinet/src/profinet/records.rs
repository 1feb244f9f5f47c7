//! The blocks of record reads and writes.

use gaugewire_common::DecodeError;
use gaugewire_common::kit::Reader;

use super::blocks::{Visit, block, long, word};
use super::{Item, Place, RecordAccess, RecordKind};
use crate::PnioStatus;

/// `status` is that of the whole response.
pub(super) fn visit<'a>(
    bytes: &'a [u8],
    status: Option<PnioStatus>,
    visit: Visit<'_, 'a>,
) -> Result<(), DecodeError> {
    let mut reader = Reader::new(bytes);
    let mut multiple = false;
    while !reader.rest().is_empty() {
        let (mut access, len) = block(&mut reader, |kind, body| header(kind, body, status))?;
        let is_write = matches!(access.kind, RecordKind::WriteRequest | RecordKind::WriteResponse);
        if is_write && access.index == RecordAccess::MULTIPLE_WRITE {
            multiple = true;
        } else if matches!(access.kind, RecordKind::WriteRequest | RecordKind::ReadResponse) {
            let failed = status.is_some_and(|status| !status.is_ok());
            access.data = reader.bytes(if failed { 0 } else { len })?;
        }
        if !multiple && status.is_some_and(|status| !status.is_ok()) {
            access.status = status;
        }
        visit(Item::Record(access));
        if !multiple {
            break;
        }
        // Each write starts on a multiple of four bytes. The last may lack its padding.
        let padding = reader.offset().wrapping_neg() & 3;
        reader.bytes(padding.min(reader.rest().len()))?;
    }
    Ok(())
}

fn header<'a>(
    kind: u16,
    body: &mut Reader<'_>,
    status: Option<PnioStatus>,
) -> Result<(RecordAccess<'a>, usize), DecodeError> {
    let kind = match kind {
        0x0008 => RecordKind::WriteRequest,
        0x0009 => RecordKind::ReadRequest,
        0x8008 => RecordKind::WriteResponse,
        0x8009 => RecordKind::ReadResponse,
        _ => return Err(DecodeError::number(0, "the block type of a record access", kind.into())),
    };
    let _sequence_and_connection = body.array::<18>()?;
    let place = Place { api: long(body)?, slot: word(body)?, subslot: word(body)? };
    let (_padding, index, len) = (word(body)?, word(body)?, long(body)?);
    let status = match kind {
        RecordKind::WriteResponse => {
            let _additional_values = long(body)?;
            Some(PnioStatus::from_code(long(body)?))
        }
        _ => status,
    };
    let access = RecordAccess { kind, place, index, status, data: &[] };
    Ok((access, usize::try_from(len).unwrap_or(usize::MAX)))
}
