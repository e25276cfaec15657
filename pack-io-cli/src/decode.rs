//! `pack-io decode`.

use std::io::{IsTerminal, Write, stdout};

use pack_io::schema::__private::{Wire, walk};

use crate::args::Decode;
use crate::failure::Failure;
use crate::messages::Messages;
use crate::progress::Progress;
use crate::{neopack, versions};

pub fn run(Decode { neopack, show }: &Decode, out: &mut impl Write) -> Result<(), Failure> {
    if *neopack {
        return neopack::run(&show.data, show.json(Wire::Native, false), out);
    }
    let messages = Messages::open(&show.select, &show.data)?;
    let wire = messages.wire();
    let newest = messages.newest().filter(|newest| versions::has_history(newest)).cloned();
    let mut json = show.json(wire, messages.is_record_file()).for_encoding(newest);
    let tally = messages.try_each(Progress::new(!stdout().is_terminal()), |message| {
        json.clear();
        if let Err(stopped) = walk(message.schema, message.bytes, wire, message.config, &mut json) {
            return Ok(Some(message.explain(stopped, wire)));
        }
        json.end_message();
        json.text.push(b'\n');
        out.write_all(&json.text)?;
        Ok(None)
    });
    tally?.finish()
}
