//! Finds where a frame starts and ends, and where its header, body and trailer lie.
//!
//! The check code can be any byte, CR and SOH included, so nothing is found by scanning for CR.
//! The length says where ETX should be; where it is wrong, ETX itself is the second witness.

use std::ops::Range;

use super::wire::{CR, CheckCode, ETX, LF, MAX_BODY, SOH, STX, ZERO};
use crate::protocol::model::{Address, Decided, Likeness, Window};

/// Reserved byte, destination, source, type and two digits of length.
pub const HEADER_LEN: usize = 6;
/// `'0'` as it goes out when `30` is typed where decimal is expected.
pub const DECIMAL_ZERO: u8 = 30;
/// The most bytes that a check code written as text takes, as in `\x74`, with a little to spare.
const MAX_CHECK_TEXT: usize = 6;
/// What people append in the belief that it is CR.
pub const SPELLED_DELIMITERS: [&[u8]; 6] = [b"\\r", b"\\x0D", b"$0D", b"%0D", b"0D", b"<CR>"];

#[derive(Clone, Debug)]
pub struct Outline {
    /// Between SOH and STX. It starts at 0 if SOH is missing.
    pub header: Range<usize>,
    pub has_stx: bool,
    pub body: Range<usize>,
    pub ending: Ending,
    pub end: usize,
}

/// What ends the body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Etx,
    /// ETX is missing, but a CR came after the declared length.
    Delimiter,
    /// The next frame, or silence.
    CutShort,
}

fn is_type(byte: u8) -> bool {
    matches!(byte, b'A'..=b'F')
}

fn is_party(byte: u8) -> bool {
    byte == ZERO || Address::from_wire(byte).is_some()
}

fn is_header_after_soh(window: Window) -> Decided<bool> {
    Ok(window.is(0, ZERO)?
        && window.test(1, is_party)?
        && window.test(2, is_party)?
        && window.test(3, is_type)?
        && window.test(4, |digit| digit.is_ascii_hexdigit())?
        && window.test(5, |digit| digit.is_ascii_hexdigit())?
        && window.is(HEADER_LEN, STX)?)
}

#[inline]
pub fn starts_right_header(window: Window) -> Decided<bool> {
    Ok(window.is(0, SOH)? && is_header_after_soh(window.skip(1))?)
}

/// Whether a frame starts here, though its header may be damaged.
#[inline]
pub fn starts_frame(window: Window) -> Decided<bool> {
    match window.at(0)? {
        Some(SOH) => Ok(starts_right_header(window)? || starts_damaged_header(window)?),
        Some(ZERO) => is_header_after_soh(window),
        _ => Ok(false),
    }
}

fn starts_damaged_header(window: Window) -> Decided<bool> {
    // A run of SOH, or a stray one before a frame, is noise.
    if window.is(1, SOH)? {
        return Ok(false);
    }
    for at in 2..5 {
        if starts_right_header(window.skip(at))? {
            return Ok(false);
        }
    }
    if window.is(1, ZERO)?
        && (window.is(2, ZERO)? || window.is(3, ZERO)?)
        && window.test(4, is_type)?
    {
        return Ok(true);
    }
    let Some(stx) = find_stx(window)? else { return Ok(false) };
    let header = &window.take(stx)?[1..];
    let count = |test: &dyn Fn(u8) -> bool| header.iter().filter(|&&byte| test(byte)).count();
    let is_text = count(&|byte| byte.is_ascii_alphanumeric()) >= 4 && header.contains(&ZERO);
    Ok(is_text || header[0] == DECIMAL_ZERO && count(&|byte| byte == DECIMAL_ZERO) >= 2)
}

/// Where STX is, trying first the places that the commonest slips move it to.
fn find_stx(window: Window) -> Decided<Option<usize>> {
    for at in [7, 6, 8, 9, 5] {
        if window.is(at, STX)? {
            return Ok(Some(at));
        }
    }
    Ok(None)
}

/// Whether the stream ends here or a frame starts. Unlike [`starts_frame`] this insists on SOH.
fn is_boundary(window: Window) -> Decided<bool> {
    Ok(window.at(0)?.is_none() || window.is(0, SOH)? && starts_frame(window)?)
}

/// Whether `bytes` are right as far as they go, and the frame's end has not come yet.
pub fn is_promising(bytes: &[u8]) -> bool {
    let window = Window::new(bytes, false);
    match starts_right_header(window) {
        Ok(true) => declared_length(&bytes[5..7]).is_some_and(|length| bytes.len() < 9 + length),
        verdict => verdict.is_err(),
    }
}

pub fn likeness(bytes: &[u8]) -> Likeness {
    let window = Window::closed(bytes);
    match (starts_right_header(window), Outline::of(bytes)) {
        (Ok(true), Some(outline)) if outline.is_sound(bytes) => Likeness::Sound,
        (Ok(true), _) => Likeness::Header,
        (_, Some(_)) => Likeness::Faint,
        _ => Likeness::None,
    }
}

