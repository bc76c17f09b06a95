//! Turns a frame's faults into notes where the capture or the logger, not the sender, explains them.

use crate::protocol::display::{CR, ETX};
use crate::protocol::{Code, Finding, Message, Severity};

fn explained(finding: Finding, cause: &'static str, why: &str) -> Finding {
    let fact = finding.message.split([';', ',']).next().unwrap_or_default();
    Finding {
        message: format!("{fact}; {why}").into(),
        ..finding.clone().because(cause).into_note()
    }
}

/// Whether the piece could be the end of a frame whose start was not captured.
pub fn is_tail(message: &Message) -> bool {
    match (message.role, &message.bytes[..]) {
        (None, [CR] | [_, CR] | [.., ETX, _, CR]) => true,
        (Some(_), [first, ..]) => *first == b'0' && message.has(Code::BadHeader),
        _ => false,
    }
}

pub fn at_edge(message: &mut Message) {
    for code in [Code::Truncated, Code::MissingDelimiter, Code::Noise, Code::BadHeader] {
        message.revise(code, |finding| {
            explained(finding, "edge of the capture", "the rest lies outside the capture")
        });
    }
    if message.fix().is_some()
        && message.findings().iter().all(|finding| finding.severity == Severity::Note)
    {
        message.diagnosis_mut().fix = None;
    }
}

/// Loggers drop the CR, and trim a check code that is white space.
pub fn in_log(message: &mut Message) {
    let check_code = message.fix().and_then(|fix| fix.get(fix.len().checked_sub(2)?));
    let is_blank = check_code.is_some_and(|code| matches!(code, b'\t'..=b'\r' | b' '));
    for (code, cause, applies) in [
        (Code::MissingDelimiter, "no CR", true),
        (Code::Truncated, "stops at ETX", is_blank),
        (Code::BadBcc, "missing", is_blank),
    ] {
        message.revise(code, |finding| match finding.cause.as_deref() {
            Some(found) if found == cause && applies => explained(
                finding,
                "trimmed by the logger",
                "loggers trim that, so it may well have been sent",
            ),
            _ => finding,
        });
    }
}
