//! `pack-io generate typescript`.
//!
//! The module has a function that reads and one that writes for each type. `containers` makes those for
//! options, lists and the like, and `definitions` for structs and enums. `runtime` adds what they call.

mod containers;
mod definitions;
mod facts;
mod fields;
mod library;
mod module;
mod names;
mod runtime;
mod spelling;
mod types;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use pack_io::file::__private::Replacement;

use crate::args::{Generate, Language};
use crate::failure::{Failure, complain};
use crate::input;

pub fn run(args: &Generate, out: &mut impl Write) -> Result<(), Failure> {
    let Language::Typescript = args.language;
    let schema = input::schema(&args.schema)?;
    let source = module::source(&schema).map_err(|problem| input::bad(&args.schema, problem))?;
    let Some(path) = args.out.as_deref().filter(|path| *path != "-") else {
        if args.check {
            return Err(input::bad(Path::new("-"), "--check needs the path of a file in --out"));
        }
        return Ok(out.write_all(source.as_bytes())?);
    };
    let found = stored(path)?;
    if found.as_deref() == Some(&source) {
        Ok(())
    } else if args.check {
        let state = if found.is_some() { "is stale" } else { "does not exist" };
        complain(&format!("{} {state}; run this again without --check", path.display()));
        Err(Failure::Fault)
    } else if found.is_some_and(|text| !text.is_empty() && !text.contains(module::MARK)) {
        Err(input::bad(path, "this command did not write that file, so it is left as it is"))
    } else {
        let written = Replacement::new(path).and_then(|replacement| {
            replacement.file().write_all(source.as_bytes())?;
            replacement.commit()
        });
        written.map_err(|error| input::bad(path, error))
    }
}

/// Returns the text at `path`, without the byte-order mark and line ends that git or an editor may add.
fn stored(path: &Path) -> Result<Option<String>, Failure> {
    match fs::read(path) {
        Ok(bytes) => {
            let text = String::from_utf8_lossy(&bytes);
            Ok(Some(text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n")))
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(input::bad(path, error)),
    }
}
