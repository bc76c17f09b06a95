//! Where output and recording go. They are opened only after the inputs have proved usable, and
//! never on top of one.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result, bail};
use jiff::tz::TimeZone;
use same_file::Handle;

use super::args::{Record, Show};
use crate::capture::record::{Recording, Rotation, Volumes};
use crate::output::Format;
use crate::output::look::Look;
use crate::session::filter::Filter;

pub struct Destination {
    pub name: String,
    pub out: Box<dyn Write>,
}

impl Show {
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// The format to use, where `on_terminal` is what a person gets by default.
    pub fn format(&self, on_terminal: Format) -> Result<Format> {
        let is_terminal = self.file().is_none() && io::stdout().is_terminal();
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        Ok(match (self.format, self.file()) {
            (Some(Format::Tui), _) if on_terminal != Format::Tui => {
                bail!("this command has no TUI; choose another --format")
            }
            (Some(Format::Tui), _) if !is_terminal => {
                bail!("--format tui needs a terminal as its output, and no -o")
            }
            (Some(format), _) => format,
            (None, Some(file)) => Format::of_file(file),
            (None, None) if is_terminal && !is_dumb && self.output.is_none() => on_terminal,
            (None, None) => Format::Text,
        })
    }

    pub fn filter(&self) -> Result<Filter> {
        Ok(Filter::parse(self.filter.as_deref().unwrap_or_default())?)
    }

    pub fn look(&self) -> Look {
        let is_terminal = self.file().is_none() && io::stdout().is_terminal();
        let columns = is_terminal.then(crossterm::terminal::size).and_then(Result::ok);
        Look {
            has_colour: self.file().is_none()
                && AutoStream::choice(&io::stdout()) != ColorChoice::Never,
            is_verbose: self.verbose,
            dialect: self.dialect.unwrap_or_default(),
            zone: TimeZone::system(),
            width: columns
                .map_or(Look::default().width, |(columns, _)| usize::from(columns).clamp(60, 120)),
        }
    }

    pub fn open(&self) -> Result<Destination> {
        Ok(match self.file() {
            Some(path) => {
                let name = path.display().to_string();
                Destination { out: Box::new(File::create(path).context(name.clone())?), name }
            }
            // Only a terminal may need its escapes translated; a pipe takes the bytes as they are.
            None if io::stdout().is_terminal() => Destination {
                name: "standard output".into(),
                out: Box::new(AutoStream::auto(io::stdout())),
            },
            None => {
                Destination { name: "standard output".into(), out: Box::new(io::stdout().lock()) }
            }
        })
    }
}

impl Record {
    pub fn open(&self) -> Result<Option<Recording>> {
        let Some(path) = &self.write else { return Ok(None) };
        if path == Path::new("-") {
            bail!("-w needs a file, since standard output holds the records");
        }
        let rotation =
            self.rotate.map(|size| Rotation { size, keep: self.keep.map(|keep| keep as usize) });
        let volumes = Volumes::create(path, rotation, self.force)
            .with_context(|| format!("cannot record to {}", path.display()))?;
        Ok(Some(Recording::new(volumes)))
    }
}

/// Whether two paths are one regular file, now or once it is created.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    match (a.metadata(), b.metadata()) {
        (Ok(first), Ok(second)) => {
            first.is_file() && second.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
        }
        _ => resolved(a).is_some_and(|a| Some(a) == resolved(b)),
    }
}

/// Refuses an output that is an input, through whatever link or redirection, or the other output.
pub fn check_apart(inputs: &[PathBuf], show: &Show, record: &Record) -> Result<()> {
    let mut outputs: Vec<PathBuf> = record
        .write
        .iter()
        .flat_map(|base| Volumes::existing(base, record.rotate.is_some()))
        .collect();
    if let Some(file) = show.file() {
        if outputs.iter().chain(&record.write).any(|recording| is_same(file, recording)) {
            bail!("{} is named by both -o and -w", file.display());
        }
        outputs.push(file.into());
    }
    let is_input = |output: &&PathBuf| {
        inputs.iter().any(|input| match input.to_str() {
            Some("-") => {
                output.is_file()
                    && Handle::stdin().is_ok_and(|stdin| {
                        Handle::from_path(output).is_ok_and(|output| stdin == output)
                    })
            }
            _ => is_same(input, output),
        })
    };
    match outputs.iter().find(is_input) {
        Some(output) => bail!(
            "{} is an input, and would be destroyed; choose another name for the output",
            output.display()
        ),
        None => Ok(()),
    }
}
