//! The list of records.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::List;
use super::theme::{self, Theme};
use crate::output::look;
use crate::protocol::Severity;
use crate::session::Record;
use crate::tui::state::{App, TimeMode, Viewport};

pub fn draw(frame: &mut Frame, area: Rect, app: &App, viewport: &mut Viewport, theme: Theme) {
    let newest = app.history.get(app.history.end().saturating_sub(1));
    let digits = newest.map_or(1, |record| record.n.max(1).ilog10() as u16 + 1).max(3);
    let displays = app.history.overview.displays();
    let has_several = displays.iter().any(|display| display.device != displays[0].device);
    let longest = displays
        .iter()
        .map(|display| &display.device)
        .chain(newest.map(|record| &record.link.device))
        .map(|device| device.chars().count())
        .max();
    let device_width = longest
        .filter(|_| area.width >= 110 || has_several && area.width >= 70)
        .map(|longest| longest.clamp(7, usize::from(area.width / 5)) as u16);
    let time = match app.time_mode {
        _ if app.history.overview.span.is_none() => {
            newest.and_then(|record| record.line).map(|_| ("Line", 6))
        }
        TimeMode::Absolute => Some(("Time", 12)),
        TimeMode::Relative => Some(("Since start", 12)),
        TimeMode::Delta => Some(("Since above", 12)),
    };
    let columns = [
        Some((Line::from("No.").right_aligned(), Length(digits))),
        time.map(|(heading, width)| (heading.into(), Length(width))),
        device_width.map(|width| ("Display".into(), Length(width))),
        Some(("  Mon".into(), Length(6))),
        Some(("  Summary".into(), Fill(1))),
        Some((Line::from("Latency").right_aligned(), Length(7))),
    ];
    let fixed = columns
        .iter()
        .flatten()
        .map(|(_, width)| if let Length(width) = width { width + 1 } else { 2 });
    let room = usize::from(area.width.saturating_sub(fixed.sum()));
    let list = List {
        columns: columns.into_iter().flatten().collect(),
        len: app.rows.len(),
        selected: app.selected(),
        has_focus: !app.tree.has_focus,
    };
    let partner = app.partner();
    list.draw(frame, area, viewport, theme, |index| {
        let position = app.rows.position(index).unwrap_or_default();
        let Some(record) = app.history.get(position) else { return ("", Vec::new()) };
        let (arrow, arrow_style) = look::arrow(record);
        let cells = [
            Some(Line::styled(record.n.to_string(), theme.faint()).right_aligned()),
            time.map(|_| when(app, index, record).style(theme.faint())),
            device_width.map(|_| record.link.device.as_str().into()),
            Some(Line::styled(
                format!("{arrow} {}", look::monitor(record)),
                theme.adopt(arrow_style),
            )),
            Some(summary(record, app.rows.repeats(position), room, theme)),
            Some(
                Line::from(record.latency().map(look::latency).unwrap_or_default()).right_aligned(),
            ),
        ];
        (if partner == Some(position) { "↔" } else { "" }, cells.into_iter().flatten().collect())
    });
}

fn when(app: &App, index: usize, record: &Record) -> Line<'static> {
    let Some(time) = record.time else {
        return record.line.map(|line| line.to_string()).unwrap_or_default().into();
    };
    let from = match app.time_mode {
        TimeMode::Absolute => return app.look.clock(time).into(),
        TimeMode::Relative => app.history.overview.span.map(|(first, _)| first),
        TimeMode::Delta => {
            index.checked_sub(1).and_then(|above| app.history.get(app.rows.position(above)?)?.time)
        }
    };
    let seconds = (time.micros() as f64 - from.unwrap_or(time).micros() as f64) / 1e6;
    Line::from(if app.time_mode == TimeMode::Delta {
        format!("{seconds:+.3} s")
    } else {
        format!("{seconds:.3} s")
    })
    .right_aligned()
}

fn summary(record: &Record, repeats: u32, room: usize, theme: Theme) -> Line<'static> {
    let gravest = record.findings().iter().rev().max_by_key(|finding| finding.severity);
    let style = gravest.map(|finding| theme.severity(finding.severity)).unwrap_or_default();
    let tone = match gravest {
        Some(finding) if finding.severity > Severity::Note => style.not_bold(),
        _ if record.is_frame() => Style::new(),
        _ => theme.faint(),
    };
    let mut spans = vec![
        Span::styled(gravest.map_or(" ", |finding| theme::mark(finding.severity)), style),
        " ".into(),
        Span::styled(record.summary(), tone),
    ];
    let room = room.saturating_sub(spans.iter().map(Span::width).sum());
    spans.extend(gravest.filter(|finding| finding.code().len() + 2 <= room).map(|finding| {
        Span::styled(
            format!("  {}", finding.code()),
            if finding.severity > Severity::Note { style } else { theme.faint() },
        )
    }));
    spans.extend(
        (repeats > 0).then(|| Span::styled(format!("  ×{}", u64::from(repeats) + 1), theme.key())),
    );
    spans.into()
}
