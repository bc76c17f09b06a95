//! Recognises a frame that went out in the wrong encoding: spelled out as text, with its hex
//! numbers taken for decimal ones, or through UTF-8.

use super::inspect::decode_frame;
use super::outline::{DECIMAL_ZERO, likeness, starts_right_header};
use super::wire::{CR, LANDMARK, SOH, ZERO, check_code_due};
use crate::notation::Reader;
use crate::protocol::model::disguise::{Disguise, before_utf8, retyped, spelled};
use crate::protocol::model::{Decided, Likeness, Message, Window};

const READER: Reader = Reader {
    likeness,
    is_landmark: |bytes| bytes.starts_with(LANDMARK),
    check_code: check_code_due,
};

/// SOH and `'0'` in the usual notations.
const SPELLED_OPENINGS: [&[u8]; 30] = [
    b"0130",
    b"01 30",
    b"01,30",
    b"01, 30",
    b"01-30",
    b"01:30",
    b"01h 30",
    b"01h-30",
    b"01h,30",
    b"0x01 0x30",
    b"0x01,0x30",
    b"0x01, 0x30",
    b"&H01, &H30",
    b"&H01,&H30",
    b"\\x01\\x30",
    b"\\x010",
    b"\\u00010",
    b"\\001\\0",
    b"\\0010",
    b"$01,$30",
    b"$01$30",
    b"$01,'0",
    b"$010",
    b"%01%30",
    b"%010",
    b"[01][30]",
    b"{01}{30}",
    b"<SOH>0",
    b"1,48,",
    b"1, 48,",
];

/// Whether a frame can start with this byte, as it is or spelled out. Most of any noise cannot.
#[inline]
pub fn may_open(byte: u8) -> bool {
    matches!(byte, SOH | b'0' | b'1' | b'\\' | b'$' | b'%' | b'&' | b'[' | b'{' | b'<')
}

pub fn starts_spelled_frame(window: Window, before: Option<u8>) -> Decided<bool> {
    let first = window.at(0)?;
    // The `1,48,` in `51,48,` opens nothing.
    if first == Some(SOH)
        || first == Some(b'1') && before.is_some_and(|before| before.is_ascii_digit())
    {
        return Ok(false);
    }
    for opening in SPELLED_OPENINGS {
        if opening.first().copied() == first && window.starts_with(opening)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A frame, and the way in which it was disguised.
type Unmasked = (Vec<u8>, Disguise);

#[inline]
pub fn decode(piece: &[u8]) -> Option<Message> {
    let (plain, disguise) = match piece {
        [SOH, DECIMAL_ZERO, ..] => from_decimal(piece),
        [SOH, ..] if piece.is_ascii() => None,
        [SOH, ..] => from_utf8(piece),
        _ => from_text(piece),
    }?;
    Some(disguise.expose(piece, decode_frame(&plain)?))
}

fn from_text(piece: &[u8]) -> Option<Unmasked> {
    let text = piece.trim_ascii_end();
    let spells_soh = text.contains(&b'1') || memchr::memmem::find(text, b"SOH").is_some();
    let run = spells_soh.then(|| spelled(&READER, text))??;
    let mut plain =
        run.bytes.get(run.frame_start..).filter(|frame| frame.starts_with(&[SOH]))?.to_vec();
    // A terminal program appends a real CR to the text.
    if piece[text.len()..].contains(&CR) && !plain.ends_with(&[CR]) {
        plain.push(CR);
    }
    Some((plain, Disguise::of_text(run.style.family())))
}

/// `30` typed into a decimal field gives 1E. Numbers with a letter in them were left as they are.
fn from_decimal(piece: &[u8]) -> Option<Unmasked> {
    let mut plain: Vec<u8> = piece.iter().copied().map(retyped).collect();
    let last = plain.len().checked_sub(1).filter(|&last| last > 8)?;
    if piece[last] == CR {
        plain[last] = CR;
    }
    // Only the address and the check code can have had a letter; the check code tells which did.
    // Where two readings are right, the lower monitor ID is the likelier.
    let variants = [&[][..], &[last - 1], &[2], &[2, last - 1], &[3], &[3, last - 1]].map(|kept| {
        let mut variant = plain.clone();
        kept.iter().for_each(|&at| variant[at] = piece[at]);
        variant
    });
    let sound = variants.into_iter().filter(|variant| likeness(variant) == Likeness::Sound);
    let plain = sound.min_by_key(|variant| variant[2].max(variant[3])).unwrap_or(plain);
    let advice = "the manual's hex numbers were typed where decimal is expected: 30 went out as 1E; mark them as hex";
    (likeness(&plain) >= Likeness::Header)
        .then_some((plain, Disguise { cause: "hex typed as decimal", advice }))
}

fn from_utf8(piece: &[u8]) -> Option<Unmasked> {
    if likeness(piece) == Likeness::Sound {
        return None;
    }
    let plain = before_utf8(piece)?;
    let is_frame =
        plain.get(1) == Some(&ZERO) && starts_right_header(Window::closed(&plain)) == Ok(true);
    is_frame.then_some((plain, Disguise::UTF8))
}
