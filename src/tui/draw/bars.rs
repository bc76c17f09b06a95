//! The lines around the views: tabs above, and status and keys below.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph};
use textwrap::core::display_width;

use super::theme::{self, Theme};
use super::wrapped;
use crate::protocol::Severity;
use crate::protocol::words::count;
use crate::tui::state::{App, Ask, Prompt, Tab, Viewport};

type Hint = (&'static str, &'static str);

pub fn tabs(frame: &mut Frame, area: Rect, app: &App, theme: Theme) -> [Viewport; 3] {
    let overview = &app.history.overview;
    let counts =
        [(Severity::Error, overview.totals.errors), (Severity::Warning, overview.totals.warnings)];
    let grades = counts.into_iter().filter(|(_, n)| *n > 0).map(|(severity, n)| {
        Span::styled(
            format!("{} {} ", theme::mark(severity), count(n, severity.name())),
            theme.severity(severity),
        )
    });
    frame.render_widget(grades.collect::<Line>().right_aligned(), area);

    let numbered = |name: &str, n: usize| if n > 0 { format!("{name} ({n})") } else { name.into() };
    let names = [
        "Packets".into(),
        numbered("Problems", overview.problems().len()),
        numbered("Displays", overview.displays().len()),
    ];
    let mut left = area.x;
    Tab::ALL.map(|tab| {
        let (number, name) = (tab as usize + 1, &names[tab as usize]);
        let label = match tab == app.tab {
            true => Line::styled(format!(" {number} {name} "), theme.selected().bold()),
            false => Line::from(vec![
                Span::styled(format!(" {number}"), theme.key()),
                format!(" {name} ").into(),
            ]),
        };
        let place = Rect { x: left, width: label.width() as u16, ..area }.intersection(area);
        left = left.saturating_add(place.width);
        frame.render_widget(Clear, place);
        frame.render_widget(label, place);
        Viewport { columns: place.left()..place.right(), rows: place.top()..place.bottom(), top: 0 }
    })
}

fn activity(app: &App) -> Option<String> {
    let source = &app.source;
    let held = app.new_records().map(|new| format!("HELD, {new} new"));
    match &app.replay {
        Some(replay) if source.has_ended && replay.waiting.is_empty() => {
            Some("replay ended".into())
        }
        Some(replay) if replay.is_paused => Some("PAUSED".into()),
        Some(replay) => Some(format!(
            "replay {}×{}",
            replay.pace.speed,
            held.map(|held| format!(", {held}")).unwrap_or_default()
        )),
        None if source.is_live && source.has_ended => Some("ended".into()),
        None if source.is_live => held.or(Some("LIVE".into())),
        None => source.progress.map(|percent| format!("loading {percent}%")),
    }
}

pub fn status(frame: &mut Frame, area: Rect, app: &App, theme: Theme) {
    let (source, history, rows) = (&app.source, &app.history, &app.rows);
    let shown = rows
        .progress(history)
        .map_or_else(|| format!("{} shown", rows.len()), |percent| format!("{percent}%"));
    let items = [
        activity(app),
        (!source.failures.is_empty())
            .then(|| if source.has_ended { "✗ FAILED" } else { "✗ RECORDING FAILED" }.into()),
        Some(count(history.overview.totals.frames, "frame")),
        (source.is_live || source.drops > 0).then(|| count(source.drops, "drop")),
        (history.dropped > 0).then(|| format!("oldest {} rows dropped", history.dropped)),
        (!source.remarks.is_empty() && !source.is_live)
            .then(|| count(source.remarks.len(), "remark")),
        source
            .recording
            .as_ref()
            .filter(|_| source.failures.is_empty())
            .map(|name| format!("● rec {}", shortened(name, 20))),
        rows.is_folded().then(|| "folded".into()),
        (!rows.filter.is_empty()).then(|| format!("{shown}: {}", rows.filter.text)),
    ];
    let rest: String = items.into_iter().flatten().map(|item| format!(" │ {item}")).collect();
    let room = usize::from(area.width).saturating_sub(display_width(&rest) + 2).max(14);
    frame.render_widget(
        Line::styled(format!(" {}{rest}", shortened(&source.about.name, room)), theme.selected()),
        area,
    );
}

/// The end of a name says more than its start.
fn shortened(name: &str, room: usize) -> String {
    match name.chars().count().checked_sub(room) {
        Some(excess @ 1..) => format!("…{}", name.chars().skip(excess + 1).collect::<String>()),
        _ => name.into(),
    }
}

pub fn footer(frame: &mut Frame, area: Rect, app: &App, theme: Theme) {
    match (&app.prompt, &app.notice) {
        (Some(prompt), _) => draw_prompt(frame, area, prompt, theme),
        (None, Some(notice)) => rise(frame, area, wrapped(" ".into(), notice, area.width)),
        (None, None) if app.shows_help => frame.render_widget(
            hints(&[("↑↓", "scroll")], &[("Esc", "close")], area.width, theme),
            area,
        ),
        (None, None) => frame.render_widget(
            hints(&keys(app), &[("?", "help"), ("q", "quit")], area.width, theme),
            area,
        ),
    }
}

