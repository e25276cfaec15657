//! Holding a release in TypeScript to the same release in Rust.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::parts::{Open, Part};
use crate::program::{Outcome, Release};

/// Makes the edits that `typescript/test/hop.js` makes.
fn edit(part: &mut dyn Part) {
    match part.open() {
        Open::Leaf(leaf) if leaf.get() % 200 >= 100 => leaf.set((leaf.get() + 100) % 25_000),
        Open::Leaf(_) | Open::Map(_) => {}
        Open::Record(fields) => fields.into_iter().for_each(|(_, part)| edit(part)),
        Open::Choice(choice) => {
            choice
                .current()
                .into_iter()
                .flat_map(|chosen| chosen.fields)
                .for_each(|(_, part)| edit(part));
        }
        Open::List(list) => (0..list.length()).for_each(|at| edit(list.item(at))),
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Fails unless each of `releases` reads, edits and writes all `messages` alike in both languages.
pub fn compare(seed: u64, releases: &[Release], messages: &[Vec<u8>]) -> Outcome {
    let described = releases.iter().enumerate().map(|(at, release)| {
        let (schema, messages) = ((release.new)().schema().to_json(), Vec::from_iter(messages.iter().map(|bytes| hex(bytes))));
        serde_json::json!({ "name": format!("h{seed}-r{at}"), "schema": schema, "moves": release.moves, "messages": messages })
    });
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../typescript/test/hop.js"));
    let mut node = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    node.stdin
        .take()
        .ok_or("Node has no input")?
        .write_all(&serde_json::to_vec(&Vec::from_iter(described))?)?;
    let output = String::from_utf8(node.wait_with_output()?.stdout)?;
    let mut lines = output.lines();
    for (at, release) in releases.iter().enumerate() {
        for bytes in messages {
            let mut message = (release.new)();
            let relayed = message.decode(bytes).and_then(|()| {
                edit(&mut *message);
                message.encode()
            });
            let (expected, found) =
                (relayed.map_or("refused".into(), |bytes| hex(&bytes)), lines.next());
            if found != Some(&expected) {
                return Err(
                    format!("r{at} makes {found:?} of {}, not {expected}", hex(bytes)).into()
                );
            }
        }
    }
    Ok(())
}
