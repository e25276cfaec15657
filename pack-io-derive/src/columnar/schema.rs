//! What `Schema` says about a struct that may be a table or row.

use quote::quote;

use super::Record;
use crate::generate::{Columns, optional};
use crate::model::member_name;

pub(crate) fn columns(record: &Record<'_>) -> Columns {
    let each = record.stored().map(|column| {
        let (name, ty, index) = (member_name(&column.member), column.ty, optional(column.index));
        let node = match column.class {
            Some(_) => quote!(<#ty as __schema::Rows>::describe_rows(__types)),
            // In a struct that is neither, a `skip` or `with` field need have no schema.
            None => quote!(__schema::Maybe::<#ty>::node(__types)),
        };
        let strategy = &column.strategy;
        let strategy = optional((strategy != "Generic").then(|| quote!(__schema::Strategy::#strategy)));
        quote!(__schema::Column { name: __private::From::from(#name), ty: #node, strategy: #strategy, index: #index })
    });
    let skipped = record.columns.iter().filter(|column| column.skip);
    Columns {
        list: quote!(__private::From::from([#(#each),*])),
        skipped: skipped.map(|column| member_name(&column.member)).collect(),
    }
}
