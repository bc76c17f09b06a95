//! The catalog and the findings as tables.

use super::table::Table;
use crate::protocol::catalog::{CATALOG, Command, Form, Labels};
use crate::protocol::{Code, Protocol, Role, build};

fn layouts(command: &Command, role: Role) -> String {
    let layout = |form: &Form| match command.protocol {
        Protocol::Display => {
            format!("'{}' {}", char::from(command.type_byte(role)), form.layout.describe())
        }
        Protocol::Projector => {
            let class = command.code[0] | if role == Role::Reply { 0x20 } else { 0 };
            format!("{class:02X}{:02X} {}", command.code[1], form.layout.describe())
                .trim_end()
                .into()
        }
        Protocol::Ascii => {
            let name = command.name.split_once('_').map_or(command.name, |(_, name)| name);
            format!(
                "{}{name} {}",
                if role == Role::Reply { ">" } else { "" },
                form.layout.describe()
            )
        }
    };
    command.forms(role).map(layout).collect::<Vec<_>>().join(", or ")
}

/// What `build` takes for the request's fields, where that is more than any number.
fn values(command: &Command) -> String {
    let fields = command.forms(Role::Request).take(1).flat_map(build::inputs);
    let described = fields.filter_map(|field| {
        let scale = if let Labels::Scale(scale) = &field.labels { Some(scale) } else { None };
        let names = scale.filter(|scale| {
            scale.names.is_empty()
                || scale.names.iter().all(|named| field.allowed.contains(named.value))
        });
        let text = names.map(|scale| scale.describe()).filter(|text| !text.is_empty());
        Some(format!(
            "{}: {}",
            field.name,
            text.or_else(|| field.allowed.is_limited().then(|| field.allowed.describe(scale)))?
        ))
    });
    described.collect::<Vec<_>>().join("; ")
}

pub fn commands() -> Table {
    let row = |command: &Command| {
        let [request, reply] = [Role::Request, Role::Reply].map(|role| layouts(command, role));
        vec![
            command.name.into(),
            command.protocol.name().into(),
            command.title.into(),
            request,
            reply,
            values(command),
        ]
    };
    Table {
        columns: &["name", "protocol", "title", "request", "reply", "values"],
        inline: 3,
        rows: CATALOG.commands.iter().map(row).collect(),
    }
}

pub fn parameters() -> Table {
    let rows = CATALOG.parameters.iter().map(|parameter| {
        let names: Vec<_> =
            [&parameter.name].into_iter().chain(&parameter.aliases).copied().collect();
        vec![
            format!("0x{:04X}", parameter.opcode),
            parameter.group.into(),
            names.join(" / "),
            parameter.describe(),
        ]
    });
    Table { columns: &["opcode", "group", "name", "values"], inline: 4, rows: rows.collect() }
}

pub fn findings() -> Table {
    let rows = Code::ALL.iter().map(|code| {
        [code.name(), code.severity().name(), code.title(), code.remedy()].map(String::from).into()
    });
    Table { columns: &["code", "severity", "title", "remedy"], inline: 3, rows: rows.collect() }
}
