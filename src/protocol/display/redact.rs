//! Removes pass codes. What is kept is what was understood to be something else, so a pass code
//! in a damaged frame goes too, and two sessions that differ only in it come out the same.

use super::{CR, LF, Outline, decode, decode_frame, trailer};
use crate::protocol::catalog::Layout;
use crate::protocol::{Message, Protocol, Role, Severity, noise};

/// Stands on the wire for a byte that was removed.
pub const MASK: u8 = b'*';
/// The digits that name a command.
const CODE_LEN: usize = 4;
/// No body this short holds both a command's code and a pass code in its proper form.
const HARMLESS_LEN: usize = 8;

/// How many bytes at the end of a body have been masked. A single star is taken for a typo.
pub(super) fn masked_len(body: &[u8]) -> usize {
    Some(body.iter().rev().take_while(|&&byte| byte == MASK).count())
        .filter(|&len| len > 1)
        .unwrap_or(0)
}

impl Message {
    /// The message without its pass code, or `None` if it cannot hold one.
    pub fn redacted(&self) -> Option<Self> {
        if self.role.is_none() {
            let is_harmless = self.bytes.iter().all(|&byte| byte == CR || byte == LF);
            let masked =
                || Self { protocol: self.protocol, ..noise::decode(&vec![MASK; self.bytes.len()]) };
            return (!is_harmless).then(masked);
        }
        let is_disguised = self.frame() != &self.bytes[..];
        let frame = mask(self.frame(), self.kept_len()?)?;
        if !is_disguised {
            return Some(decode(&frame));
        }
        // A disguise can spell the same frame in many ways and lengths, so none of it is kept.
        let mut message = decode_frame(&frame)?;
        let summary = message.summary();
        let diagnosis = message.diagnosis_mut();
        diagnosis.findings.splice(..0, self.findings().first().cloned());
        diagnosis.findings.iter_mut().for_each(|finding| finding.range = None);
        diagnosis.summary = Some(summary);
        Some(Self { bytes: vec![MASK; frame.len()].into(), form: None, body: 0..0, ..message })
    }

    /// How much of the body is free of a pass code, unless all of it is.
    fn kept_len(&self) -> Option<usize> {
        if self.protocol != Protocol::Display {
            return None;
        }
        let (len, is_damaged) = (self.body().len(), self.severity() == Some(Severity::Error));
        let layout = self.form.map(|form| &form.layout);
        if let Some(secret) =
            layout.and_then(|layout| layout.fields.iter().find(|field| field.shape.is_secret()))
        {
            // In a body of the wrong size the pass code may have moved forward.
            let is_in_place = layout.is_some_and(|layout| layout.fits(len));
            let code_len = layout
                .and_then(|layout| layout.literals.last())
                .map_or(CODE_LEN, |code| code.range().end);
            return Some(if is_in_place { secret.offset } else { code_len });
        }
        let is_understood = match layout {
            Some(layout) if self.role == Some(Role::Reply) => len <= layout.size || !is_damaged,
            Some(layout) => layout.fits(len) && !(is_damaged && has_open_end(layout)),
            None => {
                self.role == Some(Role::Reply)
                    && !is_damaged
                    && !self.body().starts_with(b"C21D")
                    && !self.body().starts_with(b"CA")
            }
        };
        let runs_on =
            Outline::of(self.frame()).is_some_and(|outline| outline.end < self.frame().len());
        (runs_on || !is_understood && len > HARMLESS_LEN).then_some(CODE_LEN)
    }
}

fn has_open_end(layout: &Layout) -> bool {
    layout.fields.last().is_some_and(|last| !last.shape.is_number())
}

/// Masks the body from `kept` on. A right check code stays right; a wrong one would tell of the
/// pass code by its distance from the right one, so it is replaced.
fn mask(frame: &[u8], kept: usize) -> Option<Vec<u8>> {
    let outline = Outline::of(frame)?;
    let mut masked = frame[..outline.trailer_start()].to_vec();
    masked[(outline.body.start + kept).min(outline.body.end)..outline.body.end].fill(MASK);
    let right = outline.check_code(&masked).0;
    let wrong = if right == MASK { b'#' } else { MASK };
    let (check, delimiter) = trailer::split(frame, &outline);
    match &frame[check.start..outline.end] {
        // A lone CR is the check code for some pass codes and the delimiter for the rest.
        [] | [CR] => masked.extend(&frame[check.start..outline.end]),
        _ => {
            match frame[check] {
                [code]
                    if code == outline.check_code(frame).0
                        && outline.ending == super::outline::Ending::Etx =>
                {
                    masked.push(right)
                }
                [_] => masked.push(wrong),
                _ => masked.extend([wrong; 2]),
            }
            masked.extend(&frame[delimiter]);
        }
    }
    Some(masked)
}
