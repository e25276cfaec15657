//! Removing the unfinished output file when a signal, such as Ctrl-C, ends the command.

use std::ffi::c_int;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, process, thread};

use pack_io::file::__private::Replacement;
use pack_io::file::Result;
use signal_hook::consts;

const SIGNALS: &[c_int] = &[
    consts::SIGINT,
    consts::SIGTERM,
    // `nohup` ignores it, which only Linux lets us see.
    #[cfg(target_os = "linux")]
    consts::SIGHUP,
];

/// The signal that has come, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the command was started with `signal` ignored, as in the background of a script.
fn is_ignored(signal: c_int) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// Runs `create`, and sees to it that a signal removes the file. A run of the command writes only one.
pub fn guard(create: impl FnOnce() -> Result<Replacement>) -> Result<Replacement> {
    let mut unfinished = unfinished();
    for &signal in SIGNALS.iter().filter(|signal| !is_ignored(**signal)) {
        signal_hook::flag::register_usize(signal, CAUGHT.clone(), signal as usize)?;
    }
    // The work may be waiting for input, so another thread watches the flag.
    thread::Builder::new().spawn(|| {
        loop {
            obey();
            thread::sleep(Duration::from_millis(20));
        }
    })?;
    create().inspect(|new| *unfinished = Some(new.temporary_path().into()))
}

/// If a signal has come, removes the file and ends the command as that signal would have.
pub fn obey() {
    let signal = CAUGHT.load(Ordering::SeqCst) as c_int;
    if signal != 0 {
        let unfinished = unfinished();
        let _ = unfinished.as_ref().map(fs::remove_file);
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        process::exit(128 + signal);
    }
}
