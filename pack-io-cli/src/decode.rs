//! `pack-io decode`.

use std::io::{IsTerminal, Write, stderr, stdout};

use pack_io::schema::__private::{Wire, walk};

use crate::args::Decode;
use crate::failure::{Failure, warn};
use crate::messages::Messages;
use crate::progress::Progress;
use crate::{neopack, versions};

const INEXACT: &str = "--exact cannot keep a column, or spare bytes, that the schema does not know; use a newer schema";

pub fn run(Decode { neopack, exact, show }: &Decode, out: &mut impl Write) -> Result<(), Failure> {
    if *neopack {
        return neopack::run(&show.data, show.json(Wire::Native, false), out);
    }
    let messages = Messages::open(&show.select, &show.data)?;
    let (wire, config) = (messages.wire(), show.data.config());
    let newest = messages.newest().filter(|newest| versions::has_history(newest)).cloned();
    let mut json = show.json(wire, messages.is_record_file()).for_encoding(*exact, newest);
    let mut has_dropped = false;
    let tally = messages.try_each(Progress::new(!stdout().is_terminal()), |message| {
        json.clear();
        if let Err(stopped) = walk(message.schema, message.bytes, wire, config, &mut json) {
            return Ok(Some(message.explain(stopped, wire, config)));
        }
        if *exact && json.has_dropped {
            return Ok(Some(INEXACT.into()));
        }
        has_dropped |= json.has_dropped;
        json.text.push(b'\n');
        out.write_all(&json.text)?;
        Ok(None)
    });
    // A program with this schema drops the same, so a script hears nothing.
    if has_dropped && stderr().is_terminal() {
        warn(
            "the input is newer than the schema, and the JSON leaves out the difference; --exact keeps it",
        );
    }
    tally?.finish()
}
