//! The real program on a real terminal.

use std::io::Write;
use std::process::Stdio;

use nix::sys::signal::{SIGHUP, SIGTERM};

use crate::proxy::{ask, connect};
use crate::support::process::necsniff;
use crate::support::pty::Terminal;
use crate::{FAULTS, bytes_of, listen, records, start_display, text};

const SIZE: (u16, u16) = (80, 24);

#[test]
fn a_newcomer_finds_the_fault_copies_the_fix_and_exports() {
    let folder = tempfile::tempdir().unwrap();
    let export = folder.path().join("found.json");
    let mut terminal = Terminal::start(necsniff().arg(FAULTS), SIZE, None);
    terminal
        .shows("Model is M551")
        .press("\t")
        .shows("Wrong check code")
        .shows("Remedy")
        .press("\r")
        .shows("finding=bad_bcc")
        .shows("Send instead");
    terminal.press("Y").shows("Copied 01 30 41");
    assert!(terminal.raw.windows(7).any(|bytes| bytes == b"\x1B]52;c;"));
    terminal.press(&format!("e\x15{}\r", text(&export))).shows("Exported 1 record");
    terminal.press("q").shows("frames, 4 errors");
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert!(terminal.is_restored());
    assert_eq!(records(&[text(&export)]), records(&[FAULTS, "-f", "finding=bad_bcc"]));
}

#[test]
fn an_exported_page_doubts_itself_only_where_a_part_of_the_input_was_lost() {
    let folder = tempfile::tempdir().unwrap();
    let capture = std::fs::read(FAULTS).unwrap();
    let log = "10:00:01 TX 01 30 41 30 41 30 36 02 30 31 44 36 03 74 0D\n".repeat(5);
    for (name, input, last_word, is_doubted) in [
        ("cut.pcapng", &capture[..capture.len() - 150], "warning: ", true),
        ("dateless.log", log.as_bytes(), "Nothing is heard", false),
    ] {
        let (path, page) = (folder.path().join(name), folder.path().join(format!("{name}.html")));
        std::fs::write(&path, input).unwrap();
        let mut terminal = Terminal::start(necsniff().arg(path), SIZE, None);
        // A key clears the notice, which may cover the status.
        terminal.shows(last_word).press("g");
        terminal.until(|screen| screen.contains(" remark") && !screen.contains("loading"));
        terminal.press(&format!("e\x15{}\r", text(&page))).shows("Exported");
        let page = std::fs::read_to_string(page).unwrap();
        assert!(page.contains("Remarks on the input"), "{name}");
        assert_eq!(page.contains("may be incomplete"), is_doubted, "{name}");
    }
}

#[test]
fn keys_that_are_typed_ahead_act_on_what_the_earlier_ones_found() {
    let mut terminal = Terminal::start(necsniff().args([FAULTS, "--fold"]), SIZE, None);
    terminal.shows("19 frames │ folded").press("ftemperature\r*").shows("opcode=temperature");
    terminal.press("4").shows("monitor 1").shows("━");
}

#[test]
fn the_keyboard_works_while_the_capture_comes_on_standard_input() {
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(&std::fs::read(FAULTS).unwrap()).unwrap();
    let mut terminal = Terminal::start(necsniff().arg("-"), SIZE, Some(Stdio::from(reader)));
    terminal
        .shows("LIVE")
        .shows("Closed by")
        .press("/temperature")
        .shows("2 shown")
        .press("\rq")
        .shows("frames, 4 errors");
    assert_eq!(terminal.process.exit_code(), Some(0));
}

#[test]
fn a_live_session_can_be_saved_afterwards() {
    let (folder, (_, address)) = (tempfile::tempdir().unwrap(), listen());
    let saved = folder.path().join("saved.pcapng");
    let mut terminal = Terminal::start(
        necsniff().args(["proxy", &start_display().to_string(), "--listen", &address.to_string()]),
        SIZE,
        None,
    );
    terminal.shows("Waiting for control traffic");
    let controller = connect(address);
    ask(&controller);
    terminal.shows("Model is M551").press(" ").shows("HELD, 0 new");
    ask(&controller);
    terminal
        .shows("HELD, 2 new")
        .press(&format!("w\x15{}\r", text(&saved)))
        .shows("Saved the session");
    assert_eq!(bytes_of(&records(&[text(&saved)]), "request").len(), 2 * 15);
}

#[test]
fn the_terminal_is_restored_after_a_signal() {
    for signal in [SIGTERM, SIGHUP] {
        let mut terminal = Terminal::start(necsniff().arg(FAULTS), SIZE, None);
        terminal.shows("Model is M551").process.signal(signal);
        assert!(terminal.shows("frames, 4 errors").is_restored());
    }
}

#[test]
fn it_ends_when_its_terminal_is_closed() {
    let mut terminal = Terminal::start(necsniff().arg(FAULTS), SIZE, None);
    terminal.shows("Model is M551").press("\x0C2").shows("Remedy");
    let Terminal { pty, mut process, .. } = terminal;
    drop(pty);
    assert!(matches!(process.exit_code(), Some(0 | 2)));
}

#[test]
fn alone_it_offers_what_is_at_hand() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(FAULTS, folder.path().join("lobby.pcapng")).unwrap();
    let mut terminal = Terminal::start(necsniff().current_dir(&folder), SIZE, None);
    terminal
        .shows("What do you want to look at?")
        .press("G")
        .shows("lobby.pcapng")
        .press("\r")
        .shows("Model is M551");
}
