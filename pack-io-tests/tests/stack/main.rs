//! No input overflows the stack. Frames differ between builds, so CI runs this in release too.

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;

mod isolation;

mod allowance;
mod batches;
mod conversions;
mod encoding;
mod fitting;
mod large_values;
mod recursion;
#[cfg(any(target_os = "linux", target_vendor = "apple", windows))]
mod sweep;
mod switching;
