//! Every command and parameter, read once from the data files beside this module. Decoding,
//! building, listing, filtering and the reference pages all draw on it.

mod command;
mod layout;
mod parameter;
mod scale;
mod template;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use self::command::{Command, Form, Revelation};
pub use self::layout::{Allowed, Encoding, FieldSpec, Key, Labels, Layout, Shape};
pub use self::parameter::Parameter;
pub use self::scale::Scale;
pub use self::template::{Part, Template};
use super::{Protocol, Role};

type Scales = FxHashMap<&'static str, Scale>;

/// A form together with the command that it belongs to.
pub type Entry = (&'static Command, &'static Form);

pub struct Catalog {
    pub commands: Vec<Command>,
    /// In the order of their op codes.
    pub parameters: Vec<Parameter>,
    /// The display's answer to anything that it cannot handle.
    pub null_reply: Form,
    pub projector_failure: Form,
    pub ascii_ok: Form,
    pub ascii_error: Form,
    /// For each op code, its place in `parameters` plus one.
    places: Vec<u16>,
}

pub static CATALOG: LazyLock<Catalog> = LazyLock::new(|| {
    // No input reaches this: the data is compiled in, and every test run reads it.
    Catalog::load().expect("the built-in catalog is well-formed")
});

impl Catalog {
    /// Fails with the line that could not be read.
    fn load() -> Result<Self, &'static str> {
        let scales = load_scales(include_str!("data/scales.txt"))?;
        let mut commands: Vec<Command> = Vec::new();
        for (protocol, data) in [
            (Protocol::Display, include_str!("data/display.txt")),
            (Protocol::Projector, include_str!("data/projector.txt")),
            (Protocol::Ascii, include_str!("data/ascii.txt")),
        ] {
            for line in lines(data) {
                match line.strip_prefix('[') {
                    Some(heading) => commands.push(Command::open(heading, protocol).ok_or(line)?),
                    None => {
                        commands.last_mut().and_then(|c| c.extend(line, &scales)).ok_or(line)?
                    }
                }
            }
        }
        let parameters: Vec<_> = lines(include_str!("data/parameters.txt"))
            .map(|line| Parameter::parse(line, &scales).ok_or(line))
            .collect::<Result<_, _>>()?;
        let mut places = vec![0; parameters.last().map_or(0, |last| usize::from(last.opcode) + 1)];
        for (place, parameter) in (1..).zip(&parameters) {
            places[usize::from(parameter.opcode)] = place;
        }
        let reply = |line, encoding| Form::parse(Role::Reply, line, encoding, &scales).ok_or(line);
        Ok(Self {
            null_reply: reply("BE | Null reply", Encoding::Hex)?,
            projector_failure: reply("error:be2=pj_error | Refused: {error}", Encoding::Binary)?,
            ascii_ok: reply(" | OK", Encoding::Binary)?,
            ascii_error: reply("error:text | Error: {error}", Encoding::Binary)?,
            commands,
            parameters,
            places,
        })
    }

    pub fn command(&self, name: &str) -> Option<&Command> {
        self.commands.iter().find(|command| command.name == name)
    }

    pub fn parameter(&self, opcode: u16) -> Option<&Parameter> {
        self.parameters.get(usize::from(self.places.get(usize::from(opcode))?.checked_sub(1)?))
    }

    pub fn entries(&'static self, protocol: Protocol) -> impl Iterator<Item = Entry> {
        let commands = self.commands.iter().filter(move |command| command.protocol == protocol);
        commands.flat_map(|command| command.forms.iter().map(move |form| (command, form)))
    }

    /// Every field of every form.
    pub fn fields(&self) -> impl Iterator<Item = &FieldSpec> {
        let forms = self.commands.iter().flat_map(|command| &command.forms);
        let fields = forms.chain([&self.projector_failure]).flat_map(|form| &form.layout.fields);
        fields.filter(|field| !field.is_filler())
    }
}

fn lines(data: &'static str) -> impl Iterator<Item = &'static str> {
    data.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn load_scales(data: &'static str) -> Result<Scales, &'static str> {
    let mut scales = Scales::default();
    let mut rest = data;
    while !rest.is_empty() {
        let ends = rest.match_indices('\n').map(|(at, _)| at + 1);
        let end = ends.into_iter().find(|&end| !rest[end..].starts_with(' ')).unwrap_or(rest.len());
        let entry;
        (entry, rest) = rest.split_at(end);
        if !entry.trim().is_empty() && !entry.starts_with('#') {
            let (name, items) = entry.split_once(':').ok_or(entry)?;
            scales.insert(name, Scale::parse(items).ok_or(entry)?);
        }
    }
    Ok(scales)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::protocol::words::squash;

    #[test]
    fn holds_every_op_code_of_the_sdk_once() {
        assert_eq!(CATALOG.parameters.len(), 459);
        assert!(CATALOG.parameters.is_sorted_by(|a, b| a.opcode < b.opcode));
        assert_eq!(CATALOG.parameter(0x0060).unwrap().name, "input");
        assert!(CATALOG.parameter(0x0003).is_none() && CATALOG.parameter(0xFFFF).is_none());
    }

    #[test]
    fn names_are_unique() {
        let mut seen = HashSet::new();
        for parameter in &CATALOG.parameters {
            for name in parameter.aliases.iter().chain([&parameter.name]) {
                assert!(seen.insert(squash(name)), "{name}");
            }
        }
        let commands: HashSet<_> = CATALOG.commands.iter().map(|command| command.name).collect();
        assert_eq!(commands.len(), CATALOG.commands.len());
    }

    #[test]
    fn every_command_has_a_request_and_a_reply() {
        for command in &CATALOG.commands {
            assert!(command.forms(Role::Request).next().is_some(), "{}", command.name);
            assert!(command.forms(Role::Reply).next().is_some(), "{}", command.name);
        }
    }
}
