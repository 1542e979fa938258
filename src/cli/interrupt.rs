//! Ctrl-C: says what was kept, and how to go on.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use study::runner::tell;

/// As a shell reports a command that SIGINT ended.
const STATUS: i32 = 130;

/// The cases of this run that are in the cache, and all of them, once they are known.
pub(super) static KEPT: AtomicUsize = AtomicUsize::new(0);
pub(super) static TOTAL: AtomicUsize = AtomicUsize::new(0);
/// Whether the results are in place.
static WRITTEN: Mutex<bool> = Mutex::new(false);

pub(super) fn listen(has_cache: bool) {
    let stop = move || {
        let written = hold_off();
        let [kept, total] = [&KEPT, &TOTAL].map(|count| count.load(Ordering::Relaxed));
        let news = match (*written, has_cache && total > 0) {
            (true, _) => "the results are all written".into(),
            (_, true) => format!(
                "{kept} of {total} cases are kept in the cache, and no result was changed. Run the same command again to resume"
            ),
            _ => {
                "nothing was kept, and no result was changed. The same command starts again".into()
            }
        };
        tell(&format!("\ninterrupted: {news}"));
        std::process::exit(STATUS);
    };
    // Without a handler, Ctrl-C still stops the run, and loses no more.
    let _ = ctrlc::set_handler(stop);
}

/// Ctrl-C waits while this is held, so that it never leaves half of the results. Set it once they are written.
pub(super) fn hold_off() -> MutexGuard<'static, bool> {
    WRITTEN.lock().unwrap_or_else(PoisonError::into_inner)
}
