//! The one list of protocols, and what is asked of all of them together.

use super::catalog::{Command, FieldSpec, Parameter};
use super::model::{Codec, Protocol};
use super::{ascii, display, pjlink, projector, sharp};

/// Bytes that two protocols would take go to the earlier. The first is assumed where nothing is known.
pub static CODECS: &[&dyn Codec] =
    &[&display::Display, &projector::Projector, &pjlink::PjLink, &sharp::Sharp, &ascii::Ascii];

/// The rules of a protocol.
#[inline]
pub fn codec(protocol: Protocol) -> &'static dyn Codec {
    CODECS.iter().copied().find(|codec| codec.protocol() == protocol).unwrap_or(CODECS[0])
}

pub fn all() -> impl Iterator<Item = Protocol> + Clone {
    CODECS.iter().copied().map(|codec| codec.protocol())
}

/// The protocol of a link that has not shown its own.
pub fn usual() -> Protocol {
    CODECS[0].protocol()
}

/// The TCP ports of all protocols, the usual one first.
pub fn ports() -> Vec<u16> {
    let mut ports: Vec<u16> = Vec::new();
    for port in all().map(|protocol| protocol.port) {
        ports.extend((!ports.contains(&port)).then_some(port));
    }
    ports
}

pub fn named(name: &str) -> Option<Protocol> {
    all().find(|protocol| protocol.name == name)
}

pub fn commands() -> impl Iterator<Item = (Protocol, &'static Command)> + Clone {
    CODECS.iter().copied().flat_map(|codec| {
        codec.catalog().commands.iter().map(|command| (codec.protocol(), command))
    })
}

pub fn parameters() -> impl Iterator<Item = &'static Parameter> + Clone {
    CODECS.iter().copied().flat_map(|codec| codec.catalog().parameters.all)
}

/// Every field of every form.
pub fn fields() -> impl Iterator<Item = &'static FieldSpec> + Clone {
    let general = CODECS.iter().copied().flat_map(|codec| &codec.catalog().general);
    let forms = commands().flat_map(|(_, command)| &command.forms).chain(general);
    forms.flat_map(|form| &form.layout.fields).filter(|field| !field.is_filler())
}
