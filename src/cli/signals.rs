//! Ends a run cleanly on Ctrl-C or SIGTERM, and at once on the second.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Outcome, say};

/// How long an output may take nothing, after a signal, before it is left unfinished.
const STALL: Duration = Duration::from_secs(3);

/// The flag that a signal sets. In the TUI, a second signal must not skip restoring the terminal.
pub fn stop_flag(second_is_fatal: bool) -> std::io::Result<Arc<AtomicBool>> {
    let (stop, was_signalled) = (Arc::default(), Arc::<AtomicBool>::default());
    for signal in [SIGINT, SIGTERM] {
        if second_is_fatal {
            flag::register_conditional_default(signal, was_signalled.clone())?;
        }
        flag::register(signal, was_signalled.clone())?;
        flag::register(signal, Arc::clone(&stop))?;
    }
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGQUIT, SIGXFSZ};
        // Without a TUI, hang-ups are left to the default, so that `nohup` keeps its meaning.
        if !second_is_fatal {
            [SIGHUP, SIGQUIT]
                .into_iter()
                .try_for_each(|signal| flag::register(signal, Arc::clone(&stop)).map(drop))?;
        }
        // A limit on file size is to be an error like a full disk, not the end of a proxy.
        flag::register(SIGXFSZ, Arc::default())?;
    }
    Ok(stop)
}

/// A write to a reader that has stopped reading cannot be interrupted. So once `stop` is set,
/// this ends the process if the returned counter stands still.
pub fn watchdog(stop: Arc<AtomicBool>) -> Arc<AtomicU64> {
    let progress = Arc::<AtomicU64>::default();
    let watched = progress.clone();
    thread::spawn(move || {
        loop {
            let (was_stopping, before) =
                (stop.load(Ordering::Relaxed), watched.load(Ordering::Relaxed));
            thread::sleep(if was_stopping { STALL } else { STALL / 12 });
            if was_stopping && watched.load(Ordering::Relaxed) == before {
                say("necsniff: the output is not being read, so it is left unfinished");
                std::process::exit(Outcome::Failed as i32);
            }
        }
    });
    progress
}
