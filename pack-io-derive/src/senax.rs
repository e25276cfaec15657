//! What senax pack needs to know about a type: its structure hash and its variants' ids.
//!
//! senax-encoder hashes each field's type as the compiler prints it. We spell that text ourselves,
//! so that no compiler update can change a stored hash.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Attribute;

use crate::attr::{Given, items, number};
use crate::errors::Errors;
use crate::model::{Body, Container, Data, SenaxIdentity, Style, Variant};

const CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_ECMA_182);
/// The column past which the compiler breaks a line.
const MARGIN: usize = 78;

/// Reads the `#[senax(..)]` attributes, and works out what they leave open.
pub(crate) fn identity(
    input: &syn::DeriveInput,
    container: &Container<'_>,
    errors: &mut Errors,
) -> SenaxIdentity {
    let (mut pinned, mut is_disabled) = (None, false);
    for item in items(&input.attrs, "senax", errors) {
        match item.key.as_str() {
            "hash" => item.number(&mut pinned, 0, errors),
            "disable_pack" => is_disabled = true,
            "disable_encode" => {}
            _ => item.unknown("`senax` on a type", &["hash"], errors),
        }
    }
    let mut ids = Vec::new();
    match (&input.data, &container.data) {
        (syn::Data::Struct(data), _) => check_fields(&data.fields, errors),
        (syn::Data::Enum(data), Data::Enum(variants)) => {
            let mut owners = BTreeMap::new();
            for (source, variant) in data.variants.iter().zip(variants) {
                check_fields(&source.fields, errors);
                let id = variant_id(&source.attrs, variant, errors);
                if let Some(owner) = owners.insert(id, variant.ident) {
                    errors.at(
                        variant.ident,
                        format!(
                            "senax id {id} already belongs to `{owner}`; choose an unused `id`"
                        ),
                    );
                }
                ids.push((variant.index, id));
            }
        }
        _ => {}
    }
    SenaxIdentity {
        hash: number(&pinned).unwrap_or_else(|| CRC.checksum(hashed_text(container).as_bytes())),
        ids,
        is_disabled,
    }
}

/// senax-encoder's field attributes belong to its other format.
fn check_fields(fields: &syn::Fields, errors: &mut Errors) {
    const KEYS: [&str; 6] =
        ["id", "rename", "default", "skip_encode", "skip_decode", "skip_default"];
    for field in fields {
        for item in items(&field.attrs, "senax", errors) {
            if !KEYS.contains(&item.key.as_str()) {
                item.unknown("`senax` on a field", &KEYS, errors);
            }
        }
    }
}

fn variant_id(attrs: &[Attribute], variant: &Variant<'_>, errors: &mut Errors) -> u64 {
    let (mut id, mut rename): (Option<Given<u64>>, _) = (None, None);
    for item in items(attrs, "senax", errors) {
        match item.key.as_str() {
            "id" => item.number(&mut id, 0, errors),
            "rename" => item.text(&mut rename, "Name", errors),
            "default" => {}
            _ => item.unknown("`senax` on a variant", &["id", "rename"], errors),
        }
    }
    let name = rename.map_or_else(|| variant.ident.to_string(), |given| given.value);
    // No id is 0: senax-encoder ignores that as an attribute, and replaces it as a CRC.
    [number(&id).unwrap_or(0), CRC.checksum(name.as_bytes())]
        .into_iter()
        .find(|id| *id != 0)
        .unwrap_or(u64::MAX)
}

fn hashed_text(container: &Container<'_>) -> String {
    let fields = |body: &Body<'_>| {
        let each = body.written(container.version()).enumerate().map(|(position, field)| {
            let name = match &field.member {
                syn::Member::Named(name) => name.to_string(),
                syn::Member::Unnamed(_) => position.to_string(),
            };
            format!("|{name}:{}", spell(field.ty.to_token_stream()))
        });
        let style = match body.style {
            Style::Named => "named",
            Style::Unnamed => "unnamed",
            Style::Unit => "unit",
        };
        format!("|{style}{}", each.collect::<String>())
    };
    let shape = match &container.data {
        Data::Struct(body) => format!("struct{}", fields(body)),
        Data::Enum(variants) => {
            let each = variants
                .iter()
                .map(|each| format!("|variant:{}{}", each.ident, fields(&each.body)));
            format!("enum{}", each.collect::<String>())
        }
    };
    format!("type:{}|{shape}", container.ident)
}

