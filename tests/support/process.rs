//! Runs the real program in the background, and reads what it prints as it comes.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Only a test that has failed waits this long.
pub const PATIENCE: Duration = Duration::from_secs(30);

pub fn necsniff() -> Command {
    // Under `nohup`, a child would inherit that hang-ups are ignored. A handler is not inherited.
    #[cfg(unix)]
    {
        static HANDLED: std::sync::Once = std::sync::Once::new();
        HANDLED.call_once(|| {
            let always = std::sync::Arc::new(true.into());
            signal_hook::flag::register_conditional_default(signal_hook::consts::SIGHUP, always)
                .unwrap();
        });
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_necsniff"));
    command
        .env("TZ", "UTC0")
        .env_remove("NO_COLOR")
        .env_remove("CLICOLOR")
        .env_remove("CLICOLOR_FORCE");
    command
}

pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn lines(pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        BufReader::new(pipe).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    receiver
}

/// A process that does not outlive its test.
pub struct Owned(pub Child);

impl Owned {
    #[cfg(unix)]
    pub fn signal(&self, signal: nix::sys::signal::Signal) {
        nix::sys::signal::kill(nix::unistd::Pid::from_raw(self.0.id() as i32), signal).unwrap();
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        eventually("the program to end", || self.0.try_wait().unwrap()).code()
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Running {
    pub process: Owned,
    out: Option<Receiver<String>>,
    errors: Receiver<String>,
    /// The records read so far.
    pub records: Vec<Value>,
}

impl Running {
    /// Leaves standard output unread until a record is asked for.
    pub fn start(command: &mut Command) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        Self {
            errors: lines(child.stderr.take().unwrap()),
            process: Owned(child),
            out: None,
            records: Vec::new(),
        }
    }

    /// The next line on standard error that contains `text`.
    pub fn said(&self, text: &str) -> String {
        let mut others = Vec::new();
        loop {
            match self.errors.recv_timeout(PATIENCE) {
                Ok(line) if line.contains(text) => return line,
                Ok(line) => others.push(line),
                Err(_) => panic!("standard error lacks {text:?}: {others:?}"),
            }
        }
    }

    pub fn line(&mut self) -> Option<String> {
        self.out
            .get_or_insert_with(|| lines(self.process.0.stdout.take().unwrap()))
            .recv_timeout(PATIENCE)
            .ok()
    }

    /// Reads JSON Lines up to the first record that contains `text`.
    pub fn shown(&mut self, text: &str) -> Value {
        loop {
            let line = self
                .line()
                .unwrap_or_else(|| panic!("no record has {text:?}: {:#?}", self.records));
            self.records.push(serde_json::from_str(&line).unwrap());
            if line.contains(text) {
                return self.records.last().unwrap().clone();
            }
        }
    }

    /// Waits for a clean end, and returns all records.
    pub fn finish(mut self) -> Vec<Value> {
        while let Some(line) = self.line() {
            self.records.push(serde_json::from_str(&line).unwrap());
        }
        assert_eq!(self.process.exit_code(), Some(0));
        self.records
    }

    #[cfg(unix)]
    pub fn interrupt(self) -> Vec<Value> {
        self.process.signal(nix::sys::signal::SIGINT);
        self.finish()
    }
}
