//! Reading the two assemblies as a listener, in the byte order that the template shows.

use gaugewire_common::modbus::UnitId;
use gaugewire_common::{DecodeError, Defect};

use super::{Content, Message};
use crate::selection::Selection;
use crate::{ByteOrder, Data, FrameModel, InputImage, OutputImage, Settings};

/// A listener hears one instrument, which has no bus address.
const UNIT: UnitId = UnitId(0);

/// The byte order of `image`, if it is the template.
pub(super) fn shown_order(settings: Settings, image: &[u8]) -> Option<ByteOrder> {
    ByteOrder::detect(image).filter(|_| settings.model() == FrameModel::Pgm)
}

#[derive(Debug, Clone)]
pub(super) struct Images {
    settings: Settings,
    selection: Selection,
}

impl Images {
    pub(super) fn new(settings: Settings) -> Self {
        Self { settings, selection: Selection::default() }
    }

    /// Whether `bytes` are exactly as long as the input image.
    pub(super) fn fits_input(&self, bytes: &[u8]) -> bool {
        bytes.len() == self.settings.input_len()
    }

    pub(super) fn input(&self, bytes: &[u8]) -> Result<Content, DecodeError> {
        let order = shown_order(self.settings, bytes).unwrap_or(self.settings.byte_order());
        let mut image = InputImage::decode(self.settings.with_byte_order(order), bytes)
            .map_err(wrong_length)?;
        self.selection.resolve(UNIT, &mut image);
        Ok(Content::Input(image))
    }

    pub(super) fn output(&self, bytes: &[u8]) -> Result<Content, DecodeError> {
        OutputImage::decode(self.settings, bytes).map(Content::Output).map_err(wrong_length)
    }

    pub(super) fn observe(&mut self, message: &Message) {
        match message.content() {
            Some(Content::Input(image)) => {
                // Only the template may change the order, whoever decoded the message.
                if image.frame.is_some_and(|frame| matches!(frame.data, Data::Template(_))) {
                    self.settings = self.settings.with_byte_order(image.order);
                }
                self.selection.observe_input(UNIT, image);
            }
            Some(Content::Output(image)) => self.selection.observe_output(UNIT, image),
            _ => {}
        }
    }

    pub(super) fn forget(&mut self) {
        self.selection.forget();
    }
}

fn wrong_length(error: DecodeError) -> DecodeError {
    match error.defect() {
        Defect::Incomplete { needed, found } => {
            DecodeError::new(0, "image length", Defect::Mismatch { expected: needed, found })
        }
        _ => error,
    }
}
