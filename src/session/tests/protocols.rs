//! Conversations in S-format and PJLink, and devices that answer in another protocol.

use super::Script;
use crate::capture::{Event, Medium, Side};
use crate::protocol::Code;

impl Script {
    pub fn on_port(port: u16) -> Self {
        Self::midstream()
            .switch_to(&format!("192.0.2.5:50000 > 192.0.2.10:{port}"))
            .event(Event::Opened)
    }

    pub fn say(self, text: &str) -> Self {
        self.wait(200).send(Side::Controller, text.as_bytes())
    }

    pub fn hear(self, text: &str) -> Self {
        self.wait(40).send(Side::Display, text.as_bytes())
    }

    pub fn logged_in(self, name: &str, password: &str) -> Self {
        self.hear("\r\nLogin:").say(name).hear("\r\nPassword:").say(password).hear("\r\nOK\r\n")
    }

    fn summaries(self) -> Vec<String> {
        self.records()
            .iter()
            .filter(|record| record.is_frame())
            .map(|record| record.summary())
            .collect()
    }
}

#[test]
fn wait_is_not_the_answer() {
    let script = || Script::on_port(10008).say("POWR0001\r\n").hear("WAIT\r\n");
    let done = || script().wait(25_000).hear("OK\r\n");
    assert_eq!(done().pairs(), [(Some(2), Some(40)), (Some(2), Some(25_080))]);
    assert_eq!(done().codes(), []);
    assert_eq!(script().say("VOLM????\r\n").codes(), [Code::OverlappingRequest]);
    assert_eq!(script().wait(80_000).codes(), [Code::NoReply]);
}

#[test]
fn lines_that_end_in_cr_alone_keep_their_order_on_any_medium() {
    for script in [
        Script::on_port(10008),
        Script::tcp(),
        Script::over(Medium::Serial),
        Script::over(Medium::Log),
    ] {
        let script = script.say("VOLM????\r").hear("25\r").say("POWR????\r").hear("1\r");
        assert_eq!(script.summaries(), ["Get volume", "Volume is 25", "Get power", "Power is on"]);
    }
}

#[test]
fn a_login_is_no_noise_on_any_port() {
    for (port, name) in [(10008, "admin\r\n"), (10008, "\r\n"), (7142, "admin\r")] {
        let script =
            || Script::on_port(port).logged_in(name, "1234\r\n").say("BYE\r\n").hear("goodbye\r\n");
        assert_eq!(script().codes(), []);
        assert_eq!(
            script().summaries()[3..],
            ["Send the password", "Logged in", "Log out", "Logged out"]
        );
    }
    let refused = Script::on_port(10008)
        .hear("Login:")
        .say("POWR0001\r\n")
        .hear("Password:")
        .say("x\r\n")
        .hear("Login incorrect\r\n")
        .hear("Login:");
    assert_eq!(refused.codes(), [Code::BadValue, Code::CommandFailed]);
}

#[test]
fn a_login_is_no_noise_where_both_directions_share_a_stream() {
    let after_password = |text: &str| {
        let login = Script::over(Medium::Dump).say("Login:admin\r\n\r\nPassword:1234\r\n");
        login.say(text).codes()
    };
    assert_eq!(after_password("\r\nOK\r\n"), []);
    assert_eq!(after_password("\r\nLogin incorrect\r\n"), [Code::CommandFailed]);
    assert_eq!(after_password("\r\nVOLM0030\r\nOK\r\n")[0], Code::Noise);
}

#[test]
fn a_pjlink_greeting_answers_nothing_and_its_idle_close_is_a_note() {
    let script = || Script::on_port(4352).say("%1POWR ?\r").hear("PJLINK 0\r").hear("%1POWR=1\r");
    assert_eq!(script().pairs(), [(None, None), (Some(2), Some(80))]);
    let closed = script().wait(30_000).event(Event::Closed(Side::Display)).records();
    let finding = &closed.last().unwrap().findings()[0];
    assert_eq!((finding.code(), finding.severity().name()), ("idle_disconnect", "note"));
}

#[test]
fn an_answer_in_another_protocol_is_named() {
    let asked = || Script::tcp().poll();
    for (script, word) in [
        (asked().hear("ERR\r\n"), "Sharp S-format"),
        (asked().hear("\r\nLogin:"), "Sharp S-format"),
        (asked().hear("PJLINK ERRA\r"), "PJLink"),
        (asked().hear(">error:command\r"), "ASCII"),
        (asked().wait(40).send(Side::Display, &[0xA0, 0x30, 1, 0x40, 2, 0, 0, 0x13]), "projector"),
        (asked().hear("a 01 NG00x"), "no protocol that necsniff knows"),
        (Script::over(Medium::SerialTap).poll().say("ERR\r\n"), "Sharp S-format"),
        (Script::tcp().say("power on\r\n").hear("ERR\r\n"), "Sharp S-format"),
        (Script::on_port(10008).say("POWR0001\r\n").answer("0AB", "BE"), "display protocol"),
        (Script::on_port(4352).hear("PJLINK 0\r").poll(), "PJLink"),
    ] {
        let records = script.wait(11_000).records();
        let mut findings = records.iter().flat_map(|record| record.findings());
        assert!(findings.clone().all(|finding| finding.code != Code::OneSided));
        let finding = findings.find(|finding| finding.code == Code::WrongProtocol);
        assert!(
            finding.is_some_and(|finding| finding.message().contains(word)),
            "{word}: {finding:?}"
        );
    }
}

#[test]
fn a_banner_or_line_noise_is_no_other_protocol() {
    for script in [
        Script::tcp().poll().hear("Welcome to the gateway\r\n").says_on(),
        Script::tcp().poll().says_on().wait(1000).poll().hear("xyz"),
        Script::tcp().hear("ERR\r\n").wait(1000).poll().says_on(),
        Script::over(Medium::Serial).poll().wait(40).send(Side::Display, &[0xF8, 0x80, 0xE0]),
    ] {
        assert!(!script.wait(1000).codes().contains(&Code::WrongProtocol));
    }
}
