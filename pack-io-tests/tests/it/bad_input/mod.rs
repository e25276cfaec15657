//! Hostile and damaged input. Faulty readers and writers are in `streams`.

mod claims;
mod drops;
mod truncation;
