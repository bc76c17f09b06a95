//! The problems, ranked by cause, with the selected one's example and remedy.

use ratatui::Frame;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Borders, Paragraph};

use super::theme::{self, Theme};
use super::{List, empty, pane, wrapped};
use crate::output::look;
use crate::protocol::words::capitalised;
use crate::session::overview::Problem;
use crate::tui::state::{App, Geometry, Tab};

pub fn draw(frame: &mut Frame, area: Rect, app: &App, geometry: &mut Geometry, theme: Theme) {
    let problems = app.history.overview.problems();
    let selected = app.problem.min(problems.len().saturating_sub(1));
    let Some(problem) = problems.get(selected) else {
        return empty::message(
            frame,
            area,
            "No problems found",
            &[&app.history.overview.totals.describe()],
            theme,
        );
    };
    let details = details(problem, app, area.width.saturating_sub(2), theme);
    let list_height = (problems.len() as u16 + 2)
        .min(area.height.saturating_sub(details.len().max(9) as u16 + 1).max(area.height / 3));
    let [top, bottom] = Layout::vertical([Length(list_height), Fill(1)]).areas(area);

    let right = |text: String| Line::from(text).right_aligned();
    let columns = vec![
        ("Severity".into(), Length(9)),
        (right("Count".into()), Length(7)),
        ("Problem".into(), Fill(1)),
        (right("First".into()), Length(7)),
    ];
    List { columns, len: problems.len(), selected, has_focus: true }.draw(
        frame,
        top,
        &mut geometry.lists[Tab::Problems as usize],
        theme,
        |index| {
            let (problem, severity) = (problems[index], problems[index].finding.severity);
            let grade = Line::styled(
                format!("{} {}", theme::mark(severity), severity.name()),
                theme.severity(severity),
            );
            (
                "",
                vec![
                    grade,
                    right(problem.count.to_string()),
                    problem.title().into(),
                    right(problem.example.n.to_string()),
                ],
            )
        },
    );
    let inner = pane(frame, bottom, problem.finding.code(), Borders::TOP, theme);
    frame.render_widget(Paragraph::new(details), inner.inner(Margin::new(1, 0)));
}

fn details(problem: &Problem, app: &App, width: u16, theme: Theme) -> Vec<Line<'static>> {
    let Problem { finding, example, .. } = problem;
    let when = example.time.map(|time| format!(" at {}", app.look.clock(time))).unwrap_or_default();
    let first = format!("{}{when}, {}: {}", example.n, example.link.device, example.summary());
    let sections = [
        Some((Span::styled("Record ", theme.strong()), first)),
        Some((
            Span::styled("What is wrong: ", theme.severity(finding.severity)),
            finding.message().into(),
        )),
        Some((Span::styled("Remedy: ", theme.good().bold()), problem.remedy().into())),
        problem.fix().map(|fix| {
            (
                Span::styled(
                    format!("{}: ", capitalised(look::fix_caption(example))),
                    theme.good().bold(),
                ),
                app.look.dialect.render(fix),
            )
        }),
    ];
    let paragraphs: Vec<_> =
        sections.into_iter().flatten().map(|(label, text)| wrapped(label, &text, width)).collect();
    paragraphs.join(&Line::default())
}
