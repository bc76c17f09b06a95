//! The terminal interface. `state` holds what is shown and reacts to keys without touching a
//! terminal; `draw` paints it, one file a pane; this module runs the loop between them.

mod draw;
mod effects;
mod start;
mod state;
mod terminal;

#[cfg(test)]
mod tests;

use std::io;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossbeam_channel::TryRecvError;

use self::effects::Effects;
pub use self::effects::Spool;
pub use self::start::choose;
pub use self::state::Choice;
use self::state::{App, Effect, Rows, SourceStatus};
#[cfg(windows)]
pub use self::terminal::await_key;
use self::terminal::{RESTING, Screen};
use crate::output::Origin;
use crate::output::look::Look;
use crate::pipeline::{Pipeline, Update};
use crate::session::filter::Filter;
use crate::session::overview::Totals;

/// Loading, filtering and exporting go on in slices this long, and keys are read in between.
const SLICE: Duration = Duration::from_millis(2);
/// Arriving records redraw the screen no more often than this. A key redraws it at once.
const FRAME: Duration = Duration::from_millis(50);
/// How long to wait for a key while a source may still deliver.
const LISTENING: Duration = Duration::from_millis(25);

pub struct Setup {
    pub look: Look,
    pub origin: Origin,
    pub filter: Filter,
    pub folds: bool,
    pub replay: Option<f64>,
    pub recording: Option<PathBuf>,
    pub spool: Option<Spool>,
}

/// What remains to be said once the screen is gone.
pub struct Ended {
    pub totals: Totals,
    pub remarks: Vec<String>,
    pub failures: Vec<String>,
}

pub fn run(pipeline: &Pipeline, setup: Setup) -> io::Result<Ended> {
    let Setup { look, origin, filter, folds, replay, recording, spool } = setup;
    let source = SourceStatus {
        about: pipeline.about.clone(),
        origin,
        is_live: pipeline.size.is_none(),
        recording: recording.map(|path| path.display().to_string()),
        ..SourceStatus::default()
    };
    let mut app = App::new(source, look, Rows::new(filter, folds), replay);
    let (mut screen, mut effects) = (Screen::open()?, Effects::new(spool));
    let mut drawn_at: Option<Instant> = None;
    while !pipeline.is_stopping() {
        let deadline = Instant::now() + SLICE;
        let was_seeking = app.seek.is_some();
        let is_busy = app.work(deadline)
            | effects.work(&mut app, deadline)
            | receive(pipeline, &mut app, deadline);
        // The end of a search answers a key, so it does not wait for the next frame.
        drawn_at.take_if(|_| was_seeking && app.seek.is_none());
        if app.is_dirty && drawn_at.is_none_or(|at| at.elapsed() >= FRAME) {
            screen.draw(|frame| app.geometry = draw::draw(frame, &app))?;
            // An empty first screen must not hold back the first rows.
            drawn_at = (!app.history.is_empty()).then(Instant::now);
            app.is_dirty = false;
        }
        let mut patience = match app.source.has_ended && app.replay.is_none() && !app.is_dirty {
            _ if is_busy => Duration::ZERO,
            false if app.source.progress.is_some() && app.replay.is_none() => {
                Duration::from_millis(1)
            }
            false => LISTENING,
            true => RESTING,
        };
        while let Some(event) = screen.event(std::mem::take(&mut patience))? {
            match app.handle(&event) {
                Some(Effect::Quit) => pipeline.stop(),
                Some(effect) => effects.apply(effect, &mut app, &mut screen)?,
                None => {}
            }
            drawn_at = None;
            // A key that was typed ahead acts on the outcome of this one, if that takes no time.
            if screen.has_event() && app.prompt.is_none() {
                app.work(Instant::now() + SLICE);
            }
        }
    }
    effects.finish(&mut app);
    Ok(Ended {
        totals: app.history.overview.totals,
        remarks: app.source.remarks,
        failures: app.source.failures,
    })
}

/// Takes what the pipeline has ready. Returns whether there may be more.
fn receive(pipeline: &Pipeline, app: &mut App, deadline: Instant) -> bool {
    let mut has_ended = app.source.has_ended;
    let is_busy = loop {
        if has_ended || !app.wants_records() {
            break false;
        }
        match pipeline.updates.try_recv() {
            Ok(Update::Records(records)) => app.add(records),
            Ok(Update::Remark(text)) => app.remark(format!("note: {text}")),
            Ok(Update::Warning(text)) => app.remark(format!("warning: {text}")),
            Ok(Update::Failure(text)) => app.fail(text),
            Err(TryRecvError::Empty) => break false,
            Err(TryRecvError::Disconnected) => has_ended = true,
        }
        if Instant::now() >= deadline {
            break true;
        }
    };
    let read = pipeline.status.bytes_read.load(Ordering::Relaxed);
    let progress =
        pipeline.size.filter(|_| !has_ended).map(|size| (read * 100 / size.max(1)).min(99) as u8);
    let now = (
        has_ended,
        progress,
        pipeline.status.drops.load(Ordering::Relaxed),
        pipeline.packets().filter(|_| app.history.is_empty()),
    );
    let source = &mut app.source;
    app.is_dirty |= now != (source.has_ended, source.progress, source.drops, source.packets);
    (source.has_ended, source.progress, source.drops, source.packets) = now;
    is_busy || app.rows.is_behind(&app.history)
}
