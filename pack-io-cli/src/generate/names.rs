//! Turning the names in a schema, which may be any text, into TypeScript that means nothing else.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::failure::printable;

/// The words that JavaScript reserves, and the variables that every generated function may have.
const RESERVED: &str = "arguments await break case catch class const continue debugger default delete do else enum \
    eval export extends false finally for function if implements import in instanceof interface let new null package \
    private protected public return static super switch this throw true try typeof undefined var void while with yield \
    at body conversions error index kept outer r start value version w";

/// What every object inherits, so that it cannot be told whether one has been left out.
const INHERITED: &str = "__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ __proto__ constructor \
    hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf";

/// The names that have been given out, each with the number of times that it was asked for.
#[derive(Clone, Default)]
pub struct Scope(BTreeMap<String, usize>);

impl Scope {
    pub fn of<'n>(taken: impl IntoIterator<Item = &'n str>) -> Self {
        Self(taken.into_iter().map(|name| (name.into(), 1)).collect())
    }

    pub fn of_variables() -> Self {
        static TAKEN: LazyLock<Scope> = LazyLock::new(|| {
            let runtime = super::runtime::names().filter(|name| !name.contains(char::is_uppercase));
            Scope::of(RESERVED.split(' ').chain(runtime))
        });
        TAKEN.clone()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Returns `wanted`, or if that is taken a name like it.
    pub fn take(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.has(&name) {
            let asked = self.0.entry(wanted.into()).or_default();
            *asked += 1;
            name = if *asked == 2 { format!("{wanted}_") } else { format!("{wanted}_{asked}") };
        }
        self.0.insert(name.clone(), 1);
        name
    }

    /// Returns a variable for a field. It has no capitals, unlike every generated function.
    pub fn variable(&mut self, field: &str) -> String {
        let plain = |letter: char| {
            if letter.is_ascii_alphanumeric() { letter.to_ascii_lowercase() } else { '_' }
        };
        let name: String = field.chars().map(plain).collect();
        let is_fit = name.starts_with(|first: char| first.is_ascii_lowercase());
        self.take(&if is_fit { name } else { format!("field{name}") })
    }
}

/// Joins the words of `text` with capitals, so that `Page<Line>` is `PageLine`.
pub fn type_name(text: &str) -> String {
    let words = text.split(|letter| !unicode_ident::is_xid_continue(letter));
    let capitalized = words.flat_map(|word| {
        word.char_indices()
            .map(|(at, letter)| if at == 0 { letter.to_ascii_uppercase() } else { letter })
    });
    let name: String = capitalized.take(100).collect();
    if name.starts_with(unicode_ident::is_xid_start) { name } else { format!("Type{name}") }
}

/// Returns a string literal.
pub fn quoted(text: &str) -> String {
    printable(&serde_json::Value::from(text).to_string())
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

fn is_index(name: &str) -> bool {
    name.parse::<u16>().is_ok_and(|index| index.to_string() == name)
}

pub fn is_inherited(name: &str) -> bool {
    INHERITED.split(' ').any(|inherited| inherited == name)
}

/// Returns `name` as the key of a property, in a type or a value.
pub fn key(name: &str) -> String {
    match name {
        // Without the brackets, this would set the prototype.
        "__proto__" => format!("[{}]", quoted(name)),
        _ if is_identifier(name) || is_index(name) => name.into(),
        _ => quoted(name),
    }
}

/// Returns an expression for a property of `object`.
pub fn property(object: &str, name: &str) -> String {
    match name {
        _ if is_identifier(name) => format!("{object}.{name}"),
        _ if is_index(name) => format!("{object}[{name}]"),
        _ => format!("{object}[{}]", quoted(name)),
    }
}
