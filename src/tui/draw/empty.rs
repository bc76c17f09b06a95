//! Screens with nothing to list, which say why and what to do.

use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::theme::Theme;
use crate::protocol::words::{capitalised, count};
use crate::tui::state::App;

pub fn packets(frame: &mut Frame, area: Rect, app: &App, theme: Theme) {
    let source = &app.source;
    let others = source
        .packets
        .filter(|packets| *packets > 0)
        .map(|packets| format!("{} seen, none of them control traffic.", count(packets, "packet")));
    let (others, ready) = (others.unwrap_or_default(), capitalised(&source.about.ready));
    let last_word = source.failures.last().or(source.remarks.last()).map_or("", String::as_str);
    let (title, paragraphs) = match () {
        () if app.rows.is_behind(&app.history) => ("Filtering", vec![]),
        () if !app.history.is_empty() => (
            "Nothing matches the filter",
            vec![app.rows.filter.text.as_str(), "Press / to change it, or Esc to show everything."],
        ),
        () if !source.failures.is_empty() && source.has_ended => {
            ("The source has failed", vec![last_word])
        }
        () if source.has_ended && app.wants_records() => {
            ("No control traffic", vec![&others, last_word, &source.about.advice])
        }
        () if source.is_live => {
            ("Waiting for control traffic", vec![&ready, &others, last_word, &source.about.advice])
        }
        () => ("Reading", vec![others.as_str()]),
    };
    message(frame, area, title, &paragraphs, theme);
}

pub fn message(frame: &mut Frame, area: Rect, title: &str, paragraphs: &[&str], theme: Theme) {
    let width = usize::from(area.width.saturating_sub(4).clamp(1, 72));
    let mut lines = vec![Line::styled(title, theme.strong())];
    for paragraph in paragraphs.iter().filter(|paragraph| !paragraph.is_empty()) {
        lines.push(Line::default());
        lines.extend(textwrap::wrap(paragraph, width).into_iter().map(Line::from));
    }
    let area = area.centered_vertically(Constraint::Length(lines.len() as u16));
    frame.render_widget(Paragraph::new(lines).centered(), area);
}
