//! The `pack-io` command, through the real binary.

#[cfg(target_os = "linux")]
#[path = "../../../pack-io-tests/tests/file/acl_text.rs"]
mod acl_text;
mod batches;
mod check;
mod evolution;
#[cfg(feature = "parquet")]
mod export;
mod frames;
mod histories;
mod inspect;
mod json_errors;
mod json_form;
mod json_streams;
mod kept_schemas;
mod limits;
mod marks;
mod neopack;
#[cfg(feature = "parquet")]
mod outputs;
#[cfg(unix)]
mod permissions;
mod pipes;
#[cfg(feature = "parquet")]
mod portable;
mod readable;
mod record_files;
mod rollbacks;
mod round_trips;
mod spellings;
mod stack;
mod support;
mod text;
mod typescript;
mod usage;
mod was;
#[cfg(feature = "parquet")]
mod was_export;
