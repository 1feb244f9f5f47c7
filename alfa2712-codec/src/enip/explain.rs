//! The name and meaning of each byte of a frame or an I/O packet.

use gaugewire_common::{Explain, Fields};

use super::{Body, Cip, Content, ForwardOpen, Frame, IoPacket, Message, Operation, Path, Payload};

impl Explain for Message {
    fn explain(&self, fields: &mut Fields<'_>) {
        if let Body::Io { run, .. } = self.body {
            let Ok(packet) = IoPacket::decode(fields.rest()) else { return };
            word(fields, "item count");
            item(fields, "sequenced address");
            fields.take(4, "connection", packet.id);
            fields.take(4, "sequence", packet.sequence);
            item(fields, "connected data");
            word(fields, "count");
            if let Some(run) = run {
                fields.take(4, "run/idle", if run { "run" } else { "idle" });
            }
            return data(fields, fields.rest().len(), self.content());
        }
        let Ok(frame) = Frame::decode(fields.rest()) else { return };
        fields.take(2, "command", frame.payload.operation());
        word(fields, "length");
        fields.take(4, "session", frame.session.0);
        fields.take(4, "status", frame.status);
        fields.take(8, "context", frame.context);
        fields.take(4, "options", "");
        let Some(message) = frame.payload.message() else {
            if frame.payload.operation() == Operation::RegisterSession {
                word(fields, "version");
                word(fields, "option flags");
            }
            return;
        };
        fields.take(4, "interface", "CIP");
        word(fields, "timeout");
        word(fields, "item count");
        if let Payload::Connected { id, .. } = frame.payload {
            item(fields, "connected address");
            fields.take(4, "connection", id);
            item(fields, "connected data");
            word(fields, "count");
        } else {
            item(fields, "null address");
            item(fields, "unconnected data");
        }
        if let Cip::Request(outer) = message
            && let Some((request, route)) = outer.forwarded()
        {
            header(fields, message);
            fields.take(2, "timeout", "");
            word(fields, "message length");
            header(fields, Cip::Request(request));
            data(fields, request.data.len(), self.content());
            fields.take(request.data.len() & 1, "padding", "");
            fields.take(2, "route length", format_args!("{} words", route.len() / 2));
            fields.take(route.len(), "route", "");
        } else {
            header(fields, message);
            data(fields, message.data().len(), self.content());
        }
        fields.take(fields.rest().len(), "further items", "");
    }
}

fn word(fields: &mut Fields<'_>, name: &str) {
    let word = fields.rest().first_chunk().copied().unwrap_or_default();
    fields.take(2, name, u16::from_le_bytes(word));
}

fn item(fields: &mut Fields<'_>, kind: &str) {
    fields.take(2, "item type", kind);
    word(fields, "item length");
}

/// All of a message that comes before its data.
fn header(fields: &mut Fields<'_>, message: Cip<'_>) {
    let count = |fields: &mut Fields<'_>, name| {
        let words = fields.rest().first().copied().unwrap_or(0);
        fields.take(1, name, format_args!("{words} words"));
        2 * usize::from(words)
    };
    match message {
        Cip::Request(request) => {
            fields.take(1, "service", request.service);
            match (count(fields, "path length"), request.path) {
                (len, Path::Target(target)) => fields.take(len, "path", target),
                (len, Path::Other(_)) => fields.take(len, "path", ""),
            }
        }
        Cip::Response(response) => {
            fields.take(1, "service", format_args!("response to {}", response.service));
            fields.take(1, "reserved", "");
            fields.take(1, "general status", response.status.general);
            let len = count(fields, "additional status length");
            let extended = response.status.extended.unwrap_or(0);
            fields.take(len, "additional status", format_args!("{extended:#06X}"));
        }
    }
}

fn data(fields: &mut Fields<'_>, len: usize, content: Option<&Content>) {
    match content {
        Some(content) => fields.nest(len, content),
        None => fields.take(len, "data", ""),
    }
}

impl Explain for Content {
    fn explain(&self, fields: &mut Fields<'_>) {
        match self {
            Self::Input(image) => image.explain(fields),
            Self::Output(image) => image.explain(fields),
            Self::ForwardOpen(ForwardOpen { output, input, .. }) => {
                fields.take(2, "timeout", "");
                fields.take(4, "output connection", output.id);
                fields.take(4, "input connection", input.id);
                fields.take(8, "connection's and host's numbers", "");
                fields.take(fields.rest().len(), "intervals, sizes, class and path", "");
            }
            Self::Opened { ids, .. } => {
                fields.take(4, "output connection", ids.output);
                fields.take(4, "input connection", ids.input);
                fields.take(8, "connection's and host's numbers", "");
                fields.take(8, "intervals", "");
            }
            Self::Multiple { count, .. } => {
                word(fields, "message count");
                fields.take(2 * usize::from(*count), "offsets", "");
                fields.take(fields.rest().len(), "messages", "");
            }
        }
    }
}
