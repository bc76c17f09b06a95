//! Tells what a line is. Nothing in it says who sent it: a reply is a bare value, and a password is
//! any text at all, so much depends on what came before.

use super::tables::{LOGOUT, WIDTH, command_named, command_with};
use crate::notation::control::{CR, LF};
use crate::protocol::catalog::Command;
use crate::protocol::model::{Address, Context, Decided, Role, Window, line};

/// Each with the name of its form. No line end follows them.
const PROMPTS: [(&[u8], &str); 2] = [(b"Login:", "name prompt"), (b"Password:", "password prompt")];
const FIXED_REPLIES: [&[u8]; 9] = [
    b"OK",
    b"ERR",
    b"WAIT",
    b"LOCKED",
    b"UNSELECTED",
    b"TIMEOUT",
    b"Login incorrect",
    b"goodbye",
    b"Goodbye",
];
/// Spaces and line ends before a prompt, or left over after one.
const MAX_LEAD: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Speech {
    Prompt(&'static str),
    /// The login name or the password.
    Credential(&'static Command),
    Request,
    Reply,
}

/// A line or a prompt.
pub struct Line {
    pub speech: Speech,
    /// Where its text starts.
    pub start: usize,
    pub len: usize,
}

pub fn read(window: Window, context: &Context) -> Decided<Option<Line>> {
    let is_from = |role| context.speaker == Some(role);
    let mut start = 0;
    if !is_from(Role::Request) {
        let is_blank = |byte| {
            matches!(byte, CR | b' ')
                || byte == LF && (context.is_familiar || window.so_far()[0] == CR)
        };
        while start < MAX_LEAD && window.test(start, is_blank)? {
            start += 1;
        }
        for (prompt, name) in PROMPTS {
            if window.skip(start).starts_with(prompt)?
                && window.skip(start).take(prompt.len())? == prompt
            {
                return Ok(Some(Line {
                    speech: Speech::Prompt(name),
                    start,
                    len: start + prompt.len(),
                }));
            }
        }
    }
    // A display starts a new line after the password.
    let may_be_reply = is_from(Role::Reply) || follows_credential(context, "password");
    if !(may_be_reply && context.is_familiar) {
        start = 0;
    }
    if !context.is_familiar && !window.test(0, |first| first.is_ascii_uppercase())? {
        return Ok(None);
    }
    let Some(text) = line::text(window.skip(start))? else { return Ok(None) };
    let speech = classify(text, context).filter(|&speech| start == 0 || speech == Speech::Reply);
    let Some(speech) = speech else { return Ok(None) };
    let end = start + text.len();
    let len = match window.at(end)? {
        Some(CR) if window.is(end + 1, LF)? => end + 2,
        Some(_) => end + 1,
        None => end,
    };
    Ok(Some(Line { speech, start, len }))
}

fn classify(text: &[u8], context: &Context) -> Option<Speech> {
    let (value, id) = split_id(text);
    let is_fixed = FIXED_REPLIES.contains(&value.trim_ascii());
    match (context.speaker, awaited_credential(context)) {
        (Some(Role::Reply), _) => {
            (is_fixed || context.is_familiar && !text.is_empty()).then_some(Speech::Reply)
        }
        (None, _) if is_fixed => (context.is_familiar
            || context.history.last_request_byte.is_some())
        .then_some(Speech::Reply),
        (_, Some(command)) => Some(Speech::Credential(command)),
        _ if is_request(text, context.is_familiar) => Some(Speech::Request),
        _ if text.is_empty() || !context.is_familiar => None,
        (None, _) if context.history.open_queries > 0 || id.is_some() => Some(Speech::Reply),
        (None, _) if is_about_ids(text) => Some(Speech::Reply),
        (None, _) => None,
        (Some(Role::Request), _) => Some(Speech::Request),
    }
}

fn follows_credential(context: &Context, name: &str) -> bool {
    let request = context.history.previous.filter(|form| form.role == Role::Request);
    request.and_then(|form| form.layout.fields.first()).is_some_and(|field| field.name == name)
}

/// A controller need not wait for the second prompt.
fn awaited_credential(context: &Context) -> Option<&'static Command> {
    let previous = context.history.previous.filter(|_| context.is_familiar)?;
    let is_name = follows_credential(context, "name");
    match previous.name {
        "name prompt" => command_named("sharp_login"),
        name if name == "password prompt" || is_name => command_named("sharp_password"),
        _ => None,
    }
}

pub fn is_parameter(character: u8) -> bool {
    character.is_ascii_digit() || b" +-?".contains(&character)
}

/// Whether the text is a request, right or wrong, by its shape alone.
pub fn is_request(text: &[u8], is_familiar: bool) -> bool {
    let text = line::without_spelled_end(text);
    let Some((code, parameter)) = text.split_at_checked(WIDTH) else {
        return text == LOGOUT.as_bytes() && is_familiar;
    };
    let is_plain = parameter.iter().copied().all(is_parameter)
        && parameter.iter().any(|byte| byte.is_ascii_digit() || *byte == b'?');
    let is_upper = code[..3].iter().all(u8::is_ascii_uppercase)
        && (code[3].is_ascii_uppercase() || code[3].is_ascii_digit());
    match command_with(code) {
        Some(_) if is_familiar => true,
        Some(_) => {
            is_upper
                && (is_plain && parameter.len() <= 2 * WIDTH
                    || parameter.len() == WIDTH && parameter[0].is_ascii_digit())
        }
        None => is_upper && is_plain && parameter.len() == WIDTH,
    }
}

/// The answer to IDCK, which is written like a set.
pub fn is_about_ids(text: &[u8]) -> bool {
    text.starts_with(b"ID:") || text.starts_with(b"ID :")
}

/// A reply without the ID that a monitor in a chain appends: `OK 002`.
pub fn split_id(text: &[u8]) -> (&[u8], Option<Address>) {
    if let [value @ .., b' ', _, _, _] = text
        && !value.trim_ascii().is_empty()
        && !is_about_ids(text)
        && let Some(id) = str::from_utf8(&text[value.len() + 1..])
            .ok()
            .and_then(|digits| digits.parse().ok())
            .and_then(Address::monitor)
    {
        return (value, Some(id));
    }
    (text, None)
}
