//! Paints the state. Only what is in view is decoded and drawn.

mod bars;
mod bytes;
mod displays;
mod empty;
mod fields;
mod help;
mod packets;
mod problems;
mod start;
mod theme;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Row, Table};

pub use self::start::start;
use self::theme::Theme;
use super::state::{App, Geometry, Tab, Viewport};

pub fn draw(frame: &mut Frame, app: &App) -> Geometry {
    let mut geometry = app.geometry.clone();
    let theme = Theme::of(&app.look);
    let [top, body, status, footer] = Layout::vertical([
        Constraint::Length(1),
        Constraint::Fill(1),
        Constraint::Length(1),
        Constraint::Length(1),
    ])
    .areas(frame.area());
    geometry.tabs = bars::tabs(frame, top, app, theme);
    match app.tab {
        Tab::Packets if app.rows.len() == 0 => empty::packets(frame, body, app, theme),
        Tab::Packets => draw_packets(frame, body, app, &mut geometry, theme),
        Tab::Problems => problems::draw(frame, body, app, &mut geometry, theme),
        Tab::Displays => displays::draw(frame, body, app, &mut geometry, theme),
    }
    bars::status(frame, status, app, theme);
    bars::footer(frame, footer, app, theme);
    if app.shows_help {
        geometry.scroll_limit = help::draw(frame, body, app.scroll, theme);
    }
    geometry
}

fn draw_packets(frame: &mut Frame, area: Rect, app: &App, geometry: &mut Geometry, theme: Theme) {
    let detail_height = (area.height.saturating_add(1) / 2).min(21);
    let [list, detail] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(detail_height)]).areas(area);
    packets::draw(frame, list, app, &mut geometry.lists[Tab::Packets as usize], theme);
    let Some(record) = app.selected_record() else { return };
    let [tree, hex] = Layout::horizontal([
        Constraint::Fill(1),
        Constraint::Length(bytes::width_within(area.width)),
    ])
    .areas(detail);
    let cursor = fields::draw(frame, tree, app, record, geometry, theme);
    bytes::draw(frame, hex, record, cursor, &app.look, theme);
}

/// Draws a rule with a title, and returns the room under it.
fn pane(
    frame: &mut Frame,
    area: Rect,
    title: impl Into<String>,
    borders: Borders,
    theme: Theme,
) -> Rect {
    let title = Line::from(vec![
        Span::styled("─", theme.faint()),
        Span::styled(format!(" {} ", title.into()), theme.strong().not_dim()),
    ]);
    let block = Block::new().borders(borders).border_style(theme.faint()).title(title);
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

/// Moves a viewport to `area`, keeping its place in the list.
fn place(viewport: &mut Viewport, area: Rect) {
    (viewport.columns, viewport.rows) = (area.left()..area.right(), area.top()..area.bottom());
}

/// A list with a heading, of which only the visible rows are made.
struct List<'a> {
    columns: Vec<(Line<'a>, Constraint)>,
    len: usize,
    selected: usize,
    has_focus: bool,
}

impl<'a> List<'a> {
    /// `row` gives the cells of a row after the first column, which holds a mark.
    fn draw(
        self,
        frame: &mut Frame,
        area: Rect,
        viewport: &mut Viewport,
        theme: Theme,
        row: impl Fn(usize) -> (&'static str, Vec<Line<'a>>),
    ) {
        let [_, rows] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        place(viewport, rows);
        viewport.follow(self.selected, self.len);
        let rows = viewport.visible(self.len).map(|index| {
            let (mark, mut cells) = row(index);
            cells.insert(0, Line::from(if index == self.selected { "▶" } else { mark }));
            match (index == self.selected, self.has_focus) {
                (true, true) => {
                    Row::new(cells.into_iter().map(theme::uncoloured)).style(theme.selected())
                }
                (true, false) => Row::new(cells).style(theme.strong()),
                (false, _) => Row::new(cells),
            }
        });
        let (headings, widths): (Vec<_>, Vec<_>) =
            [(Line::default(), Constraint::Length(1))].into_iter().chain(self.columns).unzip();
        frame.render_widget(
            Table::new(rows, widths).header(Row::new(headings).style(theme.faint())),
            area,
        );
    }
}

/// `label` and `text` wrapped to `width`, with the further lines indented a little.
fn wrapped(label: Span<'static>, text: &str, width: u16) -> Vec<Line<'static>> {
    let room = " ".repeat(label.width());
    let options = textwrap::Options::new(usize::from(width).max(1))
        .initial_indent(&room)
        .subsequent_indent(&room[..room.len().min(3)]);
    let mut lines: Vec<_> =
        textwrap::wrap(text, options).into_iter().map(|line| line.into_owned()).collect();
    let first = lines
        .first_mut()
        .map(|first| first.split_off(first.len().min(room.len())))
        .unwrap_or_default();
    [Line::from(vec![label, first.into()])]
        .into_iter()
        .chain(lines.into_iter().skip(1).map(Line::from))
        .collect()
}
