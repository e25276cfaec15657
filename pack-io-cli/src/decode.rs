//! `pack-io decode`.

use std::io::Write;

use pack_io::schema::__private::{Path, Stopped, walk};

use crate::args::Decode;
use crate::failure::Failure;
use crate::to_json::Json;
use crate::{input, neopack};

pub fn run(args: &Decode, out: &mut impl Write) -> Result<(), Failure> {
    let Some(schema) = &args.schema else { return neopack::run(&args.data, out) };
    let (schema, wire, config) = (input::schema(schema)?, args.data.wire(), args.data.config());
    let mut json = Json::default();
    input::each_message(&args.data, |message, _| {
        json.text.clear();
        let Err(Stopped { error, offset }) = walk(&schema, message, wire, config, &mut json) else {
            json.text.push(b'\n');
            return out.write_all(&json.text).map(|()| None);
        };
        // Following the path would slow every message down, so only a bad one is walked again.
        let mut path = Path::new(&schema);
        Ok(Some(match walk(&schema, message, wire, config, &mut path) {
            Err(again) if again.error == error => format!("{path}, byte {offset}: {error}"),
            _ => format!("byte {offset}: {error}"),
        }))
    })
}
