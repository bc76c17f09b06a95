//! What a request tells a device to change, and whether a later answer shows that it did.

use std::time::Duration;

use super::catalog::{Key, Parameter, Sway};
use super::list::codec;
use super::model::{Code, Fact, Message, Role};

/// The values that say where to go from here, and not where that is.
const STEPS: [&str; 2] = ["next", "last used"];
/// What no command sets.
const CONDITIONS: [&str; 6] =
    ["faults", "model", "serial number", "firmware", "cover", "resolution"];
/// The words in the name of a remote control's key that show what it is for.
const KEY_WORDS: [(&str, &str); 4] =
    [("power", "power"), ("standby", "power"), ("volume", "volume"), ("mute", "mute")];

/// What a fact is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topic {
    Named(&'static str),
    /// An op code that the catalog lacks.
    Unknown(Option<u16>),
}

impl Topic {
    pub const POWER: Self = Self::Named("power");
    pub const INPUT: Self = Self::Named("input");

    #[inline]
    fn of(name: Option<&'static str>, message: &Message) -> Self {
        name.map_or(Self::Unknown(message.subject), Self::Named)
    }
}

/// A fact, or the value that a request sets, with the frame that it stands in.
#[derive(Clone, Copy)]
pub struct Said<'a> {
    pub fact: Fact,
    pub message: &'a Message,
}

impl Said<'_> {
    #[inline]
    pub fn topic(self) -> Topic {
        Topic::of(self.fact.topic, self.message)
    }

    pub fn words(self) -> String {
        let mut words = String::new();
        self.fact.write_value(self.message, &mut words);
        words
    }

    /// Whether it lasts until something changes it, unlike a temperature or a step of the volume.
    #[inline]
    pub fn is_state(self) -> bool {
        let is_fleeting = match self.message.parameter() {
            Some(parameter) => parameter.read_only || parameter.is_fleeting,
            None if self.fact.topic.is_some() => false,
            None => self.message.field("momentary").is_some_and(|kind| kind.number != 0),
        };
        !is_fleeting && self.message.command.is_some_and(|command| !command.is_reading)
    }

    /// Whether the value is an amount, which a device may round or limit, and not a choice.
    pub fn is_amount(self) -> bool {
        let value = self.message.key_field(Key::Value);
        value.is_some_and(|value| value.scale().is_none_or(|scale| scale.is_quantity()))
    }

    /// For a word on power: whether the device is on, or on its way there. The protocols have a
    /// dozen names for the two states.
    pub fn is_on(self) -> Option<bool> {
        let words = (self.topic() == Topic::POWER).then(|| self.words().to_ascii_lowercase())?;
        let is_off = ["off", "standby", "suspend", "sleep", "cool"].map(|off| words.contains(off));
        let is_on = words.starts_with("on") || words.starts_with("warm");
        (is_on || is_off.contains(&true)).then_some(is_on)
    }

    /// Whether the device is warming up or cooling down.
    pub fn is_passing(self) -> bool {
        self.topic() == Topic::POWER
            && ["warm", "cool"].iter().any(|word| self.words().starts_with(word))
    }

    /// Whether a device that was told this, and did it, may answer `read`. `None` if nobody can tell.
    pub fn is_met_by(self, read: Said) -> Option<bool> {
        if self.topic() == Topic::POWER {
            return Some(self.is_on()? == read.is_on()?);
        }
        let is_one_protocol = self.message.protocol == read.message.protocol;
        let number = |said: Said| said.message.number(Key::Value);
        if let Some(parameter) = self.message.parameter().filter(|_| is_one_protocol) {
            return Some(parameter.is_same(number(self)?, number(read)?));
        }
        let (set, read) = (self.words(), read.words());
        if set.eq_ignore_ascii_case(&read) {
            return Some(true);
        }
        let topic = self.fact.topic.unwrap_or_default();
        is_one_protocol.then(|| codec(self.message.protocol).is_alias(topic, &set, &read))?
    }
}

/// A request that changes something.
#[derive(Clone, Debug)]
pub struct Order {
    pub request: Message,
    /// What it sets.
    fact: Option<Fact>,
    /// Whether that lasts until something changes it.
    sets_a_state: bool,
    names_the_value: bool,
    sways: Option<Sway>,
    /// The key of the remote control that it presses.
    key: Option<&'static str>,
}

