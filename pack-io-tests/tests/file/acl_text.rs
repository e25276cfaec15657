//! Access control lists in `setfacl`'s short form, set and read through Linux's extended attributes.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustix::fs::{XattrFlags, getxattr, setxattr};

const ACCESS: &str = "system.posix_acl_access";
/// Each tag, with its letter and whether it has an id.
const TAGS: [(u8, &str, bool); 6] = [
    (1, "u", false),
    (2, "u", true),
    (4, "g", false),
    (8, "g", true),
    (16, "m", false),
    (32, "o", false),
];

fn set(path: &Path, attribute: &str, text: &str) {
    let mut bytes = vec![2, 0, 0, 0];
    for entry in text.split(',') {
        let [letter, id, rights] = Vec::from_iter(entry.split(':'))[..] else { panic!("{entry}") };
        let tag = TAGS.iter().find(|tag| (tag.1, tag.2) == (letter, !id.is_empty())).unwrap().0;
        let rights = rights.bytes().fold(0, |bits, right| bits << 1 | u8::from(right != b'-'));
        bytes.extend([tag, 0, rights, 0]);
        bytes.extend(id.parse().unwrap_or(u32::MAX).to_le_bytes());
    }
    setxattr(path, attribute, &bytes, XattrFlags::empty()).unwrap();
}

pub fn set_acl(path: impl AsRef<Path>, text: &str) {
    set(path.as_ref(), ACCESS, text);
}

pub fn set_default_acl(folder: impl AsRef<Path>, text: &str) {
    set(folder.as_ref(), "system.posix_acl_default", text);
}

/// Returns the list, which for a file that has none is its mode.
pub fn acl(path: impl AsRef<Path>) -> String {
    let letters = |bits: u32| {
        let each = [(4, 'r'), (2, 'w'), (1, 'x')];
        String::from_iter(each.map(|(bit, letter)| if bits & bit == 0 { '-' } else { letter }))
    };
    let mut bytes = [0; 1024];
    let Ok(len) = getxattr(path.as_ref(), ACCESS, &mut bytes[..]) else {
        let mode = path.as_ref().metadata().unwrap().mode();
        return format!("u::{},g::{},o::{}", letters(mode >> 6), letters(mode >> 3), letters(mode));
    };
    let entries = bytes[4..len].as_chunks::<8>().0.iter().map(|&[tag, _, rights, _, id @ ..]| {
        let (_, letter, has_id) = TAGS.iter().find(|each| each.0 == tag).unwrap();
        let id = if *has_id { u32::from_le_bytes(id).to_string() } else { String::new() };
        format!("{letter}:{id}:{}", letters(rights.into()))
    });
    Vec::from_iter(entries).join(",")
}
