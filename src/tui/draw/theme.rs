//! Styles. Colours come from the terminal's own palette, so they suit light and dark alike, and
//! each has a mark or a word beside it, so nothing is lost without them.

use anstyle::{AnsiColor, Effects};
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Line;

use crate::output::look::{self, Look};
use crate::protocol::{ByteRole, Severity};

#[derive(Clone, Copy)]
pub struct Theme {
    has_colour: bool,
}

impl Theme {
    pub fn of(look: &Look) -> Self {
        Self { has_colour: look.has_colour }
    }

    /// A style of the text output, so that both look alike.
    pub fn adopt(self, style: anstyle::Style) -> Style {
        let colour = match style.get_fg_color().filter(|_| self.has_colour) {
            Some(anstyle::Color::Ansi(AnsiColor::Red)) => Some(Color::Red),
            Some(anstyle::Color::Ansi(AnsiColor::Green)) => Some(Color::Green),
            Some(anstyle::Color::Ansi(AnsiColor::Yellow)) => Some(Color::Yellow),
            Some(anstyle::Color::Ansi(AnsiColor::Magenta)) => Some(Color::Magenta),
            Some(_) => Some(Color::Cyan),
            None => None,
        };
        let effects = [(Effects::BOLD, Modifier::BOLD), (Effects::DIMMED, Modifier::DIM)];
        let add_modifier = effects
            .into_iter()
            .filter(|(effect, _)| style.get_effects().contains(*effect))
            .map(|(_, modifier)| modifier)
            .collect();
        Style { fg: colour, add_modifier, ..Style::new() }
    }

    pub fn faint(self) -> Style {
        self.adopt(look::FAINT)
    }

    pub fn strong(self) -> Style {
        self.adopt(look::STRONG)
    }

    pub fn good(self) -> Style {
        self.adopt(look::GOOD)
    }

    pub fn key(self) -> Style {
        self.adopt(AnsiColor::Cyan.on_default().bold())
    }

    pub fn selected(self) -> Style {
        Style::new().reversed()
    }

    pub fn severity(self, severity: Severity) -> Style {
        self.adopt(look::severity_style(severity))
    }

    pub fn role(self, role: ByteRole) -> Style {
        self.adopt(look::role_style(role))
    }
}

pub fn mark(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "✗",
        Severity::Warning => "!",
        Severity::Note => "i",
    }
}

/// In a reversed row, each colour would become a patch of background.
pub fn uncoloured(mut line: Line) -> Line {
    for style in line.spans.iter_mut().map(|span| &mut span.style).chain([&mut line.style]) {
        (style.fg, style.add_modifier) = (None, style.add_modifier - Modifier::DIM);
    }
    line
}
