//! The list of all keys.

use ratatui::Frame;
use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Clear, Paragraph};

use super::theme::Theme;

const LEFT: [(&str, &str); 13] = [
    ("", "Move"),
    ("↑ ↓ j k", "a row; or wheel and click"),
    ("PgUp PgDn", "a page"),
    ("g G", "first, last (and follow)"),
    ("n N", "next, previous problem"),
    ("p", "paired request or reply"),
    (":", "go to a number"),
    ("Tab 1 2 3", "switch view"),
    ("Enter Esc", "go in, go back"),
    ("← → h l", "close, open fields"),
    ("", "Live and replay"),
    ("Space", "hold or pause"),
    (". + -", "step, faster, slower"),
];
const RIGHT: [(&str, &str); 13] = [
    ("", "Show"),
    ("/", "filter"),
    ("z", "fold repeated polls"),
    ("t", "clock, relative or delta time"),
    ("a", "notation of fixes and copies"),
    ("s", "displays as of this record"),
    ("", "Take away"),
    ("y", "copy the bytes"),
    ("Y", "copy the fix"),
    ("e", "export as JSON, CSV or text"),
    ("w", "save a live session as pcapng"),
    ("", ""),
    ("q", "quit"),
];
const NOTES: [&str; 5] = [
    "",
    "Filters  hdmi   monitor=3   kind=reply   opcode=0x60   latency>500",
    "         severity>=warning   finding=bad_bcc   host=192.0.2.10",
    "         joined with and, or, not and ( )",
    "Marks    → to the display  ← from it  ↔ pair  ✗ error  ! warning  i note",
];

/// Returns how far the text can be scrolled.
pub fn draw(frame: &mut Frame, area: Rect, scroll: usize, theme: Theme) -> usize {
    let entry = |(keys, text): (&str, &str), key_width: usize| match keys {
        "" => [
            Span::styled(format!("{text:key_width$}", key_width = key_width + 28), theme.strong()),
            Span::raw(""),
        ],
        _ => [
            Span::styled(format!("{keys:key_width$}"), theme.key()),
            Span::raw(format!("{text:28}")),
        ],
    };
    let table = LEFT
        .into_iter()
        .zip(RIGHT)
        .map(|(left, right)| entry(left, 11).into_iter().chain(entry(right, 3)).collect());
    let lines: Vec<Line> = table.chain(NOTES.map(Line::from)).collect();
    let popup = area.centered(Constraint::Length(78), Constraint::Length(lines.len() as u16 + 2));
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .title(Span::styled(" Keys ", theme.strong()));
    let inner = block.inner(popup).inner(Margin::new(1, 0));
    let limit = lines.len().saturating_sub(inner.height.into());
    frame.render_widget(Clear, popup.outer(Margin::new(1, 0)).intersection(area));
    frame.render_widget(block, popup);
    frame.render_widget(Paragraph::new(lines).scroll((scroll.min(limit) as u16, 0)), inner);
    limit
}
