//! What `Schema` says about a struct that may be a table or row.

use quote::quote;

use super::Record;
use crate::generate::{Columns, aliases, optional};
use crate::model::{Body, member_name};

/// `body` has the same fields, with their `#[pack_io(..)]` attributes.
pub(crate) fn columns(record: &Record<'_>, body: &Body<'_>) -> Columns {
    let names = body.names();
    let each = record.stored().map(|column| {
        let (name, ty, index) = (member_name(&column.member), column.ty, optional(column.index));
        let node = match column.class {
            Some(_) => quote!(<#ty as __schema::Rows>::describe_rows(__types)),
            // In a struct that is neither, a `skip` or `with` field need have no schema.
            None => quote!(__schema::Maybe::<#ty>::node(__types)),
        };
        let strategy = &column.strategy;
        let strategy = optional((strategy != "Generic").then(|| quote!(__schema::Strategy::#strategy)));
        let field = body.fields.iter().find(|field| field.member == column.member);
        let aliases = field.map(|field| aliases(&field.named(), &names));
        quote!(__schema::Column { name: __private::From::from(#name), aliases: #aliases, ty: #node, strategy: #strategy, index: #index })
    });
    let skipped = record.columns.iter().filter(|column| column.skip);
    Columns {
        list: quote!(__private::From::from([#(#each),*])),
        skipped: skipped.map(|column| member_name(&column.member)).collect(),
    }
}
