//! NEC's Common ASCII protocol: a line is a name and its arguments, and a reply starts with `>`.

mod meaning;

use std::sync::LazyLock;

use super::catalog::{Catalog, Command, Entry, Tables};
use super::model::encode::{self, Built};
use super::model::{
    Address, Asked, ByteRole, Code, Codec, Context, Decided, Finding, Likeness, Message, Part,
    Profile, Protocol, Role, Window,
};
use super::words::{escaped, is_printable};
use crate::notation::control::{CR, LF};

const ASCII: Protocol = Protocol(&PROFILE);

static PROFILE: Profile = Profile {
    name: "ascii",
    title: "NEC's ASCII protocol",
    device: "ASCII device",
    port: 7142,
    has_addresses: false,
    is_binary: false,
    is_exclusive: false,
    stands_alone: false,
    landmark: None,
    pacing: None,
    idle_limit: None,
    checks: "the standby mode and the cable",
    speaks_first: false,
    survey: &["ascii_power", "ascii_product", "ascii_input", "ascii_status"],
};

static CATALOG: LazyLock<Catalog> =
    LazyLock::new(|| Tables { commands: include_str!("commands.txt"), ..Tables::EMPTY }.load());

const MAX_LINE: usize = 256;

pub struct Ascii;

impl Codec for Ascii {
    fn protocol(&self) -> Protocol {
        ASCII
    }

    fn catalog(&self) -> &'static Catalog {
        &CATALOG
    }

    fn may_open(&self, byte: u8) -> bool {
        may_open(byte)
    }

    fn frame_len(&self, window: Window, context: &Context) -> Decided<Option<usize>> {
        line_len(window, context.is_familiar)
    }

    fn ends_noise(&self, window: Window, before: u8, _: &Context) -> Decided<bool> {
        Ok(!is_printable(before) && line_len(window, false)?.is_some())
    }

    fn is_promising(&self, bytes: &[u8], _: &Context) -> bool {
        bytes.first().copied().is_some_and(may_open)
            && bytes.iter().copied().all(is_printable)
            && (is_known(bytes) || first_word(bytes).len() == bytes.len())
    }

    fn likeness(&self, bytes: &[u8], _: &Context) -> Likeness {
        match line_len(Window::closed(bytes), false) {
            Ok(Some(len)) if matches!(bytes[len - 1], CR | LF) => Likeness::Header,
            _ => Likeness::None,
        }
    }

    fn decode(&self, bytes: &[u8], _: &Context) -> Option<Message> {
        let mut message = Message::of(bytes, ASCII);
        let line = bytes.trim_ascii_end();
        let start = usize::from(line.starts_with(b">"));
        let role = if start == 0 { Role::Request } else { Role::Reply };
        let word = first_word(&line[start..]);
        let after_word = start + word.len();
        let gap = line[after_word..].iter().take_while(|byte| b" :".contains(byte)).count();
        message.role = Some(role);
        message.command = command_named(word);
        message.form = match (role, word.to_ascii_lowercase().as_slice()) {
            (Role::Reply, b"ok") => CATALOG.general("ok"),
            (Role::Reply, b"error") => CATALOG.general("error"),
            _ => message.command.and_then(|command| command.forms(role).next()),
        };
        message.set_body(if message.form.is_some() { after_word + gap } else { start }..line.len());
        match (message.command, role) {
            (Some(command), Role::Request) => meaning::read_request(&mut message, command),
            (Some(_), Role::Reply) => meaning::read_reply(&mut message, &CATALOG),
            (None, _) => {}
        }
        if let Some(error) = message.field("error") {
            let finding = refusal(&error.shown()).at(error.range);
            message.add(finding);
        } else if message.form.is_none() && role == Role::Request {
            let text = format!("\"{}\" is not a name of the ASCII protocol", escaped(word));
            message.add(Finding::new(Code::UnknownCommand, text).at(0..after_word));
        }
        if !matches!(bytes.last(), Some(&(CR | LF))) {
            let text = "the line does not end in CR or LF, so the device discards it after 5 s";
            message.add(Finding::new(Code::MissingDelimiter, text));
            message.diagnosis_mut().fix = Some([bytes, &[CR]].concat());
        }
        Some(message)
    }

    fn envelope(&self, message: &Message) -> Vec<Part> {
        let (body, start) = (message.body_range(), usize::from(message.role == Some(Role::Reply)));
        let name = escaped(first_word(message.bytes.get(start..).unwrap_or_default()));
        let end = message.bytes.trim_ascii_end().len();
        let details =
            meaning::parts(message).filter(|(key, _)| *key != "cur").map(|(key, value)| {
                let range = value.start - key.len() - 2..value.end;
                Part::new(key, escaped(&message.bytes[value]), ByteRole::Field, range)
            });
        [
            Part::new("marker", "a reply", ByteRole::Framing, 0..start),
            Part::new("name", name, ByteRole::Code, start..body.start),
            Part::new("line end", "", ByteRole::Framing, end..message.bytes.len()),
        ]
        .into_iter()
        .chain(details)
        .collect()
    }

    fn answer(&self, reply: &mut Message, asked: Asked) {
        meaning::answer(reply, asked, &CATALOG);
    }

    fn names_the_value(&self, request: &Message) -> bool {
        let argument = request.body().trim_ascii();
        argument.iter().all(u8::is_ascii_alphanumeric) && !argument.eq_ignore_ascii_case(b"toggle")
    }

    /// Each model has its own words, and may take `hdmi` for `hdmi1`.
    fn is_alias(&self, _: &str, set: &str, read: &str) -> Option<bool> {
        if let (Ok(set), Ok(read)) = (set.parse::<i64>(), read.parse::<i64>()) {
            return Some(set == read);
        }
        let [set, read] = [set, read].map(str::to_ascii_lowercase);
        let is_one_word = read.bytes().all(|byte| byte.is_ascii_alphanumeric());
        (is_one_word && !read.starts_with(&set) && !set.starts_with(&read)).then_some(false)
    }

    fn encode(&self, entry: Entry, values: &[&str], _: Address) -> Built<Vec<u8>> {
        let line = [&[opening(entry).as_str()], values].concat().join(" ");
        Ok([encode::text("the line", &line)?, &[CR]].concat())
    }

    fn describe(&self, entry: Entry) -> String {
        format!("{} {}", opening(entry), entry.1.layout.describe())
    }
}

