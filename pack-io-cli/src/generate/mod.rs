//! `pack-io generate typescript`.
//!
//! The module has a function that reads and one that writes for each type. `containers` makes those for
//! options, lists and the like, and `definitions` for structs and enums. `json` describes each type for
//! its JSON. `runtime` adds what they all call.

mod containers;
mod definitions;
mod facts;
mod fields;
mod json;
mod library;
mod module;
mod names;
mod runtime;
mod spelling;
mod types;

use std::io::{self, Read, Write};
use std::path::Path;

use crate::args::{Generate, Language};
use crate::failure::{Failure, complain};
use crate::input;
use crate::new_file::{NewFile, existing};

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
    let found = stored(path).map_err(|error| input::bad(path, error))?;
    if found.as_deref() == Some(&source) {
        Ok(())
    } else if args.check {
        let state = if found.is_some() { "is stale" } else { "does not exist" };
        complain(&format!("{} {state}; run this again without --check", path.display()));
        Err(Failure::Fault)
    } else {
        let written = NewFile::new(path, is_replaceable).and_then(|new| {
            new.file().write_all(source.as_bytes())?;
            new.commit()
        });
        written.map_err(|error| input::bad(path, error))
    }
}

/// Refuses a file that holds anything but a generated module.
fn is_replaceable(path: &Path) -> io::Result<()> {
    match stored(path)? {
        Some(text) if !text.is_empty() && !text.starts_with(module::MARK) => Err(input::invalid(
            "this command did not write that file, so it is left as it is; name another, or delete it"
                .into(),
        )),
        _ => Ok(()),
    }
}

/// Returns the text at `path`, without the byte-order mark and line ends that git or an editor may add.
fn stored(path: &Path) -> io::Result<Option<String>> {
    let Some(file) = existing(path)? else { return Ok(None) };
    let mut bytes = Vec::new();
    input::decoded(file).read_to_end(&mut bytes)?;
    Ok(Some(String::from_utf8_lossy(&bytes).replace("\r\n", "\n")))
}
