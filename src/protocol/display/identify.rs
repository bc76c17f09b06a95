//! Finds a body's command in the catalog.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{digit_value, mended_digit};
use crate::protocol::catalog::{CATALOG, Entry};
use crate::protocol::{Protocol, Role};

/// The type byte and the body's first two digits, or `None` for a form that opens with a field.
type Key = (u8, Option<[u8; 2]>);

static FORMS: LazyLock<FxHashMap<Key, Vec<Entry>>> = LazyLock::new(|| {
    let mut forms = FxHashMap::<_, Vec<_>>::default();
    for (command, form) in CATALOG.entries(Protocol::Display) {
        let first = form.layout.literals.first().filter(|literal| literal.offset == 0);
        let opening = first.and_then(|literal| literal.bytes.first_chunk().copied());
        forms.entry((command.type_byte(form.role), opening)).or_default().push((command, form));
    }
    forms
});

/// The form with the most codes in common with `body`; among equals, the first whose size fits.
pub fn identify(message_type: u8, body: &[u8]) -> Option<Entry> {
    let forms = |opening| FORMS.get(&(message_type, opening)).map_or(&[][..], Vec::as_slice);
    if message_type >= b'C' {
        return forms(None).first().copied();
    }
    let opening = body.first_chunk::<2>()?.map(mended_digit);
    let may_be_status = matches!(&opening, [b'0', _] | b"FF");
    let candidates =
        forms(Some(opening)).iter().chain(if may_be_status { forms(None) } else { &[] });
    let ranked = candidates.filter_map(|&(command, form)| {
        let evidence = form
            .layout
            .evidence(body, |found, code| found == code || mended_digit(found) == code)?;
        Some(((evidence, form.layout.fits(body.len())), (command, form)))
    });
    ranked.rev().max_by_key(|(rank, _)| *rank).map(|(_, entry)| entry)
}

/// The one type under which `body` is a whole, known request.
pub fn type_for(body: &[u8]) -> Option<u8> {
    let is_known = |&message_type: &u8| {
        let opcode = || {
            body.iter()
                .take(4)
                .try_fold(0, |n, &digit| Some(n << 4 | u16::from(digit_value(digit)?)))
        };
        identify(message_type, body)
            .is_some_and(|(_, form)| form.role == Role::Request && form.layout.fits(body.len()))
            && (message_type == b'A'
                || opcode().is_some_and(|opcode| CATALOG.parameter(opcode).is_some()))
    };
    b"ACE".iter().copied().find(is_known)
}
