//! The displays with their health, and the selected one's state and latencies.

use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Borders, Paragraph, Row, Sparkline, Table};

use super::theme::{self, Theme};
use super::{List, empty, pane};
use crate::output::{look, report};
use crate::protocol::{ByteRole, Severity};
use crate::session::overview::{Display, Known};
use crate::tui::state::{App, Geometry, Tab};

pub fn draw(frame: &mut Frame, area: Rect, app: &App, geometry: &mut Geometry, theme: Theme) {
    let displays = app.history.overview.displays();
    let selected = app.display.min(displays.len().saturating_sub(1));
    let Some(display) = displays.get(selected) else {
        return empty::message(
            frame,
            area,
            "No displays yet",
            &["A display appears here with the first frame to or from it."],
            theme,
        );
    };
    let as_of = app.selected_record().filter(|_| app.looks_back).map(|record| record.n);
    let state = |display: &Display| {
        as_of.map_or_else(|| display.state(), |n| display.state_at(n, |n| app.history.numbered(n)))
    };
    let [top, bottom] =
        Layout::vertical([Length((displays.len() as u16 + 2).min(area.height / 2)), Fill(1)])
            .areas(area);

    let topics: &[_] =
        if area.width >= 110 { &["Model", "Power", "Input"] } else { &["Power", "Input"] };
    let right = |text: String| Line::from(text).right_aligned();
    let mut columns = vec![("Display".into(), Fill(1))];
    columns.extend(
        topics.iter().map(|&topic| (topic.into(), Length(if topic == "Power" { 7 } else { 11 }))),
    );
    columns.extend([
        (right("Answered".into()), Length(9)),
        (right("Median".into()), Length(7)),
        (" Health".into(), Length(11)),
    ]);
    List { columns, len: displays.len(), selected, has_focus: true }.draw(
        frame,
        top,
        &mut geometry.lists[Tab::Displays as usize],
        theme,
        |index| {
            let (display, known) = (&displays[index], state(&displays[index]));
            let value = |topic: &&str| {
                known
                    .iter()
                    .find(|known| known.topic.eq_ignore_ascii_case(topic))
                    .map_or(Line::styled("?", theme.faint()), |known| known.value.clone().into())
            };
            let median = display.latencies.figures().map(|[median, ..]| look::latency(median));
            let health = [
                right(report::share(display).unwrap_or_default()),
                right(median.unwrap_or_default()),
                health(display, theme),
            ];
            (
                "",
                [display.name().into()]
                    .into_iter()
                    .chain(topics.iter().map(value))
                    .chain(health)
                    .collect(),
            )
        },
    );

    let [facts, chart] = Layout::horizontal([Fill(11), Fill(9)]).areas(bottom);
    let title = as_of.map_or("Latest state".into(), |n| format!("State as of record {n}"));
    geometry.scroll_limit = draw_state(frame, facts, title, &state(display), app, theme);
    draw_latencies(frame, chart, display, theme);
}

fn health(display: &Display, theme: Theme) -> Line<'static> {
    let counts =
        [(Severity::Error, display.totals.errors), (Severity::Warning, display.totals.warnings)];
    let spans = counts.into_iter().filter(|(_, count)| *count > 0).map(|(severity, count)| {
        Span::styled(format!(" {}{count}", theme::mark(severity)), theme.severity(severity))
    });
    if display.totals.reaches(Severity::Warning) {
        spans.collect()
    } else {
        Line::styled(" good", theme.good())
    }
}

/// Returns how far the facts can be scrolled.
fn draw_state(
    frame: &mut Frame,
    area: Rect,
    title: String,
    state: &[Known],
    app: &App,
    theme: Theme,
) -> usize {
    let limit = state.len().saturating_sub(usize::from(area.height.saturating_sub(1)));
    let title = if limit > 0 { format!("{title} (J and K scroll)") } else { title };
    let inner = pane(frame, area, title, Borders::TOP, theme).inner(Margin::new(1, 0));
    if state.is_empty() {
        frame.render_widget(Line::styled("No reply has revealed anything.", theme.faint()), inner);
    }
    let topic_width =
        state.iter().map(|known| known.topic.len() as u16).max().unwrap_or(0).min(inner.width / 3);
    let rows = state.iter().skip(app.scroll.min(limit)).take(inner.height.into()).map(|known| {
        let when =
            known.time.map_or(format!("no. {}", known.n), |time| app.look.clock(time)[..8].into());
        Row::new([
            Line::styled(known.topic.clone(), theme.role(ByteRole::Header)),
            known.value.clone().into(),
            Line::styled(when, theme.faint()),
        ])
    });
    frame.render_widget(Table::new(rows, [Length(topic_width), Fill(1), Length(8)]), inner);
    limit
}

fn draw_latencies(frame: &mut Frame, area: Rect, display: &Display, theme: Theme) {
    let inner = pane(frame, area, "Latency", Borders::TOP, theme).inner(Margin::new(1, 0));
    let figures = display.latencies.figures().map(|figures| figures.map(look::latency));
    let text = [
        Some(report::answers(display)),
        figures.as_ref().map(|[median, high, _]| format!("median {median}, 95% {high}")),
        figures.map(|[.., worst]| format!("worst {worst}")),
    ];
    let [lines, plot] =
        Layout::vertical([Length(4), Length(inner.height.saturating_sub(4).min(12))]).areas(inner);
    frame.render_widget(
        Paragraph::new(text.into_iter().flatten().map(Line::from).collect::<Vec<_>>()),
        lines,
    );

    let [axis, bars] = Layout::horizontal([Length(9), Fill(1)]).areas(plot);
    let recent: Vec<u64> = display
        .recent
        .iter()
        .rev()
        .take(bars.width.into())
        .rev()
        .map(|&micros| micros.into())
        .collect();
    let Some(&highest) = recent.iter().max().filter(|_| plot.height >= 2) else { return };
    let label = |row: u16| match row {
        0 => format!("{} ┤", look::latency(Duration::from_micros(highest))),
        _ if row == plot.height - 1 => "0 ┤".into(),
        _ => "│".into(),
    };
    frame.render_widget(
        Paragraph::new((0..plot.height).map(|row| Line::from(label(row))).collect::<Vec<_>>())
            .right_aligned()
            .style(theme.faint()),
        axis,
    );
    // The quickest reply still gets a sliver, and few replies get wider bars.
    let sliver = highest.div_ceil(u64::from(plot.height) * 8);
    let width = (usize::from(bars.width) / recent.len()).clamp(1, 3);
    let heights = recent.iter().flat_map(|&micros| {
        (0..width).map(move |column| if column == 2 { 0 } else { micros.max(sliver) })
    });
    frame.render_widget(
        Sparkline::default().data(heights).max(highest).style(theme.role(ByteRole::Header)),
        bars,
    );
}
