//! Writes a body from the values of its fields, as people type them.

use std::net::IpAddr;

use crate::protocol::catalog::{
    Allowed, Command, Encoding, Entry, FieldSpec, Form, Labels, Name, Parameter, Role, Scale, Shape,
};
use crate::protocol::words::{is_printable, nearest, parse_number, squash};

/// Why a frame could not be built. The text names the candidates or the range.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct BuildError(pub(crate) String);

pub type Built<T> = Result<T, BuildError>;

pub fn fail<T>(message: String) -> Built<T> {
    Err(BuildError(message))
}

/// The fields for which a value must or may be given.
pub fn inputs(form: &Form) -> impl Iterator<Item = &FieldSpec> {
    form.layout.fields.iter().filter(|field| !field.is_filler() && field.width != Some(0))
}

/// The body of a frame that holds at most `limit` bytes.
pub fn body(entry: Entry, values: &[&str], limit: usize) -> Built<Vec<u8>> {
    let body = fill(entry, values)?;
    if body.len() > limit {
        return fail(format!(
            "the body would have {} bytes, but a frame holds {limit}",
            body.len()
        ));
    }
    Ok(body)
}

fn fill((command, form): Entry, values: &[&str]) -> Built<Vec<u8>> {
    let layout = &form.layout;
    let is_hex = layout.fields.iter().any(|field| field.encoding == Encoding::Hex);
    let zero = if is_hex { b'0' } else { 0 };
    let mut body = vec![zero; layout.size];
    for literal in &layout.literals {
        body[literal.range()].copy_from_slice(&literal.bytes);
    }
    let usage = || {
        let names: Vec<_> =
            inputs(form).map(|field| field.name).filter(|name| *name != "spare").collect();
        let (name, takes) = (command.name, names.join(" "));
        fail(match names[..] {
            [] => format!("{name} takes no values"),
            _ => format!("{name} takes {takes}; `necsniff list commands {name}` shows the values"),
        })
    };
    let mut values = values.iter().copied();
    let mut parameter = None;
    for field in inputs(form) {
        let wire = match (field.shape, field.width) {
            (Shape::List, _) => list(field, command, values.by_ref())?,
            _ => match values.next() {
                Some(value) if field.shape.is_number() => {
                    number_bytes(field, number(field, form.role, value, &mut parameter)?)
                }
                Some(value) => other_bytes(field, value)?,
                None if layout.fits(field.offset)
                    && field.shape.is_number()
                    && field.width.is_some() =>
                {
                    return Ok(body[..field.offset].to_vec());
                }
                None => return usage(),
            },
        };
        match field.width {
            Some(width) if wire.len() > width => {
                return fail(format!("{} holds at most {} bytes", field.name, width / unit(field)));
            }
            Some(width) => {
                let place = &mut body[field.offset..field.offset + width];
                place.fill(if field.shape == Shape::Text { 0 } else { zero });
                place[..wire.len()].copy_from_slice(&wire);
            }
            None => body.extend(wire),
        }
    }
    if values.next().is_some() { usage() } else { Ok(body) }
}

fn unit(field: &FieldSpec) -> usize {
    if field.shape == Shape::Text { 1 } else { field.encoding.unit() }
}

fn encoded(field: &FieldSpec, data: &[u8]) -> Vec<u8> {
    if unit(field) == 2 { hex::encode_upper(data).into_bytes() } else { data.to_vec() }
}

/// Reads a number or a name. An op code is left in `parameter`, for the value that follows it.
fn number(
    field: &FieldSpec,
    role: Role,
    word: &str,
    parameter: &mut Option<&'static Parameter>,
) -> Built<i64> {
    let unlimited = Allowed::default();
    let (what, scale, allowed) = match (&field.labels, *parameter) {
        (Labels::Setting, Some(parameter)) if role == Role::Request => {
            (parameter.name, parameter.scale.as_ref(), &parameter.allowed)
        }
        (Labels::Setting, Some(parameter)) => {
            (parameter.name, parameter.scale.as_ref(), &unlimited)
        }
        (Labels::Scale(scale), _) => (field.name, Some(scale), &field.allowed),
        _ => (field.name, None, &field.allowed),
    };
    let is_opcode = matches!(field.labels, Labels::Parameter);
    let value = match parse_number(word) {
        // The manuals print op codes as bare hex, which would silently mean another one.
        Some(_)
            if is_opcode && word.len() == 4 && word.starts_with('0') && !word.starts_with("0x") =>
        {
            return fail(format!("write the op code as 0x{word}; without 0x a number is decimal"));
        }
        // No number on the wire is negative here, so this is the amount that the menu shows.
        Some(amount @ ..0) if scale.is_some_and(|scale| !scale.signed) => {
            scale.and_then(|scale| scale.value_for(amount as f64)).unwrap_or(amount)
        }
        Some(value) => value,
        None if is_opcode => parameter_named(word, field.parameters.all)?.opcode.into(),
        None => named_value(what, word, scale)
            .or_else(|error| measured(what, word, scale, allowed).unwrap_or(Err(error)))?,
    };
    let bits = 8 * field.width.unwrap_or(3) / field.encoding.unit();
    let least = if scale.is_some_and(|scale| scale.signed) { -(1 << (bits - 1)) } else { 0 };
    if !allowed.contains(value) {
        return fail(format!("{what} may be {}, not {word}", allowed.describe(scale)));
    }
    if !(least..1 << bits).contains(&value) {
        return fail(format!("{what} may be {least} to {}, not {word}", (1_i64 << bits) - 1));
    }
    if is_opcode {
        *parameter = field.parameters.get(value as u16);
    }
    Ok(value)
}

