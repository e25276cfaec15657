//! Checks the checker: what it says of random edits, against what decoding really does.

mod decode;
mod edit;
mod oracle;
mod shape;
mod value;

use pack_io::schema::{Description, Direction, Verdict, check};

use edit::edit;
use oracle::Oracle;
use shape::{Definition, Random, Shape};
use value::Value;

const SAMPLES: usize = 30;

/// One release.
struct Program(Shape, Description);

impl Program {
    fn read(&self, bytes: &[u8]) -> Option<Value> {
        decode::decode(&self.0, &self.1, bytes)
    }
}

/// Returns `N` releases, each an edit or two after the one before.
fn history<const N: usize>(random: &mut Random) -> [Program; N] {
    let mut shape = Shape::Defined(Definition::random(random, 2));
    // So that the oldest has `since` and the like too.
    for _ in 0..random.below(3) {
        edit(&mut shape, random);
    }
    std::array::from_fn(|release| {
        for _ in 0..if release == 0 { 0 } else { 1 + usize::from(random.one_in(N * N - 2)) } {
            edit(&mut shape, random);
        }
        Program(shape.clone(), shape.description())
    })
}

/// Returns the worst that happens to some random messages.
fn observe(writer: &Program, reader: &Program, oracle: &Oracle, random: &mut Random) -> Verdict {
    let outcomes = (0..SAMPLES).map(|_| {
        let sent = writer.0.random_value(random);
        match reader.read(&writer.0.encode(&sent, true)) {
            Some(got) if oracle.agrees(&writer.0, &sent, &reader.0, &got) => Verdict::Safe,
            Some(_) => Verdict::Misreads,
            None => Verdict::Fails,
        }
    });
    outcomes.max().unwrap()
}

#[test]
fn a_verdict_is_never_better_than_what_decoding_does() {
    // By verdict, then by what was seen. A message that loses something counts as safe, since it decodes.
    let mut counts = [[0; 3]; 3];
    for seed in 0..3000 {
        let random = &mut Random(seed);
        let [old, new] = history(random);
        let report = check(&old.1, &new.1);
        for (direction, writer, reader) in
            [(Direction::NewReadsOld, &old, &new), (Direction::OldReadsNew, &new, &old)]
        {
            let oracle = Oracle { reader_is_older: direction == Direction::OldReadsNew };
            let (seen, verdict) =
                (observe(writer, reader, &oracle, random), report.verdict(direction));
            assert!(
                seen <= verdict,
                "seed {seed}: {direction} {seen}, but:\n{report}{}{}",
                old.1.to_json(),
                new.1.to_json()
            );
            let [verdict, seen] = [verdict, seen].map(|each| (each as usize).saturating_sub(1));
            counts[verdict][seen] += 1;
        }
    }
    // A check that always said the worst would pass the above.
    let [safe, fails, misreads] = counts.map(|row| row.iter().sum::<u32>());
    assert!(safe.min(fails).min(misreads) > 500, "{counts:?}");
    assert!(counts[1][0] * 10 < fails && counts[2][0] * 10 < misreads, "{counts:?}");
    // In about half of the cases that could misread, the reader notices spare bytes.
    assert!(counts[2][2] * 3 > misreads, "{counts:?}");
}

/// Whether what `sender` writes reaches `receiver` through `relay` just as it would directly.
fn relay_loses_nothing([sender, relay, receiver]: [&Program; 3], random: &mut Random) -> bool {
    let known_part =
        |bytes: &[u8]| receiver.read(bytes).map(|value| receiver.0.encode(&value, false));
    (0..SAMPLES / 3).all(|_| {
        let sent = sender.0.encode(&sender.0.random_value(random), true);
        let passed_on = relay.read(&sent).map(|value| relay.0.encode(&value, true));
        let arrived = passed_on.and_then(|bytes| known_part(&bytes));
        arrived.is_some() && arrived == known_part(&sent)
    })
}

#[test]
fn a_lossless_report_means_that_no_relay_loses_a_value() {
    const ROUTES: [[usize; 3]; 8] =
        [[2, 0, 2], [2, 1, 2], [2, 0, 1], [2, 1, 0], [1, 0, 2], [0, 1, 2], [0, 2, 0], [1, 2, 0]];
    let (mut lossless, mut warned, mut warned_rightly) = (0, 0, 0);
    for seed in 0..5000 {
        let random = &mut Random(seed);
        let programs = history::<3>(random);
        let reports =
            [[0, 1], [1, 2], [0, 2]].map(|[old, new]| check(&programs[old].1, &programs[new].1));
        let findings = || reports.iter().flat_map(|report| report.findings());
        if programs[0].1 == programs[2].1 || findings().any(|each| each.verdict > Verdict::Loses) {
            continue;
        }
        let lossy =
            ROUTES.iter().find(|route| !relay_loses_nothing(route.map(|at| &programs[at]), random));
        // These relays edit nothing, so the loss of an edit does not apply to them.
        if findings().all(|each| each.verdict == Verdict::Safe || each.problem.contains(" edit ")) {
            let files = || programs.iter().map(|program| program.1.to_json()).collect::<String>();
            assert!(lossy.is_none(), "seed {seed}, route {lossy:?}:\n{}", files());
            lossless += 1;
        } else {
            warned += 1;
            warned_rightly += usize::from(lossy.is_some());
        }
    }
    assert!(lossless > 200 && warned > 200, "{lossless} and {warned}");
    assert!(warned_rightly * 5 > warned * 4, "{warned_rightly} of {warned}");
}
