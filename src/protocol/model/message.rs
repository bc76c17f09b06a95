//! A decoded piece of a stream. It keeps only the bytes and what they were recognised as; fields,
//! labels and the summary are read from them on demand, so a million of these stay small.

use std::ops::Range;
use std::ptr;
use std::sync::Arc;

use smallvec::SmallVec;

use super::address::Address;
use super::field::Field;
use super::finding::{Code, Finding, Severity};
use super::profile::Protocol;
use crate::protocol::catalog::{Command, FieldSpec, Form, Key, Parameter, Role};

/// What is out of the ordinary about a message. Most have nothing, and so no allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Diagnosis {
    pub findings: Vec<Finding>,
    /// The whole repaired frame.
    pub fix: Option<Vec<u8>>,
    /// The frame that wrongly encoded bytes stand for. Fields are read from it.
    pub plain: Option<Vec<u8>>,
    /// Takes the place of the summary that the catalog gives.
    pub summary: Option<String>,
    /// The summary of the fix, for a frame that is too damaged to have its own.
    pub meant: Option<String>,
    pub stray: Stray,
}

/// What a run of noise may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stray {
    /// Line ends, padding, or a byte or two.
    #[default]
    Trifle,
    /// What is left of a frame.
    Wreck,
    Text,
    Binary,
    /// A frame of a protocol that the link does not speak.
    Foreign {
        title: &'static str,
        role: Option<Role>,
    },
}

#[derive(Debug)]
pub struct Message {
    pub bytes: SmallVec<[u8; 32]>,
    pub protocol: Protocol,
    /// `None` for noise.
    pub role: Option<Role>,
    /// The target of a request or the sender of a reply.
    pub address: Option<Address>,
    pub command: Option<&'static Command>,
    pub form: Option<&'static Form>,
    /// What the command is about: an op code, or a projector's gain or input.
    pub subject: Option<u16>,
    /// Whether this request asks, though its command can also set.
    pub is_question: bool,
    body: Range<u16>,
    pub diagnosis: Option<Arc<Diagnosis>>,
}

/// A derived clone would copy the bytes one by one.
impl Clone for Message {
    #[inline]
    fn clone(&self) -> Self {
        let (bytes, diagnosis) = (SmallVec::from_slice(&self.bytes), self.diagnosis.clone());
        Self { bytes, body: self.body.clone(), diagnosis, ..*self }
    }
}

impl Message {
    /// Bytes of which nothing is known yet.
    pub fn of(bytes: &[u8], protocol: Protocol) -> Self {
        Self {
            bytes: SmallVec::from_slice(bytes),
            protocol,
            role: None,
            address: None,
            command: None,
            form: None,
            subject: None,
            is_question: false,
            body: 0..0,
            diagnosis: None,
        }
    }

    /// A reply that any command can get is about what its request was about.
    pub fn inherit(&mut self, command: Option<&'static Command>, subject: Option<u16>) {
        if self.command.is_none() && self.form.is_some() {
            (self.command, self.subject) = (command, subject);
        }
    }

    /// Whether both are free of faults, and have the same summary and fields.
    #[inline]
    pub fn reads_like(&self, other: &Self) -> bool {
        let reading = |message: &Self| {
            let entry = (message.command.map(ptr::from_ref), message.form.map(ptr::from_ref));
            (message.protocol, message.role, entry, message.subject, message.body_range())
        };
        self.diagnosis.is_none()
            && other.diagnosis.is_none()
            && self.bytes == other.bytes
            && reading(self) == reading(other)
    }

    /// The bytes that the fields lie in.
    pub fn frame(&self) -> &[u8] {
        self.diagnosis.as_ref().and_then(|d| d.plain.as_deref()).unwrap_or(&self.bytes)
    }

    pub fn set_body(&mut self, range: Range<usize>) {
        self.body = range.start as u16..range.end as u16;
    }

    pub fn body_range(&self) -> Range<usize> {
        self.body.start.into()..self.body.end.into()
    }

    pub fn body(&self) -> &[u8] {
        self.frame().get(self.body_range()).unwrap_or_default()
    }

