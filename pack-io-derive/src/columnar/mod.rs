//! The `Row` and `Table` derives.

mod model;
mod row;
#[cfg(feature = "schema")]
mod schema;
mod table;

pub(crate) use model::Record;
pub(crate) use row::row;
#[cfg(feature = "schema")]
pub(crate) use schema::columns;
pub(crate) use table::table;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Generics, Lifetime};

use crate::bounds;
use model::{Class, Column};

/// The pieces of the impls that read from input of some lifetime.
struct Reading {
    input: Lifetime,
    /// The type's generics, with `input` added if it has no lifetime of its own.
    generics: Generics,
    predicates: Vec<TokenStream>,
}

impl Record<'_> {
    /// Returns the type's own predicates, and `bound` for each generic field that is stored.
    fn predicates(&self, bound: impl Fn(&Column<'_>) -> TokenStream) -> Vec<TokenStream> {
        let own = self.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let generic = self.stored().filter(|column| bounds::is_generic(column.ty, self.generics));
        own.map(ToTokens::to_token_stream).chain(generic.map(bound)).collect()
    }

    /// Returns `Ty: Default` for each generic field that may be absent.
    fn defaults(&self) -> impl Iterator<Item = TokenStream> {
        let absent = self.columns.iter().filter(|column| column.skip || column.index.is_some());
        let generic = absent.filter(|column| bounds::is_generic(column.ty, self.generics));
        generic.map(|Column { ty, .. }| quote!(#ty: __private::Default))
    }

    fn reading(&self, bound: impl Fn(&Column<'_>, &Lifetime) -> TokenStream) -> Reading {
        let mut generics = self.generics.clone();
        let mut lifetimes = self.generics.lifetimes().map(|param| &param.lifetime);
        let input = lifetimes.next().cloned().unwrap_or_else(|| {
            let added = Lifetime::new("'__de", Span::call_site());
            generics.params.insert(0, syn::parse_quote!(#added));
            added
        });
        let mut predicates = self.predicates(|column| bound(column, &input));
        predicates.extend(self.defaults());
        predicates.extend(lifetimes.map(|other| quote!(#other: #input, #input: #other)));
        Reading { input, generics, predicates }
    }

    /// Returns the type that says how a field's values are written and read.
    fn mode(&self, column: &Column<'_>) -> TokenStream {
        let borrows = column.borrow || bounds::names_lifetime_param(column.ty, self.generics);
        let plain = if borrows { quote!(__columnar::Borrowed) } else { quote!(__columnar::Owned) };
        match column.class {
            None => plain,
            Some(Class::Vec) => quote!(__columnar::AsVec),
            Some(Class::Map) => quote!(__columnar::AsMap<#plain>),
        }
    }

    /// Returns statements that read the elements of `__group` into their bindings, given an
    /// expression for a `ReadResult` that reads one. An optional element's binding is an `Option`.
    fn read_elements(&self, read: impl Fn(&Column<'_>) -> TokenStream) -> TokenStream {
        let each = self.stored().map(|column| {
            let (binding, read) = (&column.binding, read(column));
            match column.index {
                None => (quote!(__columnar::Group::require(__elements, __reader)?; let mut #binding = #read?;), None),
                Some(index) => {
                    let index = u64::from(index);
                    let arm = quote!(#index => #binding = __private::Some(#read?),);
                    (quote!(let mut #binding = __private::None;), Some(arm))
                }
            }
        });
        let (bindings, arms): (Vec<_>, Vec<_>) = each.unzip();
        let known = if arms.iter().all(Option::is_none) {
            quote!(|_, _, _| __private::Ok(false))
        } else {
            quote!(|__elements, __index, __reader| {
                match __index { #(#arms)* _ => return __private::Ok(false) }
                __private::Ok(true)
            })
        };
        quote!(let __elements = &mut __group; #(#bindings)* __columnar::Group::optionals(__elements, __reader, #known)?;)
    }

    /// Returns an expression for `path` with `value` in each stored field, and defaults in the rest.
    fn construct(
        &self,
        path: TokenStream,
        value: impl Fn(&Column<'_>) -> TokenStream,
    ) -> TokenStream {
        let members = self.columns.iter().map(|column| &column.member);
        let values = self.columns.iter().map(|column| {
            if column.skip { quote!(__private::Default::default()) } else { value(column) }
        });
        quote!(#path { #(#members: #values),* })
    }

    /// Returns statements that write each stored element to `__out`, given an expression that does.
    fn write_elements(&self, write: impl Fn(&Column<'_>) -> TokenStream) -> TokenStream {
        let each = self.stored().map(|column| match (column.index, write(column)) {
            (None, write) => quote!(let __out = #write;),
            (Some(index), write) => {
                quote!(let __out = __private::Out::optional(__out, #index, |__out| #write);)
            }
        });
        quote!(#(#each)*)
    }

    fn in_scope(&self, items: TokenStream) -> TokenStream {
        let items = quote!(use __pack_io::columnar::__private as __columnar; #items);
        crate::generate::in_scope(self.krate.as_ref(), items)
    }
}
