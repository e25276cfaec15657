//! The derive macros of `pack-io`. Use them through that crate, which documents the attributes.
//!
//! Each derive turns its input into a `model` (`parse`, with `attr` for the attributes), validates
//! that (`check`), and only then generates code (`generate`).

#![forbid(unsafe_code)]
#![deny(missing_docs)]
// The parser serves every feature, so only the full build can tell what is unused.
#![cfg_attr(
    not(all(feature = "batch", feature = "columnar", feature = "schema", feature = "senax")),
    allow(dead_code, unused_imports)
)]

mod attr;
mod bounds;
mod check;
#[cfg(feature = "columnar")]
mod columnar;
mod errors;
mod generate;
mod model;
mod parse;
#[cfg(feature = "senax")]
mod senax;
mod serde_attrs;

use proc_macro::TokenStream;

use model::Container;

fn expand(
    input: TokenStream,
    generate: fn(&Container<'_>) -> proc_macro2::TokenStream,
) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    match parse::container(&input) {
        Ok(container) => generate(&container),
        Err(error) => error.into_compile_error(),
    }
    .into()
}

/// Derives `Serialize` for a struct or enum.
#[proc_macro_derive(Serialize, attributes(pack_io, senax, serde))]
pub fn derive_serialize(input: TokenStream) -> TokenStream {
    expand(input, generate::serialize)
}

/// Derives `Deserialize` for a struct or enum. The attributes are those of `Serialize`.
#[proc_macro_derive(Deserialize, attributes(pack_io, senax, serde))]
pub fn derive_deserialize(input: TokenStream) -> TokenStream {
    expand(input, generate::deserialize)
}

/// Derives `DeserializeView` for a struct or enum, whose lifetimes are then the input's. A field
/// may be of any type that implements `DeserializeView` or `Deserialize`.
#[proc_macro_derive(DeserializeView, attributes(pack_io, senax, serde))]
pub fn derive_deserialize_view(input: TokenStream) -> TokenStream {
    expand(input, generate::view)
}

/// Derives `MaxSize` for a struct or enum whose written fields all implement it.
#[proc_macro_derive(MaxSize, attributes(pack_io, senax, serde))]
pub fn derive_max_size(input: TokenStream) -> TokenStream {
    expand(input, generate::max_size)
}

#[allow(missing_docs)] // Documented where it is exported.
#[cfg(feature = "batch")]
#[proc_macro_derive(Batch, attributes(pack_io, senax, serde))]
pub fn derive_batch(input: TokenStream) -> TokenStream {
    expand(input, generate::batch)
}

#[cfg(feature = "columnar")]
fn expand_columnar(
    input: TokenStream,
    is_row: bool,
    generate: fn(&columnar::Record<'_>) -> proc_macro2::TokenStream,
) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    let record = columnar::Record::parse(&input, is_row);
    record.map_or_else(syn::Error::into_compile_error, |record| generate(&record)).into()
}

#[allow(missing_docs)] // Documented where it is exported.
#[cfg(feature = "columnar")]
#[proc_macro_derive(Row, attributes(columnar, pack_io))]
pub fn derive_row(input: TokenStream) -> TokenStream {
    expand_columnar(input, true, columnar::row)
}

#[allow(missing_docs)] // Documented where it is exported.
#[cfg(feature = "columnar")]
#[proc_macro_derive(Table, attributes(columnar, pack_io))]
pub fn derive_table(input: TokenStream) -> TokenStream {
    expand_columnar(input, false, columnar::table)
}

#[allow(missing_docs)] // Documented where it is exported.
#[cfg(feature = "schema")]
#[proc_macro_derive(Schema, attributes(columnar, pack_io, serde))]
pub fn derive_schema(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    let container = match parse::container(&input) {
        Ok(container) => container,
        Err(error) => return error.into_compile_error().into(),
    };
    let columns = match &container.data {
        // What is wrong with it as a row or table is for those derives to report.
        #[cfg(feature = "columnar")]
        model::Data::Struct(body) => [true, false]
            .into_iter()
            .find_map(|is_row| columnar::Record::parse(&input, is_row).ok())
            .map(|record| columnar::columns(&record, body)),
        _ => None,
    };
    generate::schema(&container, columns).into()
}
