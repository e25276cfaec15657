//! A progress bar, if standard error is a terminal.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that takes less than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(300);
/// The bytes between two looks at the clock.
const STEP: u64 = 32 << 10;

pub struct Progress {
    start: Instant,
    /// The position at which to look again.
    next: u64,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// `is_wanted` is false where the bar would get between lines of output.
    pub fn new(is_wanted: bool) -> Self {
        let next = if is_wanted && stderr().is_terminal() { 0 } else { u64::MAX };
        Self { start: Instant::now(), next, bar: None }
    }

    /// Says how many bytes are done, and of how many if that is known.
    #[inline]
    pub fn set(&mut self, done: u64, total: Option<u64>) {
        if done >= self.next {
            self.draw(done, total);
        }
    }

    #[cold]
    fn draw(&mut self, done: u64, total: Option<u64>) {
        self.next = done + STEP;
        if self.start.elapsed() < PATIENCE {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let (bar, template) = match total {
                Some(total) => {
                    (ProgressBar::new(total), "{wide_bar} {bytes}/{total_bytes}, {eta} left")
                }
                None => (ProgressBar::no_length(), "{spinner} {bytes}"),
            };
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            bar.with_style(style).with_position(done).with_finish(ProgressFinish::AndClear)
        });
        bar.set_position(done);
    }

    /// Runs `print` with the bar out of the way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}