/// The pieces of a type's text that spaces separate, each with the nesting of the space before it.
#[derive(Default)]
struct Words {
    words: Vec<(usize, String)>,
    depth: usize,
    /// Whether the next token follows with no space.
    glued: bool,
    after_fragment: bool,
}

impl Words {
    fn push(&mut self, text: &str) {
        match self.words.last_mut() {
            Some((_, word)) if self.glued => word.push_str(text),
            _ => self.words.push((self.depth, text.to_owned())),
        }
        (self.glued, self.after_fragment) = (false, false);
    }

    fn extend(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => self.group(group.delimiter(), group.stream()),
                TokenTree::Punct(punct) => {
                    let ends_word =
                        |end: char| !end.is_ascii_punctuation() || ")]}_\"'".contains(end);
                    let after_word =
                        self.words.last().is_some_and(|(_, word)| word.ends_with(ends_word));
                    self.glued |=
                        (after_word || self.after_fragment) && matches!(punct.as_char(), ',' | ';');
                    self.push(&punct.to_string());
                    self.glued = punct.spacing() == Spacing::Joint;
                }
                word => self.push(&word.to_string()),
            }
        }
    }

    /// A macro's `$ty` is printed as one word, with its own spaces nested inside it.
    fn fragment(&mut self, tokens: TokenStream) {
        let first_inner_space = self.words.len() + usize::from(!self.glued);
        self.extend(tokens);
        self.words.iter_mut().skip(first_inner_space).for_each(|(depth, _)| *depth += 1);
        self.after_fragment = true;
    }

    fn group(&mut self, delimiter: Delimiter, tokens: TokenStream) {
        let (open, close, tight) = match delimiter {
            Delimiter::Parenthesis => ("(", ")", true),
            Delimiter::Bracket => ("[", "]", true),
            Delimiter::Brace => ("{", "}", false),
            Delimiter::None => return self.fragment(tokens),
        };
        self.push(open);
        self.glued = tight;
        self.depth += 1;
        self.extend(tokens);
        self.depth -= 1;
        self.glued = tight;
        self.push(close);
    }
}

/// Returns a type's text. A space becomes a line feed if what follows it, up to the next space
/// that is nested no deeper, would pass the margin.
fn spell(ty: TokenStream) -> String {
    let mut words = Words::default();
    words.extend(ty);
    let (words, mut text, mut column) = (words.words, String::new(), 0);
    for (at, (depth, word)) in words.iter().enumerate() {
        if at > 0 {
            let nested = words[at + 1..].iter().take_while(|(inner, _)| inner > depth);
            let breaks =
                column + 1 + word.len() + nested.map(|(_, word)| 1 + word.len()).sum::<usize>()
                    > MARGIN;
            text.push(if breaks { '\n' } else { ' ' });
            column = if breaks { 0 } else { column + 1 };
        }
        text.push_str(word);
        column += word.len();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn types_are_spelled_as_senax_encoder_hashes_them() {
        for (source, expected) in [
            ("Vec<Vec<u8>>", "Vec < Vec < u8 > >"),
            ("BTreeMap<Vec<u8>, u8>", "BTreeMap < Vec < u8 > , u8 >"),
            ("::std::string::String", ":: std :: string :: String"),
            ("[Vec<u8>; 2]", "[Vec < u8 > ; 2]"),
            ("[u8; N+1]", "[u8; N + 1]"),
            ("((), (u8,))", "((), (u8,))"),
            ("Vec<(String, Vec<u8>)>", "Vec < (String, Vec < u8 >) >"),
            ("<u8 as Tr>::X", "< u8 as Tr > :: X"),
            ("Option<&'static u8>", "Option < & 'static u8 >"),
            (
                "std::collections::BTreeMap<std::string::String, std::vec::Vec<std::string::String>>",
                "std :: collections :: BTreeMap < std :: string :: String, std :: vec :: Vec <\nstd :: string :: String > >",
            ),
        ] {
            assert_eq!(
                spell(syn::parse_str::<syn::Type>(source).unwrap().to_token_stream()),
                expected
            );
        }
    }
}
