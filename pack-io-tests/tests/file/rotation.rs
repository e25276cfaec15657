//! A writer whose file is emptied, deleted or renamed. Windows allows none of that.

use std::fs;

use pack_io::file::{self, Error, Options, Reader, Writer};

use crate::samples::{Event, Found, Scratch, blocks_of, drain, event, log};

type Finish = fn(Writer<Event>) -> file::Result<()>;

const FINISHES: [Finish; 3] = [|mut log| log.flush(), |mut log| log.sync(), Writer::close];

/// Returns what each way to finish says after `change`, with and without a record to write.
fn outcomes(change: impl Fn(&Scratch), then: impl Fn(&Scratch)) -> Vec<file::Result<()>> {
    let each = |(finish, count): (Finish, u64)| {
        let scratch = Scratch::with(&log(3, Options::new()));
        let mut writer = scratch.writer();
        change(&scratch);
        (3..count).for_each(|id| assert_eq!(writer.append(&event(id)).unwrap(), id));
        let outcome = finish(writer);
        then(&scratch);
        outcome
    };
    FINISHES.into_iter().flat_map(|finish| [(finish, 3), (finish, 4)]).map(each).collect()
}

#[test]
fn a_log_that_is_emptied_or_overwritten_is_reported_and_not_written_to() {
    for bytes in [Vec::new(), log(1, Options::new()), log(100, Options::new())] {
        let outcomes = outcomes(
            |scratch| fs::write(&scratch.path, &bytes).unwrap(),
            |scratch| assert_eq!(scratch.bytes(), bytes),
        );
        assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::Truncated))));
    }
}

#[test]
fn a_log_that_is_cut_or_has_only_its_length_left_is_reported() {
    let changes: [fn(Vec<u8>) -> Vec<u8>; 2] =
        [|bytes| bytes[..100].into(), |bytes| vec![0; bytes.len()]];
    for change in changes {
        let outcomes =
            outcomes(|scratch| fs::write(&scratch.path, change(scratch.bytes())).unwrap(), |_| ());
        assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::Truncated))));
    }
}

#[test]
fn an_append_that_fills_a_block_of_an_emptied_log_fails() {
    let scratch = Scratch::new();
    let mut writer = Writer::<Event>::open_with_options(&scratch.path, blocks_of(100)).unwrap();
    fs::write(&scratch.path, b"").unwrap();
    assert!(matches!(
        (0..50).try_for_each(|id| writer.append(&event(id)).map(drop)),
        Err(Error::Truncated)
    ));
    drop(writer);
    assert_eq!(scratch.writer().append(&event(0)).unwrap(), 0);
    assert_eq!(scratch.found(), Found::clean(0..1));
}

#[test]
fn a_log_that_is_deleted_or_replaced_is_reported() {
    let replace = |scratch: &Scratch| {
        let other = scratch.path.with_extension("other");
        fs::write(&other, b"other").and_then(|()| fs::rename(&other, &scratch.path)).unwrap();
    };
    for change in [|scratch: &Scratch| fs::remove_file(&scratch.path).unwrap(), replace] {
        assert!(
            outcomes(change, |_| ()).iter().all(|outcome| matches!(outcome, Err(Error::Deleted)))
        );
    }
}

#[test]
fn a_log_that_is_renamed_goes_on_beside_a_new_one() {
    let scratch = Scratch::with(&log(3, Options::new()));
    let (mut old, rotated) = (scratch.writer(), scratch.path.with_extension("1"));
    fs::rename(&scratch.path, &rotated).unwrap();
    scratch.writer().append(&event(0)).unwrap();
    old.append(&event(3)).and_then(|_| old.close()).unwrap();
    assert_eq!(drain(&mut Reader::open(rotated).unwrap()), Found::clean(0..4));
    assert_eq!(scratch.found(), Found::clean(0..1));
}

#[test]
fn the_file_of_a_deleted_log_can_still_be_taken_out() {
    let scratch = Scratch::new();
    let mut writer = scratch.writer();
    fs::remove_file(&scratch.path).unwrap();
    writer.append(&event(0)).unwrap();
    assert_eq!(drain(&mut Reader::new(writer.into_inner().unwrap()).unwrap()), Found::clean(0..1));
}

#[test]
fn dropping_the_writer_of_a_deleted_log_panics_unless_a_call_has_said_so() {
    for is_told in [false, true] {
        let outcome = std::panic::catch_unwind(|| {
            let scratch = Scratch::new();
            let mut writer = scratch.writer();
            fs::remove_file(&scratch.path).unwrap();
            assert!(!is_told || matches!(writer.flush(), Err(Error::Deleted)));
            writer.append(&event(0)).unwrap();
        });
        let text = outcome.err().map(|panic| *panic.downcast::<String>().unwrap());
        assert_eq!(text.map(|text| text.contains("deleted")), (!is_told).then_some(true));
    }
}
