//! The ways in which people and their tools write bytes as text. One tokenizer reads them all from
//! the table below; the reading that gives the best frame wins.

mod render;
mod scan;
mod token;

use std::borrow::Cow;
use std::ops::Range;

pub use self::render::{Dialect, Style};
use self::scan::Scanner;
use super::display::CR;
use super::{Likeness, likeness};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Digits {
    /// One or two hex digits.
    Hex,
    /// Exactly two: what follows may be text that looks like hex too.
    HexPair,
    Decimal,
    /// Up to three, and always written with three.
    PaddedDecimal,
    Octal,
    /// Only the names of control characters, as in `<SOH>`.
    Names,
}

#[derive(Debug, PartialEq)]
pub struct Notation {
    prefix: &'static str,
    digits: Digits,
    suffix: &'static str,
    /// Whether other characters stand for themselves, as in a string. Otherwise it is a list.
    is_string: bool,
}

impl Notation {
    /// Whether nothing marks its numbers as bytes.
    fn is_bare(&self) -> bool {
        self.prefix.is_empty() && self.suffix.is_empty()
    }
}

const fn list(prefix: &'static str, digits: Digits, suffix: &'static str) -> Notation {
    Notation { prefix, digits, suffix, is_string: false }
}

const fn string(prefix: &'static str, digits: Digits, suffix: &'static str) -> Notation {
    Notation { prefix, digits, suffix, is_string: true }
}

/// Among equally good readings the first wins, so bare numbers are hex before they are decimal.
static NOTATIONS: [Notation; 31] = [
    list("", Digits::Hex, ""),
    list("", Digits::Decimal, ""),
    list("0x", Digits::Hex, ""),
    list("&H", Digits::Hex, ""),
    list("", Digits::Hex, "h"),
    list("$", Digits::Hex, ""),
    list("%", Digits::HexPair, ""),
    list("\\x", Digits::HexPair, ""),
    list("[", Digits::HexPair, "]"),
    list("{", Digits::HexPair, "}"),
    list("<", Digits::HexPair, ">"),
    list("[0x", Digits::HexPair, "]"),
    list("'", Digits::HexPair, "'"),
    list("\"", Digits::HexPair, "\""),
    list("'0x", Digits::Hex, "'"),
    list("\"0x", Digits::Hex, "\""),
    list("Chr(", Digits::Decimal, ")"),
    list("Chr(&H", Digits::Hex, ")"),
    list("#", Digits::Decimal, ""),
    string("\\x", Digits::HexPair, ""),
    string("\\\\x", Digits::HexPair, ""),
    string("\\u00", Digits::HexPair, ""),
    string("\\", Digits::PaddedDecimal, ""),
    string("\\", Digits::Octal, ""),
    string("$", Digits::HexPair, ""),
    string("%", Digits::HexPair, ""),
    string("<", Digits::Names, ">"),
    string("[", Digits::Names, "]"),
    string("[", Digits::HexPair, "]"),
    string("{", Digits::HexPair, "}"),
    string("<", Digits::HexPair, ">"),
];

/// The broad kinds of notation, which call for different advice.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Hex,
    Decimal,
    Escapes,
}

/// Bytes that were read from a stretch of text.
#[derive(Clone, Debug)]
pub struct Run {
    pub bytes: Vec<u8>,
    /// Where in the text each byte is written.
    pub offsets: Vec<usize>,
    pub span: Range<usize>,
    pub style: Style,
    /// The first byte that starts a frame.
    pub frame_start: usize,
    pub likeness: Likeness,
    /// Check codes that were left open, as `BCC` or `??`, and have been filled in.
    pub filled: Vec<usize>,
    /// How many bytes were written as numbers or names, not as themselves.
    spelled: usize,
    /// Whether a hex number has one digit, which more often means that all are decimal.
    is_odd: bool,
    /// Whether the rest of the line shows the same bytes again as text.
    has_text_column: bool,
}

impl Run {
    fn grade(mut self) -> Self {
        // Only a display's header is distinctive enough to be trusted in the middle of other bytes.
        let starts =
            (0..self.bytes.len()).filter(|&at| at == 0 || self.bytes[at..].starts_with(b"\x010"));
        let graded = starts.take(MAX_ATTEMPTS).map(|at| (at, likeness(&self.bytes[at..])));
        (self.frame_start, self.likeness) = graded
            .into_iter()
            .find(|(_, likeness)| *likeness > Likeness::None)
            .unwrap_or((0, Likeness::None));
        self
    }

    fn rank(&self) -> (Likeness, usize, bool, bool) {
        let read = if self.style.notation.is_string { self.spelled } else { self.bytes.len() };
        // Between octal and decimal escapes, the CR may be the only difference.
        let is_closed = self.bytes.contains(&CR);
        (self.likeness, read.saturating_sub(self.frame_start), !self.is_odd, is_closed)
    }

    /// Whether it is shaped like a UUID, or like a MAC address with no check code to speak for it.
    pub fn may_be_identifier(&self) -> bool {
        match (self.style.separator.as_str(), self.bytes.len(), self.span.len()) {
            (":" | "-", 6, 17) => self.likeness < Likeness::Header,
            shape => shape == ("-", 16, 36),
        }
    }

