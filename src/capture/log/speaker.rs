//! Reads from the words before a line's bytes whose they are: the channel, and the direction.

use crate::capture::Side;

const SENT: [&str; 13] = [
    "tx", "txd", "send", "sends", "sending", "sent", "to", "out", "write", "wrote", "writing",
    "request", "transmit",
];
const RECEIVED: [&str; 15] = [
    "rx",
    "rxd",
    "recv",
    "rcvd",
    "receive",
    "received",
    "receiving",
    "got",
    "from",
    "in",
    "read",
    "reply",
    "response",
    "answer",
    "feedback",
];
/// Words that loggers put on every line, and that name nothing.
const FILLER: [&str; 27] = [
    "trace",
    "debug",
    "dbg",
    "verbose",
    "info",
    "information",
    "inf",
    "notice",
    "warn",
    "warning",
    "error",
    "log",
    "line",
    "string",
    "data",
    "bytes",
    "byte",
    "hex",
    "text",
    "command",
    "cmd",
    "message",
    "packet",
    "frame",
    "buffer",
    "length",
    "b",
];
/// More words than this are a remark about the frame, not a name.
const MAX_NAME_WORDS: usize = 4;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Speaker {
    pub channel: String,
    /// Which way arrows point differs by tool, so this only tells two streams apart.
    pub side: Option<Side>,
}

impl Speaker {
    pub fn read(prefix: &str) -> Self {
        let is_in_word = |c: char| c.is_alphanumeric() || ".:/=#".contains(c);
        let (mut side, mut name) = (None, Vec::new());
        for tag in prefix.split(['[', ']', '(', ')', ',', ';', '|', '\t', '@']) {
            let mut after_name = false;
            for word in tag
                .split(|c| !is_in_word(c))
                .map(|word| word.trim_matches([':', '.', '=']))
                .filter(|word| !word.is_empty())
            {
                let is_one_of =
                    |words: &[&str]| words.iter().any(|listed| listed.eq_ignore_ascii_case(word));
                let told = if is_one_of(&SENT) {
                    Some(Side::Controller)
                } else {
                    is_one_of(&RECEIVED).then_some(Side::Display)
                };
                side = side.or(told);
                // A number is part of a name in `Display 2`, but alone it counts lines or bytes.
                let is_count = word.replacen('.', "", 1).bytes().all(|byte| byte.is_ascii_digit())
                    && !after_name;
                after_name =
                    told.is_none() && !is_count && !is_one_of(&FILLER) && !word.contains('=');
                name.extend(after_name.then_some(word));
            }
        }
        let arrow = match prefix.trim_start_matches(['@', ' ']) {
            start if start.starts_with('>') || start.starts_with("->") || prefix.contains(">>") => {
                Some(Side::Controller)
            }
            start
                if start.starts_with("< ")
                    || prefix.contains("<-")
                    || prefix.contains("<<")
                    || prefix.contains(" < ") =>
            {
                Some(Side::Display)
            }
            // Wireshark indents the second direction.
            start if start == "\t" || start == "    " => Some(Side::Display),
            _ => None,
        };
        Self {
            channel: if name.len() <= MAX_NAME_WORDS { name.join(" ") } else { String::new() },
            side: side.or(arrow),
        }
    }
}

/// Whether `numbers` are bytes going one way, as in `RX: 15` or `RX 0D`, and not prose: `sent 15`.
pub fn directs(prefix: &str, numbers: &str) -> bool {
    let has_side = |text: &str| Speaker::read(text).side.is_some();
    let words = prefix.trim_end();
    let is_no_count = numbers.len() > 1 && (numbers.starts_with('0') || numbers.contains(' '));
    has_side(prefix)
        && (!words.ends_with(char::is_alphanumeric)
            || is_no_count && words.rsplit(' ').next().is_some_and(has_side))
}

/// For each side, the letters that last stood before its bytes.
#[derive(Default)]
pub struct Labels([String; 2]);

fn letters(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| c.is_alphabetic())
}

impl Labels {
    pub fn learn(&mut self, prefix: &str) {
        let side = Speaker::read(prefix).side.unwrap_or(Side::Controller);
        self.0[side as usize] = letters(prefix).collect();
    }

    pub fn knows(&self, prefix: &str) -> bool {
        self.0.iter().any(|label| !label.is_empty() && letters(prefix).eq(label.chars()))
    }
}
