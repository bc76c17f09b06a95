//! Real pseudo-terminals: as the far end of a serial cable, and as a screen with a keyboard.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::termios::{self, LocalFlags};

use super::process::{Owned, PATIENCE};

pub struct Pty {
    pub master: File,
    /// Held open, so that the master never sees a hang-up.
    slave: OwnedFd,
    pub path: PathBuf,
}

/// Reads what comes within `patience`, if anything does.
pub fn read_within(mut file: &File, patience: Duration) -> Vec<u8> {
    let mut bytes = vec![0; 1 << 16];
    let is_ready = poll(
        &mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)],
        PollTimeout::try_from(patience).unwrap(),
    ) == Ok(1);
    let len = if is_ready { file.read(&mut bytes).unwrap_or(0) } else { 0 };
    bytes.truncate(len);
    bytes
}

pub fn expect_bytes(file: &File, expected: &[u8]) {
    let mut found = Vec::new();
    while found.len() < expected.len() {
        let more = read_within(file, PATIENCE);
        assert!(!more.is_empty(), "only {found:?} of {expected:?} came");
        found.extend(more);
    }
    assert_eq!(found, expected);
}

impl Pty {
    pub fn new(columns: u16, rows: u16) -> Self {
        let pair =
            openpty(&Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 }, None)
                .unwrap();
        for end in [&pair.master, &pair.slave] {
            fcntl(end, FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC)).unwrap();
        }
        Self {
            path: nix::unistd::ttyname(&pair.slave).unwrap(),
            master: pair.master.into(),
            slave: pair.slave,
        }
    }

    pub fn port() -> Self {
        Self::new(0, 0)
    }

    pub fn send(&self, bytes: &[u8]) {
        (&self.master).write_all(bytes).unwrap();
    }
}

/// The program on a terminal of its own.
pub struct Terminal {
    pub pty: Pty,
    pub process: Owned,
    parser: vt100::Parser,
    /// Everything that the program has written.
    pub raw: Vec<u8>,
}

impl Terminal {
    /// The pty becomes the controlling terminal. `stdin` replaces it as standard input.
    #[allow(unsafe_code)]
    pub fn start(
        command: &mut Command,
        (columns, rows): (u16, u16),
        stdin: Option<std::process::Stdio>,
    ) -> Self {
        let pty = Pty::new(columns, rows);
        let slave = || pty.slave.try_clone().unwrap();
        command
            .env("TERM", "xterm-256color")
            .stdin(stdin.unwrap_or_else(|| slave().into()))
            .stdout(slave())
            .stderr(slave());
        // SAFETY: between fork and exec, only two system calls that are async-signal-safe.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || {
                nix::unistd::setsid()?;
                nix::errno::Errno::result(nix::libc::ioctl(1, nix::libc::TIOCSCTTY as _, 0))?;
                Ok(())
            });
        }
        Self {
            process: Owned(command.spawn().unwrap()),
            pty,
            parser: vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0),
            raw: Vec::new(),
        }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.pty.send(keys.as_bytes());
        self
    }

    pub fn read(&mut self, patience: Duration) {
        let bytes = read_within(&self.pty.master, patience);
        self.parser.process(&bytes);
        self.raw.extend(bytes);
    }

    /// Waits until the screen's text passes `test`, and returns how long that took.
    pub fn until(&mut self, test: impl Fn(&str) -> bool) -> Duration {
        let began = Instant::now();
        while !test(&self.parser.screen().contents()) {
            assert!(
                began.elapsed() < PATIENCE,
                "the screen stays at:\n{}",
                self.parser.screen().contents()
            );
            self.read(Duration::from_millis(100));
        }
        began.elapsed()
    }

    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.until(|screen| screen.contains(text));
        self
    }

    /// Normal screen, cursor, no mouse reports, and line editing with echo.
    pub fn is_restored(&self) -> bool {
        let (screen, modes) =
            (self.parser.screen(), termios::tcgetattr(&self.pty.master).unwrap().local_flags);
        let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && !has_mouse
            && modes.contains(LocalFlags::ICANON | LocalFlags::ECHO)
    }
}
