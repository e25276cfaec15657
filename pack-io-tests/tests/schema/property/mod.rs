//! Checks the checker: its verdict on random edits against what decoding really does.

mod edit;
mod shape;

use pack_io::schema::__private::Wire;
use pack_io::schema::{Description, Direction, Verdict, check};

use crate::tree::{Tree, read};
use edit::{RENAMED, edit};
use shape::{Field, Random, Shape};

const SCHEMAS: u64 = 2500;
const SAMPLES: usize = 40;

fn same(a: &str, b: &str) -> bool {
    a.trim_end_matches(RENAMED) == b.trim_end_matches(RENAMED)
}

fn part<'t>(tree: &'t Tree, name: &str) -> Option<&'t Tree> {
    tree.parts().iter().find(|(own, _)| same(own, name)).map(|(_, part)| part)
}

/// Whether each of the reader's fields has the value that was written under its name, or none if
/// none was. A field that is gone as of the message's `version` may have anything.
fn fields_agree(
    version: Option<u32>,
    writer: &[Field],
    sent: &Tree,
    reader: &[Field],
    got: &Tree,
) -> bool {
    reader.iter().all(|field| {
        let is_gone =
            [field.retired, field.deprecated].iter().any(|at| at.is_some() && *at <= version);
        let twin = writer.iter().find(|twin| same(&twin.name, &field.name));
        is_gone
            || match (twin.zip(part(sent, &field.name)), part(got, &field.name)) {
                (Some((twin, sent)), Some(got)) => agree(&twin.shape, sent, &field.shape, got),
                (Some((twin, _)), None) => twin.retired.is_some(),
                (None, got) => got.is_none(),
            }
    })
}

fn agree(writer: &Shape, sent: &Tree, reader: &Shape, got: &Tree) -> bool {
    match (writer, reader) {
        (Shape::Option(writer), Shape::Option(reader))
            if ![sent, got].contains(&&Tree::leaf("-")) =>
        {
            agree(writer, sent, reader, got)
        }
        (Shape::List(writer), Shape::List(reader))
        | (Shape::Array(_, writer), Shape::Array(_, reader)) => {
            let mut pairs = sent.parts().iter().zip(got.parts());
            sent.parts().len() == got.parts().len()
                && pairs.all(|(sent, got)| agree(writer, &sent.1, reader, &got.1))
        }
        (Shape::Struct(version, writer), Shape::Struct(_, reader)) => {
            fields_agree(*version, writer, sent, reader, got)
        }
        (Shape::Enum(version, writer), Shape::Enum(_, reader)) => {
            let (name, sent) = &sent.parts()[0];
            let (got_name, got) = match got {
                Tree::Leaf(name) => (name, got),
                Tree::Parts(parts) => (&parts[0].0, &parts[0].1),
            };
            let written = writer.iter().find(|each| each.name == *name).unwrap();
            match reader.iter().find(|each| same(&each.name, name)) {
                Some(own) => {
                    own.name == *got_name
                        && fields_agree(*version, &written.fields, sent, &own.fields, got)
                }
                None => reader.iter().any(|each| each.other && each.name == *got_name),
            }
        }
        _ => sent == got,
    }
}

/// Returns the worst that happens to some random messages.
fn observe(
    writer: &Shape,
    reader: &Shape,
    description: &Description,
    random: &mut Random,
) -> Verdict {
    let outcomes = (0..SAMPLES).map(|_| {
        let mut bytes = Vec::new();
        let sent = writer.write(random, &mut bytes);
        match read(description, &bytes, Wire::Native) {
            Ok(got) if agree(writer, &sent, reader, &got) => Verdict::Safe,
            Ok(_) => Verdict::Misreads,
            Err(_) => Verdict::Fails,
        }
    });
    outcomes.max().unwrap()
}

#[test]
fn verdicts_match_what_decoding_does() {
    // By verdict, then by what was seen.
    let mut counts = [[0; 3]; 3];
    for seed in 0..SCHEMAS {
        let random = &mut Random(seed);
        let mut old = Shape::definition(random, 2);
        // A history, so that the old schema has `since` and the like too.
        for _ in 0..random.below(3) {
            edit(&mut old, random);
        }
        let mut new = old.clone();
        let first = edit(&mut new, random);
        let second = if random.below(2) == 0 { edit(&mut new, random) } else { Default::default() };
        if (first.lost && second.gained) || (first.gained && second.lost) {
            continue;
        }
        let (old_file, new_file) = (old.description(), new.description());
        let report = check(&old_file, &new_file);
        for (direction, seen) in [
            (Direction::NewReadsOld, observe(&old, &new, &new_file, random)),
            (Direction::OldReadsNew, observe(&new, &old, &old_file, random)),
        ] {
            let verdict = report.verdict(direction);
            assert!(
                seen <= verdict,
                "seed {seed}: {direction} {seen}, but:\n{report}{}{}",
                old_file.to_json(),
                new_file.to_json()
            );
            counts[verdict as usize][seen as usize] += 1;
        }
    }
    println!("{counts:?}");
    // A check that always said the worst would pass the above.
    let [safe, fails, misreads] = counts.map(|row| row.iter().sum::<u32>());
    assert!(safe.min(fails).min(misreads) > 500, "{counts:?}");
    assert!(counts[1][0] * 10 < fails && counts[2][0] * 10 < misreads, "{counts:?}");
    assert!(counts[2][2] * 2 > misreads, "{counts:?}");
}
