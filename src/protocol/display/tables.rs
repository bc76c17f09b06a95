//! The display's facts and tables, and how a body's command is found in them.

use std::sync::LazyLock;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::wire::LANDMARK;
use crate::protocol::catalog::{Catalog, Encoding, Entry, Tables};
use crate::protocol::model::bytes::{digit_value, mended_digit};
use crate::protocol::model::{Pacing, Profile, Protocol, Role};

pub const DISPLAY: Protocol = Protocol(&PROFILE);

static PROFILE: Profile = Profile {
    name: "display",
    title: "NEC's display protocol",
    device: "display",
    port: 7142,
    has_addresses: true,
    is_binary: false,
    is_exclusive: true,
    stands_alone: true,
    landmark: Some(LANDMARK),
    // Only some models' manuals ask for this pause.
    pacing: Some(Pacing {
        pause: Duration::from_millis(600),
        after: Role::Request,
        rule: "sent under 600 ms after the last request, which some models need",
    }),
    idle_limit: Some(Duration::from_secs(15 * 60)),
    checks: "the cable, monitor ID and control port",
    speaks_first: false,
    survey: &[
        "power_status_read",
        "model_name_read",
        "serial_number_read",
        "firmware_version_read 0",
        "get_parameter input",
        "self_diagnosis_read",
    ],
};

pub static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
    let tables = Tables {
        commands: include_str!("commands.txt"),
        scales: include_str!("scales.txt"),
        parameters: include_str!("parameters.txt"),
        encoding: Encoding::Hex,
        has_codes: false,
    };
    tables.load()
});

/// A reply has the letter after its request's.
pub fn type_byte((command, form): Entry) -> u8 {
    command.code.bytes().next().unwrap_or(b'A') + u8::from(form.role == Role::Reply)
}

/// The type byte and the code that opens the body: four digits, or two and two zeros, or only
/// zeros for a form that opens with a field.
type Opening = (u8, u32);

static FORMS: LazyLock<FxHashMap<Opening, Vec<Entry>>> = LazyLock::new(|| {
    let mut forms = FxHashMap::<_, Vec<_>>::default();
    for (command, form) in CATALOG.entries() {
        let first = form.layout.literals.first().filter(|literal| literal.offset == 0);
        let code = std::array::from_fn(|at| {
            first.and_then(|first| first.bytes.get(at).copied()).unwrap_or(0)
        });
        let opening = (type_byte((command, form)), u32::from_ne_bytes(code));
        forms.entry(opening).or_default().push((command, form));
    }
    forms
});

/// The form whose codes `body` has; among several, the first whose size fits.
pub fn identify(message_type: u8, body: &[u8]) -> Option<Entry> {
    let best = |code| {
        let same = |found, code| found == code || mended_digit(found) == code;
        let forms = FORMS.get(&(message_type, u32::from_ne_bytes(code)))?.iter().copied();
        let mut matching = forms.filter(|(_, form)| form.layout.evidence(body, same).is_some());
        matching.clone().find(|(_, form)| form.layout.fits(body.len())).or_else(|| matching.next())
    };
    if message_type >= b'C' {
        return best([0; 4]);
    }
    let code @ [first, second, ..]: [u8; 4] =
        std::array::from_fn(|at| body.get(at).map_or(0, |&digit| mended_digit(digit)));
    let may_be_status = first == b'0' || [first, second] == *b"FF";
    best(code)
        .or_else(|| best([first, second, 0, 0]))
        .or_else(|| may_be_status.then(|| best([0; 4]))?)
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
                || opcode().is_some_and(|opcode| CATALOG.parameters.get(opcode).is_some()))
    };
    b"ACE".iter().copied().find(is_known)
}
