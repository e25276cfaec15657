//! Damage costs the blocks that it touches, and no others.

use std::io::Cursor;
use std::ops::Range;

use pack_io::file::{Error, Options, Reader, Writer};

use crate::evolution::newer;
use crate::samples::{Event, Found, Scratch, blocks_of, drain, event, log, open, storages};
use crate::spec::{Forge, blocks};

fn overlap(a: &Range<u64>, b: &Range<u64>) -> bool {
    a.start < b.end && b.start < a.end
}

#[test]
fn a_flip_in_any_byte_costs_its_block_and_is_reported() {
    for options in storages(200) {
        let mut bytes = log(30, options);
        let layout = blocks(&bytes);
        for at in 0..bytes.len() {
            // A trailer that ends in zeros is taken for an unfinished one, so no byte becomes zero.
            let flip = if bytes[at] == 1 << (at % 8) { 0xFF } else { 1 << (at % 8) };
            bytes[at] ^= flip;
            let hit = layout.iter().find(|block| block.bytes.contains(&(at as u64)));
            let (range, lost) =
                hit.map_or((0..24, 0..0), |block| (block.bytes.clone(), block.records.clone()));
            let mut expected = Found {
                ids: (0..30).filter(|id| !lost.contains(id)).collect(),
                damage: vec![(range, lost)],
            };
            assert_eq!(drain(&mut open(&bytes)), expected, "byte {at}");

            // The damage is not cut off, and its numbers are not given out again.
            let scratch = Scratch::with(&bytes);
            assert_eq!(scratch.writer().append(&event(30)).unwrap(), 30, "byte {at}");
            expected.ids.push(30);
            assert!(scratch.bytes().starts_with(&bytes));
            assert_eq!(scratch.found(), expected, "byte {at}");

            // Another version of the type needs the schema, of which one copy is left.
            let newer = Reader::<newer::Event, _>::new(Cursor::new(&bytes)).unwrap();
            assert_eq!(newer.flatten().count(), expected.ids.len() - 1, "byte {at}");
            bytes[at] ^= flip;
        }
    }
}

#[test]
fn a_zeroed_page_costs_the_blocks_that_it_touches() {
    for (count, block_size) in [(130, 100), (600, 1), (3000, 1000), (20_000, 64 << 10)] {
        let intact = log(count, blocks_of(block_size));
        for page in
            (0..intact.len() as u64 - 4096 - 12).step_by(4096).take(40).map(|at| at..at + 4096)
        {
            let mut bytes = intact.clone();
            bytes[page.start as usize..page.end as usize].fill(0);
            let touched = |block: &crate::spec::Block| {
                overlap(&(block.bytes.start..block.bytes.end - 12), &page)
            };
            let (lost, kept): (Vec<_>, Vec<_>) = blocks(&intact).into_iter().partition(touched);
            let ids = |blocks: Vec<crate::spec::Block>| {
                Vec::from_iter(blocks.into_iter().flat_map(|block| block.records))
            };
            let (found, lost) = (drain(&mut open(&bytes)), ids(lost));
            // Zeros over the start of a trailer alone cost its block too.
            let spared = kept
                .into_iter()
                .filter(|block| !(block.bytes.end - 11..block.bytes.end).contains(&page.end));
            assert_eq!(found.ids, ids(spared.collect()), "{page:?} of {count}");
            assert!(found.damage.iter().all(|(bytes, _)| overlap(bytes, &page)));
            let reported =
                Vec::from_iter(found.damage.into_iter().flat_map(|(_, records)| records));
            assert!(
                reported.len() + found.ids.len() == count as usize && reported.starts_with(&lost)
            );
            let newer = Reader::<newer::Event, _>::new(Cursor::new(&bytes)).unwrap();
            assert_eq!(newer.flatten().count(), found.ids.len(), "{page:?} of {count}");
        }
    }
}

