//! A field as a JSON string: `#[pack_io(with = "pack_io::serde::json")]`.
//!
//! It is for serde types that need a self-describing format, such as `serde_json::Value` and those
//! with `untagged` or `flatten`. Encoding fails for what JSON cannot carry: a float that is not
//! finite, a `Some` of something that is `null`, and nesting deeper than 127.
//!
//! ```
//! #[derive(pack_io::Serialize, pack_io::Deserialize, Debug, PartialEq)]
//! struct Package {
//!     #[pack_io(with = "pack_io::serde::json")]
//!     metadata: serde_json::Value,
//! }
//!
//! let package = Package { metadata: serde_json::json!([1, "a"]) };
//! let bytes = pack_io::encode(&package)?;
//! assert_eq!(bytes, b"\x07[1,\"a\"]");
//! assert_eq!(pack_io::decode(&bytes), Ok(package));
//! # Ok::<(), pack_io::SerialError>(())
//! ```

use alloc::string::String;

use super::nulls::Nulls;
use super::read_back::Module;
use crate::codec::format::Dynamic;
use crate::codec::raw::{ReadResult, Reader};
use crate::{Decode, Decoder, Encode, Result, SerialError};

/// The deepest nesting that serde_json reads.
const DEEPEST: usize = 127;
/// What a `serde_json::Value` may take for each part, with its vector's spare room, and for each
/// object, whose first node has room for 11 entries. Other types are charged the same.
const PART: usize = 64;
const OBJECT: usize = 640;

/// Returns how deep `json` nests, and an estimate of the memory that its values take.
fn measure(json: &str) -> (usize, usize) {
    let (mut bytes, mut depth, mut deepest, mut memory) = (json.bytes(), 0_usize, 0, 0_usize);
    while let Some(byte) = bytes.next() {
        let cost = match byte {
            b'"' => {
                let mut is_escaped = false;
                bytes.find(|byte| {
                    let ends = *byte == b'"' && !is_escaped;
                    is_escaped = *byte == b'\\' && !is_escaped;
                    ends
                });
                0
            }
            b'[' | b'{' => {
                depth += 1;
                deepest = deepest.max(depth);
                if byte == b'{' { OBJECT } else { 2 * PART }
            }
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                0
            }
            b',' | b':' => PART,
            _ => 0,
        };
        memory = memory.saturating_add(cost);
    }
    (deepest, memory.saturating_add(json.len()))
}

#[doc(hidden)]
pub const __MODULE: Module = Module::Json;

/// Writes a serde value as a JSON string.
///
/// # Errors
/// If serde_json refuses the value, JSON cannot carry it, or the encoder fails.
pub fn serialize<T: ::serde::Serialize + ?Sized, E: Encode + ?Sized>(
    value: &T,
    encoder: &mut E,
) -> Result<()> {
    let (json, depth) = to_string(value)?;
    crate::codec::encode::enter(encoder, |out, _| {
        out.descend(depth, false).ascend(depth).put(&json)
    })
}

/// Returns the JSON of `value`, and how deep it nests.
pub(super) fn to_string<T: ::serde::Serialize + ?Sized>(value: &T) -> Result<(String, usize)> {
    let json = serde_json::to_string(value).map_err(SerialError::custom)?;
    let (depth, _) = measure(&json);
    if depth > DEEPEST {
        return Err(SerialError::DepthLimitExceeded { max_depth: DEEPEST });
    }
    if json.contains("null") {
        value.serialize(Nulls)?;
    }
    Ok((json, depth))
}

/// Reads a serde value that owns its data. Its nesting counts against `max_depth`, and an estimate
/// of its size against `max_memory`.
///
/// # Errors
/// If the string is not JSON for a `T` or is past a limit, or the decoder fails.
pub fn deserialize<T: ::serde::de::DeserializeOwned, D: Decode + ?Sized>(
    decoder: &mut D,
) -> Result<T> {
    crate::codec::decode::enter(decoder, |reader, _| {
        let json = reader.owned::<Dynamic, String>()?;
        parse(reader, &json)
    })
}

/// As [`deserialize`], for a value that may borrow from the input.
///
/// # Errors
/// As [`deserialize`].
pub fn deserialize_view<'de, T: ::serde::Deserialize<'de>>(
    decoder: &mut Decoder<'de>,
) -> Result<T> {
    decoder.run(|reader| reader.borrow_text::<Dynamic>().and_then(|json| parse(reader, json)))
}

fn parse<'de, T: ::serde::Deserialize<'de>>(
    reader: &mut Reader<'_, '_>,
    json: &'de str,
) -> ReadResult<T> {
    let (depth, memory) = measure(json);
    if depth > reader.budget.depth_left {
        return Err(reader.too_deep());
    }
    // serde_json's frames are not checked one by one.
    reader.expect_stack(depth.saturating_mul(if cfg!(debug_assertions) {
        4 << 10
    } else {
        1 << 10
    }))?;
    reader.pay(memory)?;
    reader.check(serde_json::from_str(json).map_err(SerialError::custom))
}
