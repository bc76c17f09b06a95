//! The parameters that `get_parameter` and `set_parameter` address by op code.

use super::allowed::Allowed;
use super::names::{self, Name};
use super::scale::Scale;
use super::scales::Scales;

/// The settings that a request may change without naming a value for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sway {
    Opcode(u16),
    Group(&'static str),
    All,
}

#[derive(Debug, Default)]
pub struct Parameter {
    pub opcode: u16,
    pub group: &'static str,
    pub name: &'static str,
    pub aliases: Vec<&'static str>,
    names: Vec<Name>,
    pub scale: Option<Scale>,
    pub allowed: Allowed,
    pub read_only: bool,
    /// Its value is no lasting state, so another value is no change.
    pub is_fleeting: bool,
    /// What else may change when it is set.
    pub sways: Option<Sway>,
    /// Setting it is hard to undo.
    pub is_risky: bool,
    /// The reading that reports a defect.
    pub fault: Option<i64>,
    /// The commands that read and set it better than its op code does.
    pub via: Option<(&'static str, &'static str)>,
    /// A value, and the other one that some model reads back after it was set.
    same: Option<(i64, i64)>,
    /// Seconds of rest after a change, and the one value that this applies to, if not all.
    hold: Option<(u32, Option<i64>)>,
}

#[derive(Debug)]
pub struct Parameters {
    /// In the order of their op codes.
    pub all: &'static [Parameter],
    by_opcode: Vec<Option<&'static Parameter>>,
}

impl Parameters {
    /// Fails with the line that could not be read.
    pub(super) fn load(
        lines: impl Iterator<Item = &'static str>,
        scales: &Scales,
    ) -> Result<Self, &'static str> {
        let all: Vec<_> = lines
            .map(|line| Parameter::parse(line, scales).ok_or(line))
            .collect::<Result<_, _>>()?;
        let all = &*all.leak();
        let mut by_opcode = vec![None; all.last().map_or(0, |last| usize::from(last.opcode) + 1)];
        for parameter in all {
            by_opcode[usize::from(parameter.opcode)] = Some(parameter);
        }
        Ok(Self { all, by_opcode })
    }

    pub fn get(&self, opcode: u16) -> Option<&'static Parameter> {
        *self.by_opcode.get(usize::from(opcode))?
    }
}

impl Parameter {
    /// Reads a line, as the heading of the display's `parameters.txt` describes it.
    fn parse(line: &'static str, scales: &Scales) -> Option<Self> {
        let mut columns = line.split('|').map(str::trim);
        let (opcode, group) = columns.next()?.split_once(' ')?;
        let names = names::parse(columns.next()?);
        let mut parameter = Self {
            opcode: u16::from_str_radix(opcode, 16).ok()?,
            group,
            name: names.first()?.text,
            aliases: names.iter().skip(1).map(|name| name.text).collect(),
            names,
            ..Self::default()
        };
        if let Some(scale) = columns.next().filter(|scale| !scale.is_empty()) {
            parameter.scale = Some(scales.parse(scale)?);
        }
        for rule in columns.next().unwrap_or_default().split_whitespace() {
            let value = |digits| i64::from_str_radix(digits, 16).ok();
            match rule.split_once('=') {
                Some(("fault", fault)) => parameter.fault = Some(value(fault)?),
                Some(("via", commands)) => parameter.via = Some(commands.split_once(',')?),
                Some(("same", values)) => {
                    let (set, read) = values.split_once(':')?;
                    parameter.same = Some((value(set)?, value(read)?));
                }
                Some(("hold", hold)) => {
                    let (seconds, only) = hold.split_once('@').unwrap_or((hold, ""));
                    parameter.hold = Some((seconds.parse().ok()?, value(only)));
                }
                Some(("sways", "all")) => parameter.sways = Some(Sway::All),
                Some(("sways", what)) => {
                    let opcode = u16::from_str_radix(what, 16);
                    parameter.sways = Some(opcode.map_or(Sway::Group(what), Sway::Opcode));
                }
                _ if rule == "fleeting" => parameter.is_fleeting = true,
                _ if rule == "read-only" => parameter.read_only = true,
                _ if rule == "risky" => parameter.is_risky = true,
                _ => parameter.allowed = Allowed::parse(rule)?,
            }
        }
        Some(parameter)
    }

    /// Every name that it answers to.
    pub fn names(&self) -> impl Iterator<Item = Name> + Clone {
        self.names.iter().copied()
    }

    /// Whether it is measured or counted, so that no two sessions agree on it.
    pub fn drifts(&self) -> bool {
        let is_amount = self.scale.as_ref().is_none_or(|scale| scale.names.is_empty());
        self.read_only && is_amount || self.is_fleeting && self.group == "sensor"
    }

    /// Whether setting it only chooses the sensor or fan that a poll then reads.
    pub fn only_selects(&self) -> bool {
        self.is_fleeting && matches!(self.group, "sensor" | "fan")
    }

    /// Whether a display that was told `set`, and did as told, may answer `read`.
    pub fn is_same(&self, set: i64, read: i64) -> bool {
        set == read || self.same == Some((set, read))
    }

    /// The seconds for which a display takes no commands after this parameter is set to `value`.
    pub fn hold_off(&self, value: impl FnOnce() -> Option<i64>) -> Option<u32> {
        let ((seconds, only), value) = (self.hold?, value()?);
        only.is_none_or(|only| only == value).then_some(seconds)
    }

    /// The values and rules in a line, for `list` and the reference pages.
    pub fn describe(&self) -> String {
        let parts = [
            self.scale.as_ref().map(Scale::describe),
            self.allowed.is_limited().then(|| self.allowed.describe(None)),
            self.read_only.then(|| "read-only".into()),
            self.is_risky.then(|| "hard to undo".into()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}