#[test]
fn a_file_with_no_first_page_can_be_appended_to() {
    let mut bytes = log(1000, blocks_of(500));
    bytes[..4096].fill(0);
    let scratch = Scratch::with(&bytes);
    assert!(matches!(Writer::<f32>::open(&scratch.path), Err(Error::Incompatible { .. })));
    assert_eq!(scratch.writer().append(&event(1000)).unwrap(), 1000);
    let found = scratch.found();
    assert_eq!((found.damage.len(), found.ids.last()), (1, Some(&1000)));
}

#[test]
fn a_type_with_was_knows_its_blocks_if_their_schema_had_fewer_marks() {
    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema, Debug, PartialEq)]
    #[pack_io(version = 2)]
    struct Level(#[pack_io(was(type = "u8", until = 2))] u32);

    let marked = pack_io::schema::of::<Level>().to_json();
    let text = marked.replace(r#","always_upgrades":true"#, "");
    assert_ne!(text, marked);
    let record = pack_io::encode(&pack_io::encode(&Level(7)).unwrap()).unwrap();
    let mut bytes = Forge::of_schema(&text).plain(1, &record).bytes;
    let catalog = blocks(&bytes)[0].bytes.start as usize;
    bytes[catalog + 60] ^= 1;
    let reader = Reader::<Level, _>::new(Cursor::new(&bytes)).unwrap();
    assert_eq!(Vec::from_iter(reader.flatten()), [Level(7)]);
}

#[test]
fn with_no_copy_of_the_schema_only_the_type_that_wrote_can_read() {
    let mut bytes = log(3, Options::new());
    for catalog in blocks(&bytes).into_iter().filter(|block| block.records.is_empty()) {
        bytes[catalog.bytes.start as usize + 60] ^= 1;
    }
    assert_eq!(drain(&mut open(&bytes)).ids, [0, 1, 2]);
    let mut other = Reader::<(u8, u8), _>::new(Cursor::new(&bytes)).unwrap();
    let Some(Err(Error::Skipped { records, cause, .. })) = other.nth(1) else { panic!() };
    assert!(records == (0..3) && matches!(*cause, Error::SchemaLost));

    let scratch = Scratch::with(&bytes);
    assert!(matches!(Writer::<u8>::open(&scratch.path), Err(Error::SchemaLost)));
    scratch.writer().append(&event(3)).unwrap();
    assert_eq!(Reader::<newer::Event>::open(&scratch.path).unwrap().flatten().count(), 4);
}

#[test]
fn a_file_inside_a_record_is_never_taken_for_blocks() {
    let scratch = Scratch::new();
    let mut writer = Writer::<[u8]>::open(&scratch.path).unwrap();
    writer.append(b"before").and_then(|_| writer.flush()).unwrap();
    // Another file of the same type, and this very file so far.
    let mut other = Writer::<[u8], _>::new(Vec::new()).unwrap();
    other.append(b"inner").unwrap();
    let start = scratch.bytes().len();
    writer
        .append(&[other.into_inner().unwrap(), scratch.bytes()].concat())
        .and_then(|_| writer.flush())
        .unwrap();
    let end = scratch.bytes().len();
    writer.append(b"after").and_then(|_| writer.close()).unwrap();

    let read = |bytes: &[u8], range| {
        let mut reader = Reader::<Vec<u8>, _>::new(Cursor::new(bytes)).unwrap();
        reader.seek_bytes(range);
        reader.flatten().collect::<Vec<_>>()
    };
    let mut bytes = scratch.bytes();
    assert_eq!(read(&bytes, start as u64 + 1..u64::MAX), [b"after"]);
    for cut in start..end {
        let scratch = Scratch::with(&bytes[..cut]);
        assert_eq!(Writer::<[u8]>::open(&scratch.path).unwrap().len(), 1);
    }
    bytes[start] ^= 1;
    assert_eq!(read(&bytes, 0..u64::MAX), [&b"before"[..], b"after"]);
    bytes[..start].fill(0);
    assert_eq!(read(&bytes, 0..u64::MAX), [b"after"]);
}

#[test]
fn blocks_of_another_file_at_the_same_offsets_are_damage() {
    let (mut bytes, other) = (log(100, blocks_of(200)), log(100, blocks_of(200)));
    let block = blocks(&bytes).swap_remove(4);
    let range = block.bytes.start as usize..block.bytes.end as usize;
    bytes[range.clone()].copy_from_slice(&other[range]);
    assert_eq!(drain(&mut open(&bytes)).damage, [(block.bytes, block.records)]);
}

#[test]
fn junk_at_the_end_is_reported_and_kept() {
    for junk in [b"\n".to_vec(), log(5, Options::new())] {
        let bytes = [log(3, Options::new()), junk.clone()].concat();
        let damage = vec![((bytes.len() - junk.len()) as u64..bytes.len() as u64, 3..3)];
        let scratch = Scratch::with(&bytes);
        let mut follower = Reader::open(&scratch.path).unwrap();
        assert_eq!(drain(&mut follower), Found { ids: vec![0, 1, 2], damage: damage.clone() });
        scratch.writer().append(&event(3)).unwrap();
        assert_eq!(drain(&mut follower), Found::clean(3..4));
        assert_eq!(scratch.found(), Found { ids: vec![0, 1, 2, 3], damage });
    }
}

#[test]
fn a_record_that_does_not_decode_costs_only_itself() {
    let bytes = Forge::of_schema(&pack_io::schema::of::<bool>().to_json())
        .plain(3, &[1, 1, 1, 2, 1, 0])
        .bytes;
    let items = Reader::<bool, _>::new(Cursor::new(bytes))
        .unwrap()
        .map(|item| item.map_err(|error| error.to_string()));
    assert_eq!(
        Vec::from_iter(items),
        [Ok(true), Err("record 1: bool, byte 0: invalid boolean byte: 0x02".into()), Ok(false)]
    );
}

#[test]
fn a_file_of_another_kind_is_refused_and_left_alone() {
    let frames = pack_io::encode(&vec![event(3); 500]).unwrap();
    let wrapped = [&b"tar header"[..], &log(10, Options::new())].concat();
    for bytes in [b"x".to_vec(), b"\x89PNG\r\n\x1A\n".to_vec(), vec![0; 4096], frames, wrapped] {
        let scratch = Scratch::with(&bytes);
        assert!(matches!(Writer::<Event>::open(&scratch.path), Err(Error::NotRecordFile)));
        assert!(matches!(Reader::<Event>::open(&scratch.path), Err(Error::NotRecordFile)));
        assert_eq!(scratch.bytes(), bytes);
    }
}

#[test]
fn a_record_ends_where_its_length_says() {
    let payload = [&[2, 3, b'a'][..], &[3, 1, b'a', b'b'], &[40, 39], &[b'a'; 39]].concat();
    let bytes = Forge::of_schema(&pack_io::schema::of::<str>().to_json()).plain(3, &payload).bytes;
    let errors = Reader::<String, _>::new(Cursor::new(bytes)).unwrap().map(|item| match item {
        Err(Error::Decode { error: pack_io::SerialError::Explained(it), .. }) => Some(it.error),
        _ => None,
    });
    let expected = [&[3, b'a'][..], &[1, b'a', b'b'], &[0]]
        .map(|bytes| pack_io::decode::<String>(bytes).err());
    assert_eq!(Vec::from_iter(errors), expected);
}

#[test]
fn a_crash_after_damage_to_the_last_header_gives_no_number_out_again() {
    let intact = log(30, blocks_of(200));
    let last = blocks(&intact).pop().unwrap();
    for torn in [&intact[24..44], &[0; 40_000]] {
        let mut bytes = [&intact, torn].concat();
        bytes[last.bytes.start as usize + 20] ^= 1;
        assert_eq!(drain(&mut open(&bytes)).damage[0].1, last.records);
        assert_eq!(Scratch::with(&bytes).writer().len(), 30);
    }
}
