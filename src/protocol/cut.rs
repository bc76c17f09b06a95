//! Cuts a stream into frames and runs of noise by asking each protocol in turn, and tells from
//! them which one the link speaks.

use super::foreign;
use super::list::{self, CODECS, codec, usual};
use super::memo::Memo;
use super::model::{
    Codec, Context, Decided, History, Message, Protocol, Role, Severity, Stray, Turn, Window, noise,
};
use super::recognise::{MAY_OPEN, any, starts_rival};
use crate::notation::control::LF;

/// A run of noise is cut at this size, so that endless garbage is still reported as it comes.
const MAX_NOISE: usize = 256;
/// Room for the longest frame at six characters a byte.
const MAX_SPELLED: usize = 2048;

/// The piece at the front of a stream.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub len: usize,
    /// `None` for noise.
    pub protocol: Option<Protocol>,
}

/// What is known about one link's protocol. Both directions share it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cutter {
    spoken: Option<Protocol>,
    /// A list of frames in a text may mix protocols; a link to a display does not.
    mixed: bool,
    /// Who sends the bytes that are being cut, if that is known.
    speaker: Option<Role>,
    history: History,
}

impl Cutter {
    pub fn for_text() -> Self {
        Self { mixed: true, ..Self::default() }
    }

    /// For a link that is taken to speak `protocol`, until its frames show otherwise.
    pub fn expecting(protocol: Protocol) -> Self {
        Self { spoken: Some(protocol), ..Self::for_text() }
    }

    /// For a connection to this TCP port, which may belong to one protocol alone.
    pub fn on_port(port: u16) -> Self {
        Self {
            spoken: list::all().find(|protocol| protocol.port == port && port != usual().port),
            ..Self::default()
        }
    }

    /// Says whether the next bytes come from the controller, from the device, or from who knows.
    pub fn listen_to(&mut self, speaker: Option<Role>) -> &mut Self {
        self.speaker = speaker;
        self
    }

    pub fn protocol(&self) -> Protocol {
        self.spoken.unwrap_or_else(usual)
    }

    /// The first piece of `bytes`, or `None` if that takes more bytes to tell. With `closed`,
    /// no more will come, and any bytes at all give a piece.
    #[inline]
    pub fn cut(&self, bytes: &[u8], closed: bool) -> Option<Cut> {
        (!bytes.is_empty()).then(|| self.try_cut(Window::new(bytes, closed)).ok())?
    }

    /// Decodes a piece, and learns from it. Bad bytes give findings, never an error.
    #[inline(always)]
    pub fn decode(&mut self, piece: &[u8], protocol: Option<Protocol>) -> Message {
        let frame = protocol.map(codec).and_then(|codec| codec.decode(piece, &self.context(codec)));
        let mut message = frame.unwrap_or_else(|| self.decode_noise(piece));
        if message.diagnosis.is_some() {
            self.word_the_fix(&mut message);
        }
        match message.role {
            Some(role) => self.learn(&message, role),
            None => message.protocol = self.protocol(),
        }
        message
    }

    /// Cuts and decodes the first piece of `bytes`, unless the `memo` has them as one frame.
    #[inline]
    pub fn next(
        &mut self,
        bytes: &[u8],
        closed: bool,
        memo: &mut Memo<Message>,
    ) -> Option<Message> {
        let spoken = self.spoken.filter(|spoken| spoken.stands_alone && !closed);
        let slot = spoken.and_then(|_| memo.slot(bytes));
        let is_this = |frame: &Message| Some(frame.protocol) == spoken && frame.bytes[..] == *bytes;
        if let Some(Some(known)) = &slot
            && let Some(role) = known.role
            && is_this(known)
        {
            self.learn(known, role);
            return Some(Message::clone(known));
        }
        let cut = self.cut(bytes, closed)?;
        let message = self.decode(&bytes[..cut.len], cut.protocol);
        if let Some(slot) = slot.filter(|_| message.diagnosis.is_none() && is_this(&message)) {
            *slot = Some(Box::new(message.clone()));
        }
        Some(message)
    }

    /// Whether `bytes` are the first part of a frame that may yet turn out right.
    pub fn is_promising(&self, bytes: &[u8]) -> bool {
        self.heard().any(|codec| codec.is_promising(bytes, &self.context(codec)))
    }

    /// Whether `bytes`, which are no whole frame yet, have all that a frame says.
    pub fn lacks_only_its_end(&self, bytes: &[u8]) -> bool {
        self.heard().any(|codec| codec.lacks_only_its_end(bytes))
    }

