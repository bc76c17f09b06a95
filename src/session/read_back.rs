//! The finding `not_applied`: a device has acknowledged a value, and its echo or the next reading
//! is another. Whatever else could explain that ends the check, so that no alarm is false.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::moment::Moment;
use super::parties::{host, may_hide_a_command, reaches};
use super::record::{Kind, Record};
use crate::capture::Medium;
use crate::protocol::{Address, Code, Finding, Order, Said, Topic};

/// A reading that comes later than this says little about the command: anybody may have used the
/// remote control since.
pub const HORIZON: Duration = Duration::from_secs(5 * 60);
/// Checks for one host, and for all together.
const MAX_CHECKS: usize = 128;
const MAX_CHECKS_IN_ALL: usize = 16_384;

#[derive(Clone)]
struct Check {
    order: Order,
    sent: Moment,
    /// The target, and once it has acknowledged, the display.
    address: Option<Address>,
    acknowledged: Option<Moment>,
    /// A later command may have changed the value again, and may be the one that a reply is about.
    is_overtaken: bool,
}

#[derive(Default)]
pub struct ReadBacks {
    by_host: FxHashMap<String, Vec<Check>>,
    /// Of all hosts together, with one more for each host.
    len: usize,
}

impl ReadBacks {
    /// Takes every record once it has its number, and adds the finding to a reply that earns it.
    #[inline]
    pub fn inspect(&mut self, record: &mut Record) {
        match record.kind() {
            Kind::Request if record.message.is_query() => {}
            Kind::Request => self.request(record),
            _ if self.len == 0 => {}
            Kind::Reply => self.reply(record),
            _ if may_hide_a_command(record) => self.lose_track(record),
            _ => {}
        }
    }

    fn lose_track(&mut self, gap: &Record) {
        match self.by_host.remove(host(gap)) {
            Some(checks) => self.len -= checks.len() + 1,
            None if gap.link.medium == Medium::Log => *self = Self::default(),
            None => {}
        }
    }

    #[inline(never)]
    fn request(&mut self, record: &Record) {
        let (order, target) = (record.message.order(), record.message.address);
        let is_readable = || record.message.command.is_some() && record.message.is_trusted();
        if order.is_none() && is_readable() {
            return;
        }
        if self.len >= MAX_CHECKS_IN_ALL {
            *self = Self::default();
        }
        let checks = match self.by_host.get_mut(host(record)) {
            Some(checks) => checks,
            None => {
                self.len += 1;
                self.by_host.entry(host(record).into()).or_default()
            }
        };
        let (before, sent) = (checks.len(), Moment::of(record));
        let (topic, is_far_reaching) =
            order.as_ref().map_or((None, true), |order| (order.topic(), order.is_far_reaching()));
        checks.retain_mut(|check| {
            if reaches(target, check.address) || reaches(check.address, target) {
                // Setting the input or the picture leaves the power as it is.
                let checked = check.order.topic();
                let is_apart = || topic.is_some() && checked == Some(Topic::POWER);
                check.is_overtaken |= checked == topic || is_far_reaching && !is_apart();
            }
            !(check.is_overtaken && check.acknowledged.is_some())
                && sent.is_within(HORIZON, check.sent)
        });
        if let Some(order) = order.filter(|order| order.value().is_some()) {
            let check =
                Check { order, sent, address: target, acknowledged: None, is_overtaken: false };
            push_within(checks, check);
        }
        checks.shrink_to(4 * checks.len().max(1));
        self.len = self.len + checks.len() - before;
    }

    #[inline(never)]
    fn reply(&mut self, record: &mut Record) {
        let Some(checks) = self.by_host.get_mut(host(record)) else { return };
        let before = checks.len();
        let is_answered =
            |check: &Check| check.acknowledged.is_none() && Some(check.sent.n) == record.request();
        let finding = match checks.iter().rposition(is_answered) {
            Some(at) => acknowledge(checks, at, record),
            None if checks.is_empty() || record.message.has(Code::UnexpectedReply) => None,
            None => {
                let is_checked =
                    |topic| checks.iter().any(|check| check.order.topic() == Some(topic));
                let reads = Vec::from_iter(record.message.sayings_about(is_checked));
                reads
                    .into_iter()
                    .fold(None, |found, read| found.or(read_back(checks, read, record)))
            }
        };
        checks.shrink_to(4 * checks.len().max(1));
        self.len = self.len + checks.len() - before;
        finding.into_iter().for_each(|finding| record.message.add(finding));
    }
}

fn push_within(checks: &mut Vec<Check>, check: Check) {
    if checks.len() == MAX_CHECKS {
        checks.remove(0);
    }
    checks.push(check);
}

fn acknowledge(checks: &mut Vec<Check>, at: usize, record: &Record) -> Option<Finding> {
    let reply = &record.message;
    let is_consent = reply.is_consent();
    if !is_consent && !reply.is_refusal() {
        return None;
    }
    let check = &checks[at];
    let set = check.order.value().filter(|_| is_consent && !check.is_overtaken);
    let echo = set.and_then(|set| reply.sayings().find(|echo| echo.topic() == set.topic()));
    let (stays, finding) = match set.zip(echo) {
        Some((_, echo)) if !echo.is_state() => (false, None),
        Some((set, echo)) if set.is_met_by(echo) == Some(false) => {
            (false, wrong_echo(checks, check.sent, set, echo))
        }
        _ => (set.is_some(), None),
    };
    // A request to all or to a group stays open for the other displays.
    let is_for_many = check.address.is_some_and(|target| target.monitor_id().is_none());
    let (address, acknowledged) = (reply.address, Some(Moment::of(record)));
    match (stays, is_for_many) {
        (true, true) => push_within(checks, Check { address, acknowledged, ..checks[at].clone() }),
        (true, false) => (checks[at].address, checks[at].acknowledged) = (address, acknowledged),
        (false, true) => {}
        (false, false) => _ = checks.remove(at),
    }
    finding
}

/// `None` if the echo may be the late answer to another request.
fn wrong_echo(checks: &[Check], sent: Moment, set: Said, echo: Said) -> Option<Finding> {
    let is_late = |other: &Check| {
        other.acknowledged.is_none()
            && reaches(other.address, echo.message.address)
            && other.order.may_cause(echo)
    };
    let (topic, value) = set.fact.describe(set.message);
    let text =
        format!("request {} set {topic} to {value}, but the reply says {}", sent.n, echo.words());
    let finding = Finding::new(Code::NotApplied, text).because("another value came back");
    (!checks.iter().any(is_late)).then_some(finding)
}

fn read_back(checks: &mut Vec<Check>, read: Said, record: &Record) -> Option<Finding> {
    let at = checks.iter().rposition(|check| {
        check.address == record.message.address
            && check.acknowledged.is_some()
            && check.order.topic() == Some(read.topic())
    })?;
    let (asked, acknowledged) = (Moment::of_question(record), checks[at].acknowledged?);
    if asked.is_within(checks[at].order.settling(), acknowledged) {
        return None;
    }
    let Check { order, sent, .. } = checks.remove(at);
    // An echo is about another command, whose request the tap has missed.
    let set = order.value().filter(|_| !read.fact.is_echo() && asked.is_within(HORIZON, sent))?;
    (set.is_met_by(read) == Some(false)).then(|| {
        let (topic, value) = set.fact.describe(set.message);
        let text = format!(
            "request {} set {topic} to {value} and was acknowledged, but the next reading is {}",
            sent.n,
            read.words()
        );
        Finding::new(Code::NotApplied, text).because("reads back otherwise")
    })
}
