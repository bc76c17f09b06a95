//! A command: its name, its rules, and the forms that its request and reply take.

use super::{Encoding, Layout, Scales, Template};
use crate::protocol::{Protocol, Role};

/// Something that a reply says about the device, such as `power: on`.
#[derive(Debug)]
pub struct Revelation {
    pub topic: Template,
    pub value: Template,
}

/// One way in which a request or a reply is written.
#[derive(Debug)]
pub struct Form {
    pub role: Role,
    pub layout: Layout,
    pub summary: Template,
    pub failure: Template,
    pub reveals: Vec<Revelation>,
    /// Whether this form is how a device says that it lacks the command.
    pub is_refusal: bool,
}

impl Form {
    pub(in crate::protocol) fn parse(
        role: Role,
        line: &'static str,
        encoding: Encoding,
        scales: &Scales,
    ) -> Option<Self> {
        let (layout, summary) = line.split_once(" | ").unwrap_or((line, ""));
        let layout = Layout::parse(layout, encoding, scales)?;
        Some(Self {
            role,
            summary: Template::parse(summary, &layout)?,
            layout,
            failure: Template::default(),
            reveals: Vec::new(),
            is_refusal: false,
        })
    }
}

#[derive(Debug)]
pub struct Command {
    pub name: &'static str,
    pub title: &'static str,
    pub protocol: Protocol,
    pub forms: Vec<Form>,
    /// The type byte of a display request; its reply has the next letter.
    pub message_type: u8,
    /// A projector command's first two bytes.
    pub code: [u8; 2],
    /// Seconds after its reply in which the display takes no commands.
    pub hold_off: Option<u32>,
    /// How many spare bytes a built frame carries, as the vendor's SDK sends them.
    pub spare_bytes: usize,
    /// It changes nothing.
    pub is_query: bool,
    /// One request draws a series of replies.
    pub many_replies: bool,
    /// The display starts this exchange.
    pub unprompted: bool,
    /// A failure status means "not on this model, or not now".
    pub fails_as_unsupported: bool,
}

impl PartialEq for Command {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Command {
    /// Reads the line `[name] Title`, without its first bracket.
    pub(super) fn open(line: &'static str, protocol: Protocol) -> Option<Self> {
        let (name, title) = line.split_once("] ")?;
        Some(Self {
            name,
            title,
            protocol,
            forms: Vec::new(),
            message_type: b'A',
            code: [0; 2],
            hold_off: None,
            spare_bytes: 0,
            is_query: title.starts_with("Read ") || name.ends_with("_read"),
            many_replies: false,
            unprompted: false,
            fails_as_unsupported: false,
        })
    }

    /// Reads a further line of the entry, as `data/display.txt` describes them.
    pub(super) fn extend(&mut self, line: &'static str, scales: &Scales) -> Option<()> {
        let (mark, text) = line.split_once(' ')?;
        match mark {
            ">" => self.add_form(Role::Request, text, scales)?.is_refusal = false,
            "<" | "<!" => self.add_form(Role::Reply, text, scales)?.is_refusal = mark == "<!",
            "+" => text.split(' ').try_for_each(|rule| self.add_rule(rule))?,
            "!" => {
                let form = self.last_answer()?;
                form.failure = Template::parse(text, &form.layout)?;
            }
            "=" => {
                let (form, (topic, value)) = (self.last_answer()?, text.split_once(": ")?);
                let topic = Template::parse(topic, &form.layout)?;
                let value = Template::parse(value, &form.layout)?;
                form.reveals.push(Revelation { topic, value });
            }
            _ => return None,
        }
        Some(())
    }

    fn last_answer(&mut self) -> Option<&mut Form> {
        self.forms.iter_mut().rfind(|form| !form.is_refusal)
    }

    fn add_form(
        &mut self,
        role: Role,
        mut text: &'static str,
        scales: &Scales,
    ) -> Option<&mut Form> {
        if self.protocol == Protocol::Projector {
            let (code, data) = text.split_at_checked(4)?;
            hex::decode_to_slice(code, &mut self.code).ok()?;
            text = data;
        }
        let encoding =
            if self.protocol == Protocol::Display { Encoding::Hex } else { Encoding::Binary };
        self.forms.push(Form::parse(role, text, encoding, scales)?);
        self.forms.last_mut()
    }

    fn add_rule(&mut self, rule: &str) -> Option<()> {
        match rule.split_once('=').unwrap_or((rule, "")) {
            ("type", letter) => self.message_type = letter.bytes().next()?,
            ("hold", seconds) => self.hold_off = Some(seconds.parse().ok()?),
            ("spare", count) => self.spare_bytes = count.parse().ok()?,
            ("many", _) => self.many_replies = true,
            ("unprompted", _) => self.unprompted = true,
            ("unsupported", _) => self.fails_as_unsupported = true,
            _ => return None,
        }
        Some(())
    }

    pub fn forms(&self, role: Role) -> impl Iterator<Item = &Form> {
        self.forms.iter().filter(move |form| form.role == role)
    }

    /// The type byte of a display frame that carries this command in `role`.
    pub fn type_byte(&self, role: Role) -> u8 {
        self.message_type + u8::from(role == Role::Reply)
    }
}
