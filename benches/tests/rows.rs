//! Checks the benchmark's cases without timing them.

use std::collections::HashSet;

use pack_io_benches::{Entrant, Kind, rows};

/// Building a case compares its result with its input.
#[test]
fn every_case_reproduces_its_input() {
    for row in rows() {
        println!("{}", row.name);
        let cases = row.cases();
        if !matches!(row.kind, Kind::Against(_)) {
            let clone = row.name.ends_with("/decode").then_some(&Entrant::Clone);
            for &entrant in Entrant::LIBRARIES.iter().chain([&Entrant::Memcpy]).chain(clone) {
                let present = cases.iter().any(|case| case.entrant == entrant);
                assert!(present, "{} lacks {}", row.name, entrant.name());
            }
        }
    }
}

#[test]
fn row_names_are_unique() {
    let names: HashSet<&str> = rows().map(|row| row.name).collect();
    assert_eq!(names.len(), rows().count());
}
