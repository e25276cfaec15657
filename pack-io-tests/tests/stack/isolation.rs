//! An overflow aborts the process, so each test runs in one of its own.

use std::process::Command;
use std::{env, thread};

use pack_io::{Config, SerialError};

use crate::support::{Decodable, MIB, Way};

pub const TOO_DEEP: SerialError = SerialError::DepthLimitExceeded { max_depth: 128 };

/// Runs `test` in a new process, on the 2 MiB that `std` gives a spawned thread.
pub fn isolated(test: fn()) {
    // An emulated program cannot start itself, so `scripts/cross` sets this too.
    const ISOLATED: &str = "PACK_IO_TEST_ISOLATED";
    if env::var_os(ISOLATED).is_some() {
        return on_stack(2 * MIB, test);
    }
    let name = thread::current().name().unwrap().to_owned();
    let mut child = Command::new(env::current_exe().unwrap());
    let output = child.args(["--exact", &name]).env(ISOLATED, "1").output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(
        output.status.success() && printed.contains(" 1 passed"),
        "{}\n{printed}",
        output.status
    );
}

pub fn on_stack<T: Send>(size: usize, work: impl FnOnce() -> T + Send) -> T {
    let thread = thread::Builder::new().stack_size(size);
    thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

#[track_caller]
pub fn assert_too_deep<T: Decodable>(bytes: &[u8]) {
    for way in Way::all(Config::new()) {
        // A body is fetched whole, which is slow a byte at a time and shows nothing new.
        if way != Way::Trickle || bytes.len() < 2 * MIB {
            assert_eq!(way.decode::<T>(bytes, Config::new()).err(), Some(TOO_DEEP), "{way:?}");
        }
    }
}
