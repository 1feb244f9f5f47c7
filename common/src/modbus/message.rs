//! A frame as a listener reports it.

use super::{Exception, Function, Sender, Span, UnitId};
use crate::{Explain, Fields, Reading, Readings};

/// A Modbus frame whose registers have been read as an instrument's `Content`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Message<Content> {
    /// The transaction number; `None` on RTU.
    pub transaction: Option<u16>,
    /// The server that is asked or answers.
    pub unit: UnitId,
    /// What is asked or answered.
    pub body: Body<Content>,
}

/// What a [`Message`] asks or answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Body<Content> {
    /// The host asks for these registers.
    ReadRequest(Span),
    /// The instrument gives registers.
    ReadReply {
        /// Which; `None` if the request was not seen.
        span: Option<Span>,
        /// What they hold.
        content: Content,
    },
    /// The host writes registers.
    WriteRequest {
        /// Which.
        span: Span,
        /// What they hold.
        content: Content,
    },
    /// The instrument has taken these registers.
    WriteReply(Span),
    /// The instrument declines.
    Exception {
        /// What was asked.
        function: Function,
        /// Why not.
        exception: Exception,
    },
    /// A function that the instrument does not have, so most likely another device's traffic.
    Other {
        /// The function.
        function: Function,
        /// Who sent it.
        sender: Sender,
    },
}

impl<Content> Message<Content> {
    /// What the registers hold, if the message has any.
    pub const fn content(&self) -> Option<&Content> {
        match &self.body {
            Body::ReadReply { content, .. } | Body::WriteRequest { content, .. } => Some(content),
            _ => None,
        }
    }

    /// Which end sent it.
    pub const fn sender(&self) -> Sender {
        match self.body {
            Body::ReadRequest(_) | Body::WriteRequest { .. } => Sender::Client,
            Body::ReadReply { .. } | Body::WriteReply(_) | Body::Exception { .. } => Sender::Server,
            Body::Other { sender, .. } => sender,
        }
    }

    /// The function, without the exception bit.
    pub const fn function(&self) -> Function {
        match self.body {
            Body::ReadRequest(_) | Body::ReadReply { .. } => Function::ReadHoldingRegisters,
            Body::WriteRequest { .. } | Body::WriteReply(_) => Function::WriteMultipleRegisters,
            Body::Exception { function, .. } | Body::Other { function, .. } => function,
        }
    }
}

impl<Content: Readings> Readings for Message<Content> {
    #[inline]
    fn readings(&self) -> impl Iterator<Item = Reading> {
        self.content().into_iter().flat_map(Content::readings)
    }
}

/// `Content` explains the bytes of the registers.
impl<Content: Explain> Explain for Message<Content> {
    fn explain(&self, fields: &mut Fields<'_>) {
        let crc_len = if let Some(transaction) = self.transaction {
            fields.take(2, "transaction", transaction);
            fields.take(2, "protocol", "Modbus");
            fields.take(2, "length", fields.rest().len().saturating_sub(2));
            0
        } else {
            2
        };
        fields.take(1, "address", self.unit);
        fields.take(1, "function", self.function());
        if let Body::ReadRequest(span) | Body::WriteRequest { span, .. } | Body::WriteReply(span) =
            self.body
        {
            fields.take(2, "first register", span.start());
            fields.take(2, "register count", span.count());
        }
        let data_len = fields.rest().len().saturating_sub(crc_len);
        if let Some(content) = self.content() {
            fields.take(1, "byte count", data_len.saturating_sub(1));
            fields.nest(data_len.saturating_sub(1), content);
        } else if let Body::Exception { exception, .. } = self.body {
            fields.take(1, "exception", exception);
        } else {
            fields.take(data_len, "data", "");
        }
        fields.take(crc_len, "CRC", "correct");
    }
}

/// Gives `$message`, a newtype round a [`modbus::Message`](crate::modbus::Message) of `$content`,
/// the accessor and conversions that every instrument's Modbus message has.
#[macro_export]
macro_rules! modbus_message {
    ($message:ty => $content:ty) => {
        impl $message {
            /// The address, which may be another device's, the function, and what they carry.
            pub const fn modbus(&self) -> &$crate::modbus::Message<$content> {
                &self.0
            }
        }

        impl From<$crate::modbus::Message<$content>> for $message {
            #[inline]
            fn from(message: $crate::modbus::Message<$content>) -> Self {
                Self(message)
            }
        }

        impl ::core::borrow::Borrow<$crate::modbus::Message<$content>> for $message {
            #[inline]
            fn borrow(&self) -> &$crate::modbus::Message<$content> {
                &self.0
            }
        }

        impl $crate::Explain for $message {
            fn explain(&self, fields: &mut $crate::Fields<'_>) {
                $crate::Explain::explain(&self.0, fields);
            }
        }
    };
}
