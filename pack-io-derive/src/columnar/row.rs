//! `Row`.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Lifetime;
use syn::spanned::Spanned;

use super::model::Column;
use super::{Reading, Record};

pub(crate) fn row(record: &Record<'_>) -> TokenStream {
    let (write, read) = (write(record), read(record));
    record.in_scope(quote!(#write #read))
}

/// Returns a column's strategy, mode and type.
fn parts(record: &Record<'_>, column: &Column<'_>) -> [TokenStream; 3] {
    let Column { strategy, ty, .. } = column;
    // An error about the strategy then points at the field.
    let span = Span::call_site().located_at(ty.span());
    let strategy = syn::Ident::new(&strategy.to_string(), span);
    [quote_spanned!(span=> __pack_io::columnar::#strategy), record.mode(column), quote!(#ty)]
}

fn write(record: &Record<'_>) -> TokenStream {
    let ident = record.ident;
    let (params, arguments, _) = record.generics.split_for_impl();
    let predicates = record.predicates(|column| {
        let [strategy, mode, ty] = parts(record, column);
        quote!(#strategy: __columnar::WriteColumn<#mode, #ty>)
    });
    let count = record.stored().count();
    let columns = record.write_elements(|column| {
        let (parts, member) = (parts(record, column), &column.member);
        let cells = quote!(__private::Iterator::map(__private::Clone::clone(&__rows), |__row| &__row.#member));
        quote!(__private::Out::column::<#(#parts),*>(__out, #cells))
    });
    quote! {
        #[automatically_derived]
        impl #params __pack_io::columnar::Row for #ident #arguments where #(#predicates),* {
            const __COLUMNS: __private::usize = #count;

            fn __write_columns<'__w, '__r, __F: __private::Format>(
                __rows: impl __private::ExactSizeIterator<Item = &'__r Self> + __private::Clone,
                __out: __private::Out<'__w, __F>,
            ) -> __private::Out<'__w, __F>
            where
                Self: '__r,
            {
                #columns
                __out
            }
        }
    }
}

fn read(record: &Record<'_>) -> TokenStream {
    let bound = |column: &Column<'_>, input: &Lifetime| {
        let [strategy, mode, ty] = parts(record, column);
        quote!(#strategy: __columnar::ReadColumn<#input, #mode, #ty>)
    };
    let Reading { input, generics, mut predicates } = record.reading(bound);
    // A strategy that cannot read a type cannot write it either, and the writing impl says so. Here
    // it is assumed to fit, or each use would repeat that error.
    let by_type = record
        .stored()
        .filter(|column| !["Generic", "Rle"].iter().any(|any| column.strategy == any));
    predicates.extend(by_type.map(|column| {
        let bound = bound(column, &input);
        quote!(for<'__any> #bound)
    }));
    let ident = record.ident;
    let (_, own_arguments, _) = record.generics.split_for_impl();
    let (params, arguments, _) = generics.split_for_impl();
    let call = |method: TokenStream| {
        record.read_elements(|column| {
            let parts = parts(record, column);
            quote!(__columnar::Group::#method::<#(#parts),*>(__elements, __reader))
        })
    };
    let (read_columns, open_columns) = (call(quote!(column)), call(quote!(cursor)));

    let whole_row = record.construct(quote!(Self), |Column { binding, index, .. }| match index {
        None => quote!(__private::Iterator::next(&mut #binding)?),
        Some(_) => {
            quote!(__private::Option::unwrap_or_default(__private::Option::and_then(
                __private::Option::as_mut(&mut #binding),
                __private::Iterator::next,
            )))
        }
    });
    let lazy_row = record.construct(quote!(Self), |Column { binding, index, .. }| match index {
        None => quote!(#binding?),
        Some(_) => quote!(__private::Option::unwrap_or_default(#binding)),
    });
    let bindings: Vec<_> = record.stored().map(|column| &column.binding).collect();
    let cursor_types = record.stored().map(|column| {
        let [strategy, mode, ty] = parts(record, column);
        let span = Span::call_site().located_at(column.ty.span());
        let cursor =
            quote_spanned!(span=> <#strategy as __columnar::ReadColumn<#input, #mode, #ty>>::Cursor);
        if column.index.is_some() { quote!(__private::Option<#cursor>) } else { cursor }
    });
    let steps = record.stored().map(|column| {
        let (binding, parts) = (&column.binding, parts(record, column));
        let next =
            quote!(__columnar::Tally::next::<#(#parts),*>(&mut __tally, __cursor, __reader)?);
        match column.index {
            None => quote!(let #binding = { let __cursor = &mut __cursors.#binding; #next };),
            Some(_) => quote! {
                let #binding = match &mut __cursors.#binding {
                    __private::Some(__cursor) => #next,
                    __private::None => __private::None,
                };
            },
        }
    });
    let reader = quote!(__reader: &mut __private::Reader<#input, '_>);
    quote! {
        // A struct, so that the types of private fields stay out of the impl.
        pub struct __Cursors #params where #(#predicates),* {
            #(#bindings: #cursor_types,)*
            __row: __private::PhantomData<(&#input (), fn() -> #ident #own_arguments)>,
        }

        #[automatically_derived]
        impl #params __pack_io::columnar::ReadRow<#input> for #ident #own_arguments where #(#predicates),* {
            type __Cursors = __Cursors #arguments;

            fn __read_rows(mut __group: __columnar::Group, #reader) -> __private::ReadResult<__private::Vec<Self>> {
                #read_columns
                __columnar::Group::build(__group, __reader, #[inline(always)] || __private::Some(#whole_row))
            }

            fn __open(mut __group: __columnar::Group, #reader) -> __private::ReadResult<Self::__Cursors> {
                #open_columns
                __columnar::Group::finish(&__group, __reader)?;
                __private::Ok(__Cursors { #(#bindings,)* __row: __private::PhantomData })
            }

            #[inline(always)]
            fn __next(__cursors: &mut Self::__Cursors, #reader) -> __private::ReadResult<__private::Option<Self>> {
                let mut __tally = <__columnar::Tally as __private::Default>::default();
                #(#steps)*
                __columnar::Tally::finish(__tally, __reader, #[inline(always)] || __private::Some(#lazy_row))
            }
        }
    }
}