#[inline]
fn declared_length(digits: &[u8]) -> Option<usize> {
    let &[high, low] = digits else { return None };
    Some((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as usize)
}

impl Outline {
    /// The outline of a piece that has been cut, if it starts like a frame.
    pub fn of(piece: &[u8]) -> Option<Self> {
        let window = Window::closed(piece);
        if let Some(outline) = Self::regular(piece) {
            return Some(outline);
        }
        starts_frame(window).ok()?.then(|| Self::trace(window).ok())?
    }

    /// A short cut for a frame whose envelope is right and whose body has no control character.
    /// [`Self::trace`] would find the same.
    #[inline(always)]
    pub fn regular(bytes: &[u8]) -> Option<Self> {
        let &[SOH, ZERO, destination, source, b'A'..=b'F', high, low, STX] = bytes.first_chunk()?
        else {
            return None;
        };
        let etx = HEADER_LEN + declared_length(&[high, low])?;
        let body = bytes.get(HEADER_LEN + 2..etx)?;
        let is_regular = is_party(destination)
            && is_party(source)
            && matches!(bytes.get(etx..etx + 3)?, [ETX, _, CR])
            && body.iter().fold(true, |all, &byte| all & (byte >= b' '));
        is_regular.then_some(Self {
            header: 1..HEADER_LEN + 1,
            has_stx: true,
            body: HEADER_LEN + 2..etx,
            ending: Ending::Etx,
            end: etx + 3,
        })
    }

    /// Follows the frame that [`starts_frame`] has found.
    pub fn trace(window: Window) -> Decided<Self> {
        let start = usize::from(window.is(0, SOH)?);
        let usual = start + HEADER_LEN;
        let is_right = is_header_after_soh(window.skip(start))?;
        let stx = if is_right { Some(usual) } else { find_stx(window)? };
        let header = start..stx.unwrap_or(usual);
        for at in (1..=header.end).filter(|_| !is_right) {
            if window.at(at)?.is_none() || starts_right_header(window.skip(at))? {
                return Ok(Self {
                    header: start..at,
                    has_stx: false,
                    body: at..at,
                    ending: Ending::CutShort,
                    end: at,
                });
            }
        }
        // Without STX, the byte in its place is either the body's first or a garbled STX.
        let skipped = stx.is_some() || !window.test(header.end, |byte| byte.is_ascii_hexdigit())?;
        let body_start = header.end + usize::from(skipped);
        let length = declared_length(&window.take(header.end)?[header.end - 2..]);
        let expected = length.map(|length| body_start + length.saturating_sub(2));
        let (body_end, ending, end) = trace_body(window, body_start, expected)?;
        Ok(Self { header, has_stx: stx.is_some(), body: body_start..body_end, ending, end })
    }

    /// Whether the length field counts the body that is there.
    pub fn has_declared_length(&self, frame: &[u8]) -> bool {
        let digits = self.header.end.checked_sub(2).and_then(|at| frame.get(at..self.header.end));
        digits.and_then(declared_length) == Some(self.body.len() + 2)
    }

    /// Where the check code should be.
    pub fn trailer_start(&self) -> usize {
        self.body.end + usize::from(self.ending == Ending::Etx)
    }

    /// The check code that belongs to the bytes as they are.
    pub fn check_code(&self, frame: &[u8]) -> CheckCode {
        CheckCode::of(&frame[self.header.start..self.trailer_start()])
    }

    pub fn is_sound(&self, frame: &[u8]) -> bool {
        self.ending == Ending::Etx
            && self.has_declared_length(frame)
            && frame.get(self.trailer_start()) == Some(&self.check_code(frame).0)
    }
}

/// Returns the end of the body, what ends it, and the end of the frame.
fn trace_body(
    window: Window,
    start: usize,
    expected: Option<usize>,
) -> Decided<(usize, Ending, usize)> {
    for at in start..=start + MAX_BODY {
        let is_early = expected.is_some_and(|expected| at < expected);
        match window.at(at)? {
            Some(ETX) if !is_early || !is_data(window, at, expected.unwrap_or(at))? => {
                return Ok((at, Ending::Etx, at + 1 + trailer_len(window.skip(at + 1))?));
            }
            Some(CR) if !is_early => {
                // Without ETX, this CR may itself be the check code.
                let end = at + 1 + usize::from(expected == Some(at) && window.is(at + 1, CR)?);
                let body_end = expected
                    .filter(|expected| end - expected <= 3)
                    .unwrap_or(end.saturating_sub(2));
                return Ok((body_end.max(start), Ending::Delimiter, end));
            }
            Some(SOH) | None if is_boundary(window.skip(at))? => {
                return Ok((at, Ending::CutShort, at));
            }
            _ => {}
        }
    }
    Ok((start + MAX_BODY, Ending::CutShort, start + MAX_BODY))
}

/// Whether an ETX that comes too early is only a byte of the body.
fn is_data(window: Window, etx: usize, expected: usize) -> Decided<bool> {
    if window.is(etx + 2, CR)? && !(etx + 1 == expected && window.is(etx + 3, CR)?) {
        return Ok(false);
    }
    for at in etx + 1..expected {
        if is_boundary(window.skip(at))? {
            return Ok(false);
        }
    }
    // With a length one too great, a check code of 03 would pass for ETX.
    Ok(window.is(expected, ETX)? && (expected > etx + 1 || window.is(expected + 2, CR)?))
}

/// How many of the bytes after ETX belong to the frame: two, if all is well.
fn trailer_len(window: Window) -> Decided<usize> {
    if window.is(1, CR)? {
        return Ok(2);
    }
    if is_boundary(window)? {
        return Ok(0);
    }
    let mut len = 1;
    while len <= MAX_CHECK_TEXT
        && !is_boundary(window.skip(len))?
        && !starts_frame(window.skip(len))?
    {
        if window.test(len, |byte| byte == CR || byte == LF)? {
            return Ok(len + 1);
        }
        len += 1;
    }
    for spelled in SPELLED_DELIMITERS {
        if window.skip(1).starts_with(spelled)? {
            return Ok(1 + spelled.len());
        }
    }
    let is_two_digits = len == 2 && window.take(2)?.iter().all(u8::is_ascii_hexdigit);
    Ok(if is_two_digits { 2 } else { 1 })
}
