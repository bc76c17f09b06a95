//! A decoded piece of a stream. It keeps only the bytes and what they were recognised as; fields,
//! labels and the summary are read from them on demand, so a million of these stay small.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::catalog::{CATALOG, Command, Form, Key};
use super::{Address, Code, Field, Finding, Protocol, Role, Severity, ascii, display, projector};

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
}

#[derive(Clone, Debug, Default)]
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
    pub(super) body: Range<u16>,
    pub diagnosis: Option<Arc<Diagnosis>>,
}

impl Message {
    /// Decodes one piece, as the cutter made it. Bad bytes give findings, never an error.
    pub fn decode(piece: &[u8], protocol: Protocol) -> Self {
        match protocol {
            Protocol::Display => display::decode(piece),
            Protocol::Projector => projector::decode(piece, None),
            Protocol::Ascii => ascii::decode(piece),
        }
    }

    pub(super) fn of(bytes: &[u8], protocol: Protocol) -> Self {
        Self { bytes: SmallVec::from_slice(bytes), protocol, ..Self::default() }
    }

    /// Reads a reply again in the light of its request, where it does not say what it answers.
    pub fn answer(&mut self, command: Option<&'static Command>, subject: Option<u16>) {
        if self.protocol == Protocol::Projector && command.is_some() {
            *self = projector::decode(&self.bytes, command.map(|command| (command, subject)));
        } else if self.command.is_none() && self.form.is_some() {
            (self.command, self.subject) = (command, subject);
        }
    }

    /// The bytes that the fields lie in.
    pub(super) fn frame(&self) -> &[u8] {
        self.diagnosis.as_ref().and_then(|d| d.plain.as_deref()).unwrap_or(&self.bytes)
    }

    pub(super) fn set_body(&mut self, range: Range<usize>) {
        self.body = range.start as u16..range.end as u16;
    }

    pub(super) fn body_range(&self) -> Range<usize> {
        self.body.start.into()..self.body.end.into()
    }

    pub(super) fn body(&self) -> &[u8] {
        self.frame().get(self.body_range()).unwrap_or_default()
    }

    /// The field at `index` of the layout, if it is there and can be read.
    #[inline]
    pub(super) fn field_at(&self, index: usize) -> Option<Field<'_>> {
        let spec = self.form?.layout.fields.get(index)?;
        Field::read(spec, self.body(), self.body.start.into(), self.subject)
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        let specs = self.form.map_or(&[][..], |form| &form.layout.fields);
        let (body, start) = (self.body(), self.body.start.into());
        specs.iter().filter_map(move |spec| Field::read(spec, body, start, self.subject))
    }

    /// The field that has a meaning of its own to the rules, if this form has one.
    #[inline]
    pub fn key_field(&self, key: Key) -> Option<Field<'_>> {
        self.field_at(self.form?.layout.index_of(key)?)
    }

    pub fn field(&self, name: &str) -> Option<Field<'_>> {
        self.field_at(self.form?.layout.fields.iter().position(|spec| spec.name == name)?)
    }

    pub(super) fn note_subject(&mut self) {
        if let Some(field) = self.key_field(Key::Subject) {
            self.subject = Some(field.number as u16);
        }
    }

    /// The status field, if it reports a failure.
    pub(super) fn failure(&self) -> Option<Field<'_>> {
        self.key_field(Key::Status).filter(|status| status.number != 0)
    }

    /// Whether this request only asks, and so may be a poll.
    pub fn is_query(&self) -> bool {
        self.command.is_some_and(|command| match self.protocol {
            Protocol::Ascii => self.body.is_empty(),
            _ => command.is_query,
        })
    }

    pub fn is_null_reply(&self) -> bool {
        self.form.is_some_and(|form| std::ptr::eq(form, &CATALOG.null_reply))
    }

    /// The seconds for which the display that sent this reply takes no commands.
    pub fn hold_off(&self) -> Option<u32> {
        let command = self.command.filter(|_| !self.is_null_reply())?;
        let seconds = match command.message_type {
            b'E' => CATALOG.parameter(self.subject?)?.hold_off(self.key_field(Key::Value)?.number),
            _ => command.hold_off,
        };
        seconds.filter(|_| self.failure().is_none())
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

    /// Adds findings for what a reply says: a refusal, a failure, a defect.
    pub(super) fn judge_reply(&mut self) {
        if let Some(finding) = self.verdict() {
            self.add(finding);
        }
    }

    fn verdict(&self) -> Option<Finding> {
        if self.form?.is_refusal {
            let message = "the display sent the request's code back: it has no tuner, or the tuner is not selected";
            return Some(
                Finding::new(Code::Unsupported, message).because("no tuner").at(self.body_range()),
            );
        }
        let Some(status) = self.failure() else { return self.fault() };
        let finding = if self.command?.fails_as_unsupported {
            let message = "the display answered \"unsupported\": this model lacks the function, or cannot use it in its present state";
            Finding::new(Code::Unsupported, message)
        } else if self
            .command?
            .forms
            .iter()
            .flat_map(|f| &f.layout.fields)
            .any(|f| f.shape.is_secret())
        {
            Finding::new(
                Code::CommandFailed,
                "the display refused the command; check the pass code",
            )
            .because("pass code refused")
        } else {
            let (number, label) = (status.number, status.shown());
            Finding::new(
                Code::CommandFailed,
                format!("the device answered with status {number:02X} ({label})"),
            )
        };
        Some(finding.at(status.range))
    }

    fn fault(&self) -> Option<Finding> {
        let defect = self.subject.and_then(|opcode| CATALOG.parameter(opcode)?.fault);
        let field = match (self.protocol, defect) {
            (Protocol::Display, Some(defect)) => {
                self.key_field(Key::Value).filter(|f| f.number == defect)
            }
            (_, _) if self.subject.is_some() => None,
            _ => self.key_field(Key::Faults).filter(|f| f.data().iter().any(|&code| code != 0)),
        }?;
        let what = if defect.is_some() { self.summary().to_lowercase() } else { field.shown() };
        Some(
            Finding::new(Code::DisplayFault, format!("the device reports: {what}")).at(field.range),
        )
    }

    /// Findings for the values of a request that its command does not allow.
    pub(super) fn judge_request(&self) -> impl Iterator<Item = (Field<'_>, Finding)> {
        self.fields().filter_map(|field| {
            let allowed = field.allowed().filter(|allowed| !allowed.contains(field.number))?;
            let (name, number) = (field.title(), field.number);
            let message =
                format!("{name} is {number}, but may only be {}", allowed.describe(field.scale()));
            let finding = Finding::new(Code::BadValue, message).at(field.range.clone());
            Some((field, finding))
        })
    }
}