    /// The field at `index` of the layout, if it is there and can be read.
    #[inline(always)]
    pub fn field_at(&self, index: usize) -> Option<Field<'_>> {
        let spec = self.form?.layout.fields.get(index)?;
        Field::read(spec, self.body(), self.body.start.into(), self.subject)
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields_where(|_| true)
    }

    /// Saves reading the fields that fail the `test`.
    #[inline]
    pub fn fields_where(
        &self,
        test: impl Fn(&FieldSpec) -> bool,
    ) -> impl Iterator<Item = Field<'_>> {
        let specs = self.form.map_or(&[][..], |form| &form.layout.fields);
        let (body, start) = (self.body(), self.body.start.into());
        specs
            .iter()
            .filter(move |spec| test(spec))
            .filter_map(move |spec| Field::read(spec, body, start, self.subject))
    }

    /// The field that has a meaning of its own to the rules, if this form has one.
    #[inline(always)]
    pub fn key_field(&self, key: Key) -> Option<Field<'_>> {
        self.field_at(self.form?.layout.index_of(key)?)
    }

    #[inline]
    pub fn number(&self, key: Key) -> Option<i64> {
        self.key_field(key).map(|field| field.number)
    }

    pub fn field(&self, name: &str) -> Option<Field<'_>> {
        self.field_at(self.form?.layout.fields.iter().position(|spec| spec.name == name)?)
    }

    pub fn note_subject(&mut self) {
        if let Some(subject) = self.number(Key::Subject) {
            self.subject = Some(subject as u16);
        }
    }

    /// The status field, if it reports a failure.
    #[inline]
    pub fn failure(&self) -> Option<Field<'_>> {
        self.key_field(Key::Status).filter(|status| status.number != 0)
    }

    /// Whether this request only asks, and so may be a poll.
    pub fn is_query(&self) -> bool {
        self.command.is_some_and(|command| command.is_query || self.is_question)
    }

    /// Whether this request resets, locks or readdresses the device, or may cut it off.
    pub fn is_hard_to_undo(&self) -> bool {
        let is_risky = self.command.is_some_and(|command| command.is_risky)
            || self.parameter().is_some_and(|parameter| parameter.is_risky);
        is_risky && self.role == Some(Role::Request) && !self.is_query()
    }

    /// Whether this is the answer of a device that cannot handle the request at all.
    pub fn is_null_reply(&self) -> bool {
        self.form.is_some_and(|form| form.name == "null")
    }

    /// The parameter that the message's own op code names.
    pub fn parameter(&self) -> Option<&'static Parameter> {
        self.form?.layout.parameters?.get(self.subject?)
    }

    /// The seconds for which the display that sent this reply takes no commands.
    pub fn hold_off(&self) -> Option<u32> {
        let command = self.command.filter(|command| !command.is_query && !self.is_null_reply())?;
        let seconds = match self.parameter() {
            Some(parameter) => parameter.hold_off(|| self.number(Key::Value)),
            None => command.hold_off,
        };
        seconds.filter(|_| self.is_trusted())
    }

    /// Whether the bytes are cut or garbled, no matter whose fault that is. What a logger trims
    /// leaves no doubt about the rest.
    pub fn is_damaged(&self) -> bool {
        self.findings()
            .iter()
            .any(|finding| finding.code.is_damage() && !finding.is(finding.code, Finding::TRIMMED))
    }

    /// Whether this reply may be taken at its word about the device's state.
    #[inline]
    pub fn is_trusted(&self) -> bool {
        let is_sound = || !self.is_damaged() && self.severity() < Some(Severity::Error);
        (self.diagnosis.is_none() || is_sound()) && self.failure().is_none()
    }

    /// Takes back the fault that a damaged reply seems to report. For use once the damage is settled.
    pub fn doubt_fault(&mut self) {
        if self.has(Code::DisplayFault) && self.is_damaged() {
            self.diagnosis_mut().findings.retain(|finding| finding.code != Code::DisplayFault);
        }
    }

    pub fn findings(&self) -> &[Finding] {
        self.diagnosis.as_ref().map_or(&[], |diagnosis| &diagnosis.findings)
    }

    pub fn has(&self, code: Code) -> bool {
        self.findings().iter().any(|finding| finding.code == code)
    }

    pub fn severity(&self) -> Option<Severity> {
        self.findings().iter().map(|finding| finding.severity).max()
    }

    pub fn fix(&self) -> Option<&[u8]> {
        self.diagnosis.as_ref()?.fix.as_deref()
    }

    pub fn stray(&self) -> Stray {
        self.diagnosis.as_ref().map(|diagnosis| diagnosis.stray).unwrap_or_default()
    }

    pub fn diagnosis_mut(&mut self) -> &mut Diagnosis {
        Arc::make_mut(self.diagnosis.get_or_insert_default())
    }

    pub fn add(&mut self, finding: Finding) {
        self.diagnosis_mut().findings.push(finding);
    }

    /// Rewrites the findings with `code`, for a caller that knows more than the bytes tell.
    pub fn revise(&mut self, code: Code, revise: impl Fn(Finding) -> Finding) {
        if self.has(code) {
            let findings = self.diagnosis_mut().findings.iter_mut();
            findings.filter(|finding| finding.code == code).for_each(|f| *f = revise(f.clone()));
        }
    }
}