/// The name on the wire. The catalog puts a prefix before it, to keep the protocols apart.
fn word_for(command: &Command) -> &'static str {
    command.name.strip_prefix("ascii_").unwrap_or(command.name)
}

fn opening((command, form): Entry) -> String {
    format!("{}{}", if form.role == Role::Reply { ">" } else { "" }, word_for(command))
}

fn command_named(word: &[u8]) -> Option<&'static Command> {
    CATALOG.commands.iter().find(|command| word_for(command).as_bytes().eq_ignore_ascii_case(word))
}

fn first_word(text: &[u8]) -> &[u8] {
    text.split(|byte| !byte.is_ascii_alphabetic()).next().unwrap_or_default()
}

fn is_known(line: &[u8]) -> bool {
    let text = line.strip_prefix(b">").unwrap_or(line);
    let word = first_word(text);
    let is_answer = text.len() < line.len()
        && [&b"ok"[..], b"error"].iter().any(|w| w.eq_ignore_ascii_case(word));
    is_answer
        || command_named(word).is_some() && text.get(word.len()).is_none_or(|&next| next == b' ')
}

fn may_open(byte: u8) -> bool {
    byte == b'>' || byte.is_ascii_alphabetic()
}

/// The length of the line that starts here, with its line end. Unless the link is `familiar` with
/// this protocol, the line must open with one of its words.
fn line_len(window: Window, familiar: bool) -> Decided<Option<usize>> {
    if !window.test(0, may_open)? {
        return Ok(None);
    }
    let mut len = 1;
    while len < MAX_LINE && window.test(len, is_printable)? {
        len += 1;
    }
    if !familiar && !is_known(window.take(len)?) {
        return Ok(None);
    }
    Ok(match window.at(len)? {
        Some(CR) if window.is(len + 1, LF)? => Some(len + 2),
        Some(CR | LF) => Some(len + 1),
        Some(_) => None,
        None => Some(len),
    })
}

fn refusal(error: &str) -> Finding {
    let (cause, advice) = match error.to_ascii_lowercase().as_str() {
        "command" => ("unknown name", "the device does not know this name"),
        "parameter" => ("wrong argument", "an argument is wrong or out of range"),
        "busy" => ("busy", "the device is busy; send it again later"),
        "unavailable" => ("unavailable", "the function is not available in this state"),
        _ => ("other", "the device refused the command"),
    };
    Finding::new(Code::CommandFailed, format!("error \"{error}\": {advice}")).because(cause)
}
