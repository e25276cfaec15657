//! The `pack-io` command, through the real binary.

mod check;
mod evolution;
mod frames;
mod inspect;
mod json_errors;
mod json_form;
mod limits;
mod neopack;
mod round_trips;
mod stack;
mod support;
mod text;
mod usage;