pub fn parameter_named<'a>(word: &str, parameters: &'a [Parameter]) -> Built<&'a Parameter> {
    let names = parameters.iter().flat_map(|p| p.names().map(move |name| (name, p)));
    choose("parameter", word, names, "`necsniff list parameters WORD` searches them")
}

fn named_value(what: &str, word: &str, scale: Option<&Scale>) -> Built<i64> {
    let choices: Vec<_> = scale.into_iter().flat_map(Scale::choices).collect();
    if choices.is_empty() {
        return fail(format!("{what} takes a decimal or 0x number, not \"{word}\""));
    }
    let all = choices.iter().map(|choice| choice.name).collect::<Vec<_>>().join(", ");
    let names = choices.iter().flat_map(|c| c.names.iter().map(move |&name| (name, *c)));
    Ok(choose(what, word, names, &format!("it takes {all}"))?.value)
}

/// Reads an amount with its unit, or the names of bits. `None` if `word` is neither.
fn measured(
    what: &str,
    word: &str,
    scale: Option<&Scale>,
    allowed: &Allowed,
) -> Option<Built<i64>> {
    let Some(scale) = scale else {
        let is_percentage = allowed.contains(100) && !allowed.contains(101);
        return word.strip_suffix('%').filter(|_| is_percentage)?.trim().parse().ok().map(Ok);
    };
    let value =
        scale.mask(word).map(Some).or_else(|| Some(scale.value_for(scale.amount(word)?)))?;
    Some(value.map_or_else(|| fail(format!("{what} cannot be {word}: {}", scale.describe())), Ok))
}

/// The item that `word` names in full, or alone begins.
pub fn choose<'a, T>(
    what: &str,
    word: &str,
    items: impl Iterator<Item = (Name, &'a T)>,
    hint: &str,
) -> Built<&'a T> {
    let items: Vec<_> = items.collect();
    let among = |all: bool| {
        let named = items.iter().filter(|(name, _)| all || !name.gives_way);
        choose_among(what, word, named.map(|(name, item)| (name.text, *item)), hint)
    };
    among(false).or_else(|_| among(true))
}

fn choose_among<'a, T>(
    what: &str,
    word: &str,
    items: impl Iterator<Item = (&'a str, &'a T)>,
    hint: &str,
) -> Built<&'a T> {
    let items: Vec<_> = items.map(|(name, item)| (squash(name), name, item)).collect();
    let key = squash(word);
    if let Some((_, _, item)) = items.iter().find(|(name, ..)| *name == key) {
        return Ok(item);
    }
    let begun: Vec<_> =
        items.iter().filter(|(name, ..)| !key.is_empty() && name.starts_with(&key)).collect();
    match begun[..] {
        [(_, _, first), ..] if begun.iter().all(|(_, _, other)| std::ptr::eq(*other, *first)) => {
            Ok(first)
        }
        [] => match nearest(word, items.iter().map(|(_, name, _)| *name))[..] {
            [] => fail(format!("unknown {what} \"{word}\"; {hint}")),
            ref near => fail(format!("unknown {what} \"{word}\"; nearest: {}", near.join(", "))),
        },
        _ => {
            let mut names: Vec<_> = begun.iter().map(|(_, name, _)| *name).collect();
            names.dedup();
            fail(format!("{what} \"{word}\" is ambiguous: {}", names.join(", ")))
        }
    }
}

fn number_bytes(field: &FieldSpec, value: i64) -> Vec<u8> {
    if field.encoding == Encoding::Decimal {
        return format!("{value:0width$}", width = field.width.unwrap_or(0)).into_bytes();
    }
    let mut data = value.to_le_bytes()[..field.width.unwrap_or(0) / field.encoding.unit()].to_vec();
    if field.encoding == Encoding::Hex || field.shape == Shape::BigEndian {
        data.reverse();
    }
    encoded(field, &data)
}

fn list<'a>(
    field: &FieldSpec,
    command: &Command,
    values: impl Iterator<Item = &'a str>,
) -> Built<Vec<u8>> {
    let byte = |word| match parse_number(word).map(u8::try_from) {
        Some(Ok(byte)) => Ok(byte),
        _ => fail(format!("{} takes numbers from 0 to 255, not \"{word}\"", field.name)),
    };
    let count = field.width.map_or(usize::MAX, |width| width / field.encoding.unit());
    let mut data = values.take(count).map(byte).collect::<Built<Vec<_>>>()?;
    data.resize(data.len().max(command.spare_bytes), 0);
    Ok(encoded(field, &data))
}

pub fn text<'a>(what: &str, value: &'a str) -> Built<&'a [u8]> {
    if value.bytes().all(is_printable) {
        Ok(value.as_bytes())
    } else {
        fail(format!("{what} takes printable ASCII only"))
    }
}

fn other_bytes(field: &FieldSpec, value: &str) -> Built<Vec<u8>> {
    let data = match field.shape {
        Shape::Mac => hex::decode(value.replace([':', '-'], ""))
            .or_else(|_| fail(format!("\"{value}\" is not a MAC address")))?,
        Shape::Ip => match value.parse() {
            Ok(IpAddr::V4(address)) => address.octets().into(),
            Ok(IpAddr::V6(address)) => address.octets().into(),
            Err(_) => return fail(format!("\"{value}\" is not an IP address")),
        },
        Shape::Pin | Shape::DoublePin
            if value.len() != 4 || !value.bytes().all(|digit| digit.is_ascii_digit()) =>
        {
            return fail("a pass code is four digits, 0000 to 9999".into());
        }
        Shape::Pin => value.bytes().map(|digit| digit - b'0').collect(),
        Shape::DoublePin => hex::encode(value).into_bytes(),
        _ => text(field.name, value)?.to_vec(),
    };
    Ok(encoded(field, &data))
}
