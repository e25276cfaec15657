//! Record files: what they hold, and what is left of it after a crash, damage or an attack.

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;

#[cfg(target_os = "linux")]
mod acl_text;
mod samples;
mod spec;

#[cfg(target_os = "linux")]
mod acls;
mod catalogs;
mod columns;
mod copies;
mod crashes;
mod damage;
mod disks;
mod evolution;
mod explained;
mod following;
mod golden;
mod hostile;
mod large;
mod later;
mod limits;
mod newer;
mod overwriting;
mod reading;
#[cfg(unix)]
mod recipes;
mod retyping;
mod rotation;
mod saving;
#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
mod systems;
mod writing;
