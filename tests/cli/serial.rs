//! The four serial modes, on real ptys. Only Linux lets a pty be set to a baud rate like a port.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::Path;
use std::time::Duration;

use crate::support::display::frame;
use crate::support::process::{Running, necsniff};
use crate::support::pty::{Pty, expect_bytes, read_within};
use crate::{bytes_of, problems, records, run, text};

/// Check codes that a terminal driver would act on: CR, XON, XOFF, ETX (Ctrl-C) and NUL.
fn exchanges() -> Vec<(Vec<u8>, Vec<u8>)> {
    let all = (b'A'..=b'Z').map(char::from).flat_map(|monitor| {
        (0..=100).map(move |volume| {
            (
                frame(&format!("{monitor}0E"), &format!("0062{volume:04X}")),
                frame(&format!("0{monitor}F"), &format!("000062000064{volume:04X}")),
            )
        })
    });
    [0x0D, 0x11, 0x13, 0x03, 0x00]
        .map(|code| all.clone().find(|(request, _)| request[17] == code).unwrap())
        .into()
}

pub fn start(args: &[&str]) -> Running {
    let tap = Running::start(necsniff().arg("serial").args(args).args(["--format", "jsonl"]));
    tap.said("at 9600 8N1");
    tap
}

/// Plays all exchanges, and checks what was decoded and what the recording replays to.
fn converse(args: &[&str], mut ask: impl FnMut(&[u8]), answer: impl Fn(&[u8])) {
    let folder = tempfile::tempdir().unwrap();
    let recording = folder.path().join("serial.pcapng");
    let mut tap = start(&[args, &["-w", text(&recording)]].concat());
    for (request, reply) in exchanges() {
        ask(&request);
        let asked = tap.shown("\"request\"");
        answer(&reply);
        assert_eq!(tap.shown("\"reply\"")["request"], asked["n"]);
    }
    let live = tap.interrupt();
    let (requests, replies): (Vec<_>, Vec<_>) = exchanges().into_iter().unzip();
    assert_eq!(
        [bytes_of(&live, "request"), bytes_of(&live, "reply")],
        [requests.concat(), replies.concat()]
    );
    assert_eq!(problems(&live), [""; 0]);
    assert_eq!(records(&[text(&recording)]), live);
}

fn is_silent(port: &Pty) -> bool {
    read_within(&port.master, Duration::ZERO).is_empty()
}

fn open(path: &Path) -> File {
    File::options().read(true).write(true).custom_flags(nix::libc::O_NOCTTY).open(path).unwrap()
}

#[test]
fn one_port_carries_both_directions_and_is_never_written_to() {
    let port = Pty::port();
    converse(&[text(&port.path)], |request| port.send(request), |reply| port.send(reply));
    assert!(is_silent(&port));
}

#[test]
fn a_y_cable_works_in_either_order_and_is_never_written_to() {
    let (a, b) = (Pty::port(), Pty::port());
    for (controller, display) in [(&a, &b), (&b, &a)] {
        converse(
            &[text(&a.path), text(&b.path)],
            |request| controller.send(request),
            |reply| display.send(reply),
        );
    }
    assert!(is_silent(&a) && is_silent(&b));
}

#[test]
fn a_bridge_forwards_both_ways() {
    let (controller, display) = (Pty::port(), Pty::port());
    let pass = |from: &Pty, to: &Pty, bytes: &[u8]| {
        from.send(bytes);
        expect_bytes(&to.master, bytes);
    };
    converse(
        &[text(&controller.path), text(&display.path), "--bridge"],
        |request| pass(&controller, &display, request),
        |reply| pass(&display, &controller, reply),
    );
}

#[test]
fn a_program_may_close_and_reopen_the_tee() {
    let (folder, display) = (tempfile::tempdir().unwrap(), Pty::port());
    let (link, program) = (folder.path().join("tee"), std::cell::RefCell::new(None));
    let ask = |request: &[u8]| {
        program.take();
        program.borrow_mut().insert(open(&link)).write_all(request).unwrap();
        expect_bytes(&display.master, request);
    };
    let answer = |reply: &[u8]| {
        display.send(reply);
        expect_bytes(program.borrow().as_ref().unwrap(), reply);
    };
    converse(&[text(&display.path), "--pty", text(&link)], ask, answer);
    assert!(link.symlink_metadata().is_err());

    fs::write(&link, "precious").unwrap();
    assert_eq!(run(&["serial", text(&display.path), "--pty", text(&link)]).0, 2);
    assert_eq!(fs::read_to_string(&link).unwrap(), "precious");
}

#[test]
fn an_unplugged_adapter_is_an_event_and_the_tap_reconnects() {
    let (folder, first, second) = (tempfile::tempdir().unwrap(), Pty::port(), Pty::port());
    let name = folder.path().join("ttyUSB0");
    symlink(&first.path, &name).unwrap();
    let mut tap = start(&[text(&name)]);
    fs::remove_file(&name).unwrap();
    drop(first);
    tap.shown("Adapter unplugged");
    symlink(&second.path, &name).unwrap();
    tap.shown("reconnected");
    second.send(&frame("A0A", "01D6"));
    assert_eq!(tap.shown("request")["command"], "power_status_read");
}

#[test]
fn garbage_is_a_wrong_baud_rate() {
    let port = Pty::port();
    let mut tap = start(&[text(&port.path)]);
    port.send(&[0xF8, 0x80, 0x78, 0x00].repeat(30));
    assert_eq!(tap.shown("wrong_baud")["kind"], "noise");
}

#[test]
fn a_busy_or_missing_port_is_a_clear_error() {
    let port = Pty::port();
    let _first = start(&[text(&port.path)]);
    for (name, cause) in [(text(&port.path), "busy"), ("/dev/necsniff-none", "no such port")] {
        let (status, _, errors) = run(&["serial", name]);
        assert!(
            status == 2
                && errors.contains(name)
                && errors.contains(cause)
                && errors.contains("ports"),
            "{errors}"
        );
    }
}
