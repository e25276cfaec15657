//! pack-io.
