//! Decoding by a schema accepts what the type does, and survives any schema file.
//!
//! An input is a byte that picks a built-in schema and then a message, or else a schema file, a zero
//! byte and a message.

#![no_main]

use std::sync::LazyLock;

use pack_io::schema::__private::{Path, Wire, walk};
use pack_io::schema::{self, Description};
use pack_io_fuzz::LIMITS;
use pack_io_fuzz::messages::Message;
use pack_io_fuzz::tables::Batch;

static KNOWN: LazyLock<[Description; 2]> =
    LazyLock::new(|| [schema::of::<Message>(), schema::of::<Batch>()]);

fn walks(description: &Description, message: &[u8], wire: Wire) -> bool {
    walk(description, message, wire, LIMITS, &mut Path::new(description)).is_ok()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // Tighter than the walk's, since the two count depth and memory a little differently.
    let tight = LIMITS.with_max_depth(12).with_max_memory(64 << 10).with_max_empty_items(500);
    match input {
        [0, message @ ..] => {
            assert!(
                walks(&KNOWN[0], message, Wire::Native)
                    || pack_io::decode_with_config::<Message>(message, tight).is_err()
            );
        }
        [1, message @ ..] => {
            assert!(
                walks(&KNOWN[1], message, Wire::Native)
                    || pack_io::decode_with_config::<Batch>(message, tight).is_err()
            );
        }
        _ => {
            let (file, message) =
                input.split_at(input.iter().position(|byte| *byte == 0).unwrap_or(input.len()));
            let Some(description) =
                str::from_utf8(file).ok().and_then(|text| Description::from_json(text).ok())
            else {
                return;
            };
            assert_eq!(Description::from_json(&description.to_json()).as_ref(), Ok(&description));
            assert!(schema::check(&description, &description).is_compatible());
            for known in KNOWN.iter() {
                _ = schema::check(known, &description);
            }
            for wire in [Wire::Native, Wire::Postcard] {
                walks(&description, message.get(1..).unwrap_or_default(), wire);
            }
        }
    }
});
