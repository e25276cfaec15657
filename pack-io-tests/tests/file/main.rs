//! Record files: what they hold, and what is left of it after a crash, damage or an attack.

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;

mod samples;
mod spec;

mod copies;
mod crashes;
mod damage;
mod disks;
mod evolution;
mod golden;
mod hostile;
mod reading;
mod saving;
mod writing;