/// Draws lines that end on `last`, over whatever is above it.
fn rise(frame: &mut Frame, last: Rect, lines: Vec<Line>) {
    let height = (lines.len() as u16).min(last.bottom());
    let area = Rect { y: last.bottom() - height, height, ..last };
    frame.render_widget(Clear, area);
    frame.render_widget(Paragraph::new(lines), area);
}

/// The keys that apply now, the most useful first.
fn keys(app: &App) -> Vec<Hint> {
    let (record, totals) = (app.selected_record(), app.history.overview.totals);
    let transport = match &app.replay {
        Some(replay) => Some(("Space", if replay.is_paused { "play" } else { "pause" })),
        None => {
            app.can_follow().then_some(("Space", if app.is_following { "hold" } else { "follow" }))
        }
    };
    let copy = record
        .filter(|record| !record.bytes().is_empty())
        .map(|record| if record.fix().is_some() { ("Y", "copy fix") } else { ("y", "copy") });
    let hints = match app.tab {
        Tab::Problems => vec![
            Some(("Enter", "its packets")),
            Some(("Y", "copy fix")),
            Some(("a", "notation")),
            Some(("Tab", "view")),
            Some(("Esc", "back")),
        ],
        Tab::Displays => {
            let when = ("s", if app.looks_back { "latest state" } else { "state as of record" });
            vec![
                Some(("Enter", "its packets")),
                Some(when),
                Some(("Tab", "view")),
                Some(("Esc", "back")),
            ]
        }
        Tab::Packets if app.tree.has_focus => vec![
            Some(("↑↓", "field")),
            Some(("←→", "close, open")),
            Some(("Esc", "back")),
            copy,
            Some(("a", "notation")),
        ],
        Tab::Packets => vec![
            transport,
            app.replay.as_ref().map(|_| (".", "step")),
            (!app.rows.filter.is_empty()).then_some(("Esc", "back")),
            totals.reaches(Severity::Warning).then_some(("n", "next problem")),
            Some(("Tab", "view")),
            Some(("/", "filter")),
            record.map(|_| ("Enter", "fields")),
            app.partner().map(|_| ("p", "pair")),
            copy,
            app.source.is_live.then_some(("w", "save")),
            Some(("e", "export")),
            Some(("z", "fold")),
            Some(("t", "time")),
        ],
    };
    hints.into_iter().flatten().collect()
}

/// As many of `optional` as leave room for `always`.
pub fn hints(optional: &[Hint], always: &[Hint], width: u16, theme: Theme) -> Line<'static> {
    let cost = |(key, action): &Hint| display_width(key) + action.len() + 3;
    let mut used: usize = always.iter().map(cost).sum();
    let fitting = optional.iter().take_while(|hint| {
        used += cost(hint);
        used <= usize::from(width) + 1
    });
    fitting
        .chain(always)
        .flat_map(|(key, action)| {
            [Span::styled(format!(" {key}"), theme.key()), format!(" {action} ").into()]
        })
        .collect()
}

fn draw_prompt(frame: &mut Frame, area: Rect, prompt: &Prompt, theme: Theme) {
    let (label, example) = match prompt.ask {
        Ask::Filter => (" Filter: ", "hdmi, monitor=3, severity>=warning, latency>500"),
        Ask::Number => (" Go to number: ", ""),
        Ask::Export => (" Export as .json, .jsonl, .csv or .txt: ", ""),
        Ask::Save => (" Save as: ", ""),
    };
    let (text, alarm) = (prompt.input.value(), theme.severity(Severity::Error));
    let place = prompt.error.as_ref().map_or(0..0, |(_, place)| place.clone());
    let [before, wrong, after] = [0..place.start, place.clone(), place.end..text.len()]
        .map(|range| text.get(range).unwrap_or_default());
    let field = Rect { x: area.x + label.len() as u16, ..area }.intersection(area);
    let scroll = prompt.input.visual_scroll(usize::from(field.width).saturating_sub(1));

    let mut lines = prompt
        .error
        .as_ref()
        .map(|(message, _)| wrapped(Span::styled(" ✗ ", alarm), message, area.width))
        .unwrap_or_default();
    lines.push(Line::styled(label, theme.key()));
    rise(frame, area, lines);
    let example = Span::styled(if text.is_empty() { example } else { "" }, theme.faint());
    let line = Line::from(vec![
        before.into(),
        Span::styled(wrong, alarm.underlined()),
        after.into(),
        example,
    ]);
    frame.render_widget(Paragraph::new(line).scroll((0, scroll as u16)), field);
    if !field.is_empty() {
        frame.set_cursor_position((
            field.x.saturating_add(prompt.input.visual_cursor().saturating_sub(scroll) as u16),
            field.y,
        ));
    }
}