impl Message {
    /// What this request changes. A device drops a damaged one, and its value is in doubt.
    #[inline(always)]
    pub fn order(&self) -> Option<Order> {
        let command = self.command.filter(|_| self.role == Some(Role::Request))?;
        if self.is_query() || !self.is_trusted() {
            return None;
        }
        let fact = self.told_as(Role::Request).next();
        let sways = self.parameter().and_then(|parameter| parameter.sways);
        let sways = sways.or(command.sways.then_some(Sway::All));
        let key = self
            .key_field(Key::Button)
            .map(|key| key.scale().and_then(|scale| scale.name_of(key.number)).unwrap_or_default());
        let name =
            self.key_field(Key::Value).and_then(|value| value.scale()?.name_of(value.number));
        (fact.is_some() || sways.is_some() || key.is_some()).then(|| Order {
            request: self.clone(),
            fact,
            sets_a_state: fact.is_some_and(|fact| Said { fact, message: self }.is_state()),
            names_the_value: name.is_none_or(|name| !STEPS.contains(&name))
                && codec(self.protocol).names_the_value(self),
            sways,
            key,
        })
    }

    /// Whether this request switches the device on, or off.
    #[inline]
    pub fn switches_on(&self) -> Option<bool> {
        if self.is_query() {
            return None;
        }
        let fact = self.told_about(Role::Request, |topic| topic == Some("power")).next()?;
        Said { fact, message: self }.is_on()
    }

    /// Whether this reply says that its request will not be carried out.
    pub fn is_refusal(&self) -> bool {
        !self.is_damaged()
            && (self.is_null_reply()
                || self.has(Code::Unsupported)
                || self.has(Code::CommandFailed))
    }

    /// Whether this reply says that its request has been carried out.
    pub fn is_consent(&self) -> bool {
        self.is_trusted()
            && self.form.is_some_and(|form| matches!(form.name, "" | "ok"))
            && !self.is_refusal()
    }

    /// Whether two replies are alike, and answer the same thing. Many a reply is just `OK`.
    #[inline]
    pub fn says_the_same(&self, other: &Self) -> bool {
        self.bytes == other.bytes && (self.command, self.subject) == (other.command, other.subject)
    }

    /// What this reply reveals.
    #[inline]
    pub fn sayings(&self) -> impl Iterator<Item = Said<'_>> {
        self.sayings_about(|_| true)
    }

    #[inline]
    pub fn sayings_about(
        &self,
        is_wanted: impl Fn(Topic) -> bool,
    ) -> impl Iterator<Item = Said<'_>> {
        let facts = self.told_about(Role::Reply, move |name| is_wanted(Topic::of(name, self)));
        facts.map(|fact| Said { fact, message: self })
    }
}

impl Order {
    fn said(&self) -> Option<Said<'_>> {
        self.fact.map(|fact| Said { fact, message: &self.request })
    }

    pub fn topic(&self) -> Option<Topic> {
        self.said().map(Said::topic)
    }

    /// The state that it asks for, if it names one.
    pub fn value(&self) -> Option<Said<'_>> {
        self.said().filter(|_| self.names_the_value && self.sets_a_state)
    }

    /// How long after its reply the device may still report the old value.
    pub fn settling(&self) -> Duration {
        let usual = match self.topic() {
            Some(Topic::POWER) => 15,
            Some(Topic::INPUT) => 10,
            _ => 0,
        };
        Duration::from_secs(self.request.hold_off().unwrap_or(usual).into())
    }

    /// Whether other settings may read differently after it. Many are kept for each input, or for
    /// the window or terminal that was chosen last.
    pub fn is_far_reaching(&self) -> bool {
        !self.settling().is_zero()
            || self.sways.is_some()
            || self.key.is_some()
            || self.fact.is_some() && !self.sets_a_state
    }

    /// Whether carrying it out may have led to `read`.
    pub fn may_cause(&self, read: Said) -> bool {
        if self.topic() == Some(read.topic()) {
            return self.value().is_none_or(|value| value.is_met_by(read) != Some(false));
        }
        let topic = read.fact.topic.unwrap_or_default();
        let parameter =
            |test: &dyn Fn(&Parameter) -> bool| read.message.parameter().is_some_and(test);
        match (self.key, self.sways) {
            _ if CONDITIONS.contains(&topic) => false,
            (Some(key), _) => key_may_cause(key, topic, read),
            (_, Some(Sway::Opcode(opcode))) => parameter(&|read| read.opcode == opcode),
            (_, Some(Sway::Group(group))) => parameter(&|read| read.group == group),
            (_, Some(Sway::All)) => read.topic() != Topic::POWER,
            (None, None) => false,
        }
    }
}

/// A key that is not for one thing works the menu, where all else can be changed.
fn key_may_cause(key: &str, topic: &str, read: Said) -> bool {
    match KEY_WORDS.iter().find(|(word, _)| key.starts_with(word)) {
        Some(_) if topic == "power" && key == "power on" => read.is_on() == Some(true),
        Some(_) if topic == "power" && matches!(key, "power off" | "standby") => {
            read.is_on() == Some(false)
        }
        Some((_, purpose)) => topic.ends_with(purpose),
        None => KEY_WORDS.iter().all(|(_, purpose)| !topic.ends_with(purpose)),
    }
}
