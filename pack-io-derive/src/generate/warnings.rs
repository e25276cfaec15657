//! Warnings, which on stable Rust a derive can give only by using something deprecated.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::attr::Derive;
use crate::model::Container;

/// Returns items that warn at each attribute of serde's that is ignored although it matters.
pub(super) fn of_ignored(container: &Container<'_>, derive: Derive) -> TokenStream {
    let ignored = container.ignored.iter().filter(|(_, key)| match derive {
        Derive::Serialize => {
            !["from", "try_from", "other", "skip_deserializing", "deserialize_with"]
                .contains(&&**key)
        }
        Derive::Deserialize | Derive::View => {
            !["into", "skip_serializing", "skip_serializing_if", "serialize_with"].contains(&&**key)
        }
        Derive::MaxSize | Derive::Schema => false,
    });
    let warnings = ignored.map(|(span, key)| {
        let note = format!(
            "pack-io ignores `#[serde({key})]`; add `#[pack_io(serde)]` to the type to obey it, \
             or `#[pack_io(ignore_serde)]` here to silence this"
        );
        let used = Ident::new("serde_attribute", *span);
        quote! {
            const _: () = {
                #[deprecated(note = #note)]
                const fn #used() {}
                #used()
            };
        }
    });
    warnings.collect()
}
