//! Picking the declarations that a module needs from the fixed source in `typescript/runtime`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

macro_rules! sources {
    ($($name:literal),*) => {
        [$(include_str!(concat!("../../../typescript/runtime/", $name, ".ts"))),*]
    };
}

const SOURCES: &[&str] = &sources![
    "error",
    "bits",
    "reader",
    "writer",
    "numbers",
    "utf8",
    "text",
    "collections",
    "collisions",
    "keyed",
    "versions",
    "library",
    "calendar",
    "times",
    "frames",
    "packing",
    "batch",
    "json/syntax",
    "json/convert",
    "json/scalars",
    "json/containers",
    "json/library",
    "json/model",
    "json/show",
    "json/marks",
    "json/fields",
    "json/named"
];

/// What every module exports.
pub const PUBLIC: [&str; 10] = [
    "PackIoErrorKind",
    "PackIoError",
    "PackIoLimits",
    "PackIoUnknown",
    "peekVersion",
    "PackIoFraming",
    "toFrame",
    "FrameDecoder",
    "batchToNative",
    "PackIoJsonOptions",
];

/// Each declaration's name and text, in the order of the source.
static DECLARATIONS: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let mut all: Vec<String> = Vec::new();
    for source in SOURCES {
        for paragraph in source.replace("\r\n", "\n").trim_end().split("\n\n") {
            match all.last_mut() {
                Some(open) if paragraph.starts_with(' ') => *open += &format!("\n\n{paragraph}"),
                _ if paragraph.starts_with("import ") => {}
                _ => all.push(paragraph.into()),
            }
        }
    }
    // The name follows a keyword such as `function`.
    let named = |text: String| {
        let name = words(&text)
            .into_iter()
            .filter(|word| *word != "export")
            .nth(1)
            .unwrap_or_default()
            .to_owned();
        let text = if PUBLIC.contains(&&*name) { text } else { text.replacen("export ", "", 1) };
        (name, text)
    };
    all.into_iter().map(named).collect()
});

/// Returns the length of the quoted text that `code` starts with, up to and with one of `ends`.
fn past_text(code: &str, ends: &[&str]) -> usize {
    let mut letters = code.char_indices().skip(1);
    while let Some((at, letter)) = letters.next() {
        if letter == '\\' {
            letters.next();
        } else if let Some(end) = ends.iter().find(|end| code[at..].starts_with(**end)) {
            return at + end.len();
        }
    }
    code.len()
}

/// Returns the words of `code` that may refer to a declaration: not those of comments, strings and properties.
pub fn words(code: &str) -> Vec<&str> {
    let is_word = |letter: char| letter == '_' || unicode_ident::is_xid_continue(letter);
    let (mut found, mut rest) = (Vec::new(), code);
    // For each open brace, whether it is in a template.
    let mut open = Vec::new();
    while let Some(first) = rest.chars().next() {
        let past = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let word = |text: &str| text.find(|letter| !is_word(letter)).unwrap_or(text.len());
        let len = match first {
            '/' if rest.starts_with("//") => past("\n"),
            '/' if rest.starts_with("/*") => past("*/"),
            '"' | '\'' => past_text(rest, &[&rest[..1]]),
            '{' => {
                open.push(false);
                1
            }
            '`' | '}' if first == '`' || open.pop() == Some(true) => {
                let len = past_text(rest, &["`", "${"]);
                open.extend(rest[..len].ends_with("${").then_some(true));
                len
            }
            '.' if rest.starts_with("...") => 3,
            '.' => 1 + word(&rest[1..]),
            _ if is_word(first) => {
                let (word, after) = rest.split_at(word(rest));
                let is_declared = matches!(found.last(), Some(&("const" | "let")));
                found.extend(
                    (is_declared || !after.starts_with(':') && !after.starts_with("?:"))
                        .then_some(word),
                );
                word.len()
            }
            _ => first.len_utf8(),
        };
        rest = &rest[len..];
    }
    found
}

/// Returns the names that generated code must not declare: the runtime's own, and the global ones that it uses.
pub fn names() -> impl Iterator<Item = &'static str> {
    let is_global = |word: &&str| word.len() > 1 && word.starts_with(char::is_uppercase);
    DECLARATIONS
        .iter()
        .flat_map(move |(name, text)| words(text).into_iter().filter(is_global).chain([&**name]))
}

/// Returns the public declarations, and all that they and `code` need.
pub fn needed_by(code: &str) -> String {
    let texts: BTreeMap<&str, &str> =
        DECLARATIONS.iter().map(|(name, text)| (&**name, &**text)).collect();
    // The name under which a type is exported refers to nothing, even if the runtime has it too.
    let uses = code.lines().filter(|line| !line.starts_with("export type {")).flat_map(words);
    let (mut needed, mut waiting) = (BTreeSet::new(), Vec::from_iter(uses.chain(PUBLIC)));
    while let Some(word) = waiting.pop() {
        if let Some(text) = texts.get(word).filter(|_| needed.insert(word)) {
            waiting.extend(words(text));
        }
    }
    let kept = DECLARATIONS.iter().filter(|(name, _)| needed.contains(&**name));
    kept.map(|(_, text)| format!("\n{text}\n")).collect()
}