    /// Drops what precedes the first frame, such as a line number that looks like a byte.
    pub fn trim_to_frame(&mut self) {
        let start = std::mem::take(&mut self.frame_start);
        self.bytes.drain(..start);
        self.offsets.drain(..start);
        self.filled.iter_mut().for_each(|at| *at = at.saturating_sub(start));
        self.span.start = self.offsets.first().copied().unwrap_or(self.span.end);
    }
}

/// Bounds the work on a line full of things that nearly are frames.
const MAX_ATTEMPTS: usize = 64;

/// The best run in `text` that holds the start of a frame.
pub fn find(text: &str) -> Option<Run> {
    NOTATIONS.iter().rev().filter_map(|notation| find_in(notation, text)).max_by_key(Run::rank)
}

/// Like [`find`], but tries first the style that the lines before had.
pub fn find_like(style: Option<&Style>, text: &str) -> Option<Run> {
    let usual = style.and_then(|style| find_in(style.notation, text));
    usual.filter(|run| run.likeness == Likeness::Sound).or_else(|| find(text))
}

fn find_in(notation: &'static Notation, text: &str) -> Option<Run> {
    let mut best: Option<Run> = None;
    let mut from = 0;
    for _ in 0..MAX_ATTEMPTS {
        let Some(start) = Scanner::next_start(notation, text, from) else { break };
        let mut run = Scanner::new(notation, text, start, false).run().grade();
        from = if notation.is_string { start + 1 } else { run.span.end.max(start + 1) };
        if notation.is_string && run.frame_start > 0 {
            // The quote or bracket before the frame tells where the string ends.
            run = Scanner::new(notation, text, run.offsets[run.frame_start], false).run().grade();
        }
        if notation.is_string && run.likeness < Likeness::Sound {
            run = with_opener(notation, text, start).unwrap_or(run);
        }
        if run.likeness > Likeness::None && run.spelled > 0 {
            from = from.max(run.span.end);
            // Of several frames on a line the first is taken; the caller looks at the rest again.
            if best
                .as_ref()
                .is_none_or(|best| best.likeness == Likeness::Faint && run.likeness > best.likeness)
            {
                best = Some(run);
            }
        }
        if best.as_ref().is_some_and(|best| best.likeness > Likeness::Faint) {
            break;
        }
    }
    best
}

/// A projector's reply opens with a space, `!`, `"` or `#`, which a logger prints as it is or
/// behind a backslash. Only a right sum tells that from punctuation.
fn with_opener(notation: &'static Notation, text: &str, next: usize) -> Option<Run> {
    let before = text[..next].strip_suffix([' ', '!', '"', '#'])?;
    let start = before.strip_suffix('\\').unwrap_or(before).len();
    let run = Scanner::new(notation, text, start, false).run().grade();
    (run.likeness == Likeness::Sound && run.frame_start == 0).then_some(run)
}

/// The bytes of the reading that lost, if bare numbers give a right frame as hex and as decimal.
pub fn other_reading(text: &str) -> Option<Vec<u8>> {
    let sound = |notation| find_in(notation, text).filter(|run| run.likeness == Likeness::Sound);
    let (hex, decimal) = (sound(&NOTATIONS[0])?, sound(&NOTATIONS[1])?);
    (hex.bytes != decimal.bytes)
        .then(|| if hex.rank() >= decimal.rank() { decimal.bytes } else { hex.bytes })
}

/// Reads the bytes that stand at `start`, which continue a frame and so need not look like one.
pub fn read_on(style: &Style, text: &str, start: usize) -> Run {
    Scanner::new(style.notation, text, start, true).run().grade()
}

/// The list of numbers that reaches the end of `text`, in the style that the lines before had, or
/// else in whichever notation gives the most bytes.
pub fn last_list(style: Option<&Style>, text: &str) -> Option<Run> {
    let reaches_end =
        |run: &Run| run.has_text_column || !text[run.span.end..].contains(char::is_alphanumeric);
    let fits = |notation: &&Notation| {
        !notation.is_string && style.is_none_or(|style| style.notation == *notation)
    };
    let lists = NOTATIONS.iter().rev().filter(fits).filter_map(|notation| {
        let mut from = 0;
        let runs = std::iter::from_fn(|| {
            let start = Scanner::next_start(notation, text, from)?;
            let run = Scanner::new(notation, text, start, false).run();
            from = run.span.end.max(start + 1);
            Some(run)
        });
        runs.take(MAX_ATTEMPTS).find(|run| !run.bytes.is_empty() && reaches_end(run))
    });
    lists.max_by_key(|run| run.bytes.len()).map(Run::grade)
}

/// Undoes what word processors and PDF viewers do to quotes, dashes and spaces.
pub fn tidy(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let plain = |character| match character {
        '‘' | '’' | '‚' | '′' | '´' => Some('\''),
        '“' | '”' | '„' | '″' | '«' | '»' => Some('"'),
        '‐'..='―' | '−' => Some('-'),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' => None,
        '×' => Some('x'),
        _ if character.is_whitespace() && !character.is_ascii() => Some(' '),
        _ => Some(character),
    };
    text.chars().filter_map(plain).collect::<String>().into()
}

#[cfg(test)]
mod tests;