    /// Whether `bytes` are a right frame already, which waits only for an LF that need not come.
    pub fn whole_frame(mut self, bytes: &[u8]) -> Option<Message> {
        let cut =
            self.cut(bytes, true).filter(|cut| cut.len == bytes.len() && cut.protocol.is_some())?;
        Some(self.decode(bytes, cut.protocol))
            .filter(|frame| frame.severity() < Some(Severity::Error))
    }

    #[inline]
    fn learn(&mut self, frame: &Message, role: Role) {
        let is_first_word =
            || frame.form.is_some() && codec(frame.protocol).clue(frame).turn == Turn::Unprompted;
        if frame.command.is_some() || is_first_word() {
            self.spoken = Some(frame.protocol);
        }
        let history = &mut self.history;
        history.previous = frame.form;
        match role {
            Role::Request => {
                history.last_request_byte = frame.bytes.last().copied();
                history.open_queries =
                    history.open_queries.saturating_add(u8::from(frame.is_question));
            }
            Role::Reply
                if history.open_queries > 0
                    && codec(frame.protocol).clue(frame).turn == Turn::Ordinary =>
            {
                history.open_queries -= 1
            }
            Role::Reply => {}
        }
    }

    fn decode_noise(&self, piece: &[u8]) -> Message {
        let disguised = CODECS.iter().find_map(|codec| codec.unmask(piece));
        disguised.or_else(|| foreign::decode(piece, self.protocol(), self.speaker)).unwrap_or_else(
            || {
                let spoken = codec(self.protocol());
                let stray = if spoken.is_wreck(piece) { Stray::Wreck } else { noise::kind(piece) };
                noise::message(
                    piece,
                    self.protocol(),
                    spoken.judge_noise(piece, &self.context(spoken)),
                    stray,
                )
            },
        )
    }

    fn word_the_fix(&self, message: &mut Message) {
        let codec = codec(message.protocol);
        let repaired = message.fix().and_then(|fix| codec.decode(fix, &self.context(codec)));
        if let Some(repaired) = repaired.filter(|repaired| repaired.fix().is_none()) {
            message.diagnosis_mut().meant = Some(repaired.summary());
        }
    }

    #[inline]
    fn heard(&self) -> impl Iterator<Item = &'static dyn Codec> + Clone {
        let only = self.spoken.filter(|spoken| spoken.is_exclusive && !self.mixed);
        let place = only.and_then(|only| list::all().position(|protocol| protocol == only));
        place.map_or(CODECS, |at| &CODECS[at..=at]).iter().copied()
    }

    #[inline]
    fn context(&self, codec: &dyn Codec) -> Context {
        Context {
            is_familiar: self.spoken == Some(codec.protocol()),
            starts_rival,
            speaker: self.speaker,
            history: self.history,
        }
    }

    #[inline]
    fn try_cut(&self, window: Window) -> Decided<Cut> {
        for codec in self.heard() {
            if let Some(len) = codec.frame_len(window, &self.context(codec))? {
                return Ok(Cut { len, protocol: Some(codec.protocol()) });
            }
        }
        Ok(Cut { len: self.noise_len(window)?, protocol: None })
    }

    fn noise_len(&self, window: Window) -> Decided<usize> {
        // A frame spelled out as text may follow a quote or bracket: `b'\x01`, `{ 0x01`.
        const LEAD_IN: usize = 3;
        // The LF of a CR LF is complete as it is, and so is reported before the reply to its frame.
        if window.is(0, LF)? {
            return Ok(1);
        }
        let heard = self.heard();
        let mut spelled = any(heard.clone(), |codec| codec.starts_disguise(window, None))?;
        let mut len = 1;
        while let Some((byte, before)) = window.at(len)?.zip(window.at(len - 1)?)
            && len < if spelled { MAX_SPELLED } else { MAX_NOISE }
        {
            let (rest, openers) =
                (window.skip(len), || heard.clone().filter(move |codec| codec.may_open(byte)));
            if MAY_OPEN[usize::from(byte)] {
                if any(openers(), |codec| codec.ends_noise(rest, before, &self.context(codec)))? {
                    break;
                }
                if any(openers(), |codec| codec.starts_disguise(rest, Some(before)))? {
                    if len > LEAD_IN {
                        break;
                    }
                    spelled = true;
                }
            }
            len += 1;
        }
        Ok(len)
    }
}

/// Cuts and decodes bytes after which nothing comes.
pub fn pieces(mut bytes: &[u8]) -> impl Iterator<Item = Message> {
    let mut cutter = Cutter::for_text();
    std::iter::from_fn(move || {
        let cut = cutter.cut(bytes, true)?;
        let piece;
        (piece, bytes) = bytes.split_at_checked(cut.len)?;
        let mut message = cutter.decode(piece, cut.protocol);
        message.doubt_fault();
        Some(message)
    })
}
