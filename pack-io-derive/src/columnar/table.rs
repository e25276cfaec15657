//! `Table`.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::model::Column;
use super::{Reading, Record};
use crate::generate::{deserialize_method, serialize_method, view_method};

pub(crate) fn table(record: &Record<'_>) -> TokenStream {
    let mut reading = record.reading(|column, input| {
        let (mode, ty) = (record.mode(column), column.ty);
        quote!(#mode: __columnar::ReadMode<#input, #ty>)
    });
    // Canonical mode writes the table again, to compare.
    reading.predicates.push(quote!(Self: __pack_io::Serialize));
    let (declaration, iter) = lazily(record, &reading);
    let impls = [marker(record), write(record), view(record, &reading), owned(record), iter];
    let impls = record.in_scope(quote!(#(#impls)*));
    quote!(#declaration #impls)
}

/// Tells the `Schema` derive, which cannot see this one, that the struct is a table.
fn marker(record: &Record<'_>) -> TokenStream {
    let ident = record.ident;
    let (params, arguments, predicates) = record.generics.split_for_impl();
    quote! {
        impl #params #ident #arguments #predicates {
            #[doc(hidden)]
            pub const __IS_TABLE: __private::bool = true;
        }
    }
}

fn write(record: &Record<'_>) -> TokenStream {
    let ident = record.ident;
    let (params, arguments, _) = record.generics.split_for_impl();
    let predicates = record.predicates(|column| {
        let (mode, ty) = (record.mode(column), column.ty);
        quote!(#mode: __columnar::WriteMode<#ty>)
    });
    let count = record.stored().count();
    let fields = record.write_elements(|column| {
        let (mode, Column { ty, member, .. }) = (record.mode(column), column);
        quote!(<#mode as __columnar::WriteMode<#ty>>::write(&self.#member, __out))
    });
    let methods = serialize_method(
        quote!(__private::Shape::OPAQUE),
        quote! {
            let __out = __private::Out::table(__out, #count);
            #fields
            __out
        },
    );
    quote! {
        #[automatically_derived]
        impl #params __pack_io::Serialize for #ident #arguments where #(#predicates),* { #methods }
    }
}

fn read_value(record: &Record<'_>, column: &Column<'_>) -> TokenStream {
    let (mode, ty) = (record.mode(column), column.ty);
    quote!(__columnar::Group::value::<#mode, #ty>(__reader))
}

/// Returns statements that read the table in the format `format`, and leave a `path` in `__table`.
fn read_into(
    record: &Record<'_>,
    format: TokenStream,
    path: TokenStream,
    read: impl Fn(&Column<'_>) -> TokenStream,
) -> TokenStream {
    let fields = record.read_elements(read);
    let table = record.construct(path, |Column { binding, index, .. }| match index {
        None => quote!(#binding),
        Some(_) => quote!(__private::Option::unwrap_or_default(#binding)),
    });
    quote! {
        let mut __group = __columnar::Group::open_table::<#format>(__reader)?;
        #fields
        let __table = #table;
    }
}

fn read_whole(record: &Record<'_>) -> TokenStream {
    let read = read_into(record, quote!(__F), quote!(Self), |column| read_value(record, column));
    quote! {
        let __start = __private::Reader::slot(__reader);
        #read
        __columnar::Group::expect_canonical(__reader, __start, &|__out| __private::Out::put(__out, &__table))?;
        __private::Ok(__table)
    }
}

fn view(record: &Record<'_>, Reading { input, generics, predicates }: &Reading) -> TokenStream {
    let ident = record.ident;
    let (params, _, _) = generics.split_for_impl();
    let (_, arguments, _) = record.generics.split_for_impl();
    let methods = view_method(input, quote!(__private::Shape::OPAQUE), read_whole(record));
    quote! {
        #[automatically_derived]
        impl #params __pack_io::DeserializeView<#input> for #ident #arguments where #(#predicates),* { #methods }
    }
}

/// A table can be owned if it has nothing to borrow with.
fn owned(record: &Record<'_>) -> TokenStream {
    if record.generics.lifetimes().next().is_some() || record.stored().any(|column| column.borrow) {
        return TokenStream::new();
    }
    let ident = record.ident;
    let (params, arguments, _) = record.generics.split_for_impl();
    let mut predicates = record.predicates(|column| {
        let (mode, ty) = (record.mode(column), column.ty);
        quote!(for<'__x> #mode: __columnar::ReadMode<'__x, #ty>)
    });
    predicates.extend(record.defaults().chain([quote!(Self: __pack_io::Serialize)]));
    let methods = deserialize_method(quote!(__private::Shape::OPAQUE), read_whole(record));
    quote! {
        #[automatically_derived]
        impl #params __pack_io::Deserialize for #ident #arguments where #(#predicates),* { #methods }
    }
}

/// Returns the declaration of the table's lazy twin, if it needs one, and the `Table` impl.
fn lazily(
    record: &Record<'_>,
    Reading { input, generics, predicates }: &Reading,
) -> (TokenStream, TokenStream) {
    let (ident, vis) = (record.ident, record.vis);
    let (params, arguments, _) = generics.split_for_impl();
    let (_, own_arguments, own_predicates) = record.generics.split_for_impl();
    let krate = crate::generate::crate_path(record.krate.as_ref());
    let row_type = |column: &Column<'_>| {
        let ty = column.ty;
        column.iter.as_ref().map(|named| match named {
            Some(row) => quote!(#row),
            None => quote!(<#ty as #krate::columnar::__private::List>::Row),
        })
    };
    let row_bounds: Vec<TokenStream> = record
        .stored()
        .filter_map(row_type)
        .map(|row| quote!(#row: #krate::columnar::ReadRow<#input>))
        .collect();
    let (declaration, iter, body) = if row_bounds.is_empty() {
        (TokenStream::new(), quote!(Self), quote!(__private::Reader::view::<Self>(__reader)))
    } else {
        let name = format_ident!("{}Iter", ident);
        let fields = record.columns.iter().map(|column| {
            let Column { vis, member, ty, .. } = column;
            let ty = row_type(column)
                .map_or_else(|| quote!(#ty), |row| quote!(#krate::columnar::Rows<#input, #row>));
            let name =
                if let syn::Member::Named(name) = member { quote!(#name:) } else { quote!() };
            quote!(#[doc = "As in the table."] #vis #name #ty)
        });
        let own_predicates = own_predicates.into_iter().flat_map(|clause| &clause.predicates);
        let clause = quote!(where #(#own_predicates,)* #(#row_bounds),*);
        let body = match record.columns[0].member {
            syn::Member::Named(_) => quote!(#clause { #(#fields),* }),
            syn::Member::Unnamed(_) => quote!((#(#fields),*) #clause;),
        };
        let doc = format!("A `{ident}` whose rows are read lazily.");
        let read =
            read_into(record, quote!(__private::Native), quote!(#name), |column| {
                match column.iter {
                    Some(_) => quote!(__pack_io::columnar::Rows::__open(__reader)),
                    None => read_value(record, column),
                }
            });
        (
            quote!(#[doc = #doc] #[allow(dead_code)] #vis struct #name #params #body),
            quote!(#name #arguments),
            quote!(#read __private::Ok(__table)),
        )
    };
    let block = quote! {
        #[automatically_derived]
        impl #params __pack_io::columnar::Table<#input> for #ident #own_arguments
        where #(#predicates,)* #(#row_bounds),*
        {
            type Iter = #iter;

            fn __iter(__reader: &mut __private::Reader<#input, '_>) -> __private::ReadResult<Self::Iter> {
                #body
            }
        }
    };
    (declaration, block)
}
