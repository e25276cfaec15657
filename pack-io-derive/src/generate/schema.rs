//! `Schema`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Type;

use super::{Impl, converted, optional, with_module};
use crate::attr::{Derive, Named, Was, number};
use crate::bounds;
use crate::model::{Body, Container, Data, Field, Slot, Variant, member_name};

pub(crate) fn schema(container: &Container<'_>, columns: Option<Columns>) -> TokenStream {
    if let Some(other) = converted::stand_in(container, Derive::Schema) {
        return with_scope(container, of_converted(container, other));
    }
    let version = optional(container.version());
    let upgrade = container.attrs.upgrade.is_some();
    let previous = container.attrs.previous.as_ref().map(|given| &given.value);
    let previous_node = optional(
        previous.map(|ty| quote!(<#ty as __pack_io::schema::Schema>::describe(__types).0)),
    );
    let partial = container.attrs.partial.is_some();
    let may_fail = previous.map_or(quote!(false), |from| {
        let [converts, always] = [quote!(MadeFrom<#from>), quote!(AlwaysFrom<#from>)]
            .map(|question| ask(&quote!(Self), &question));
        quote!((#converts) && !#always)
    });
    let history = quote! {
        version: #version, upgrade: #upgrade, partial: #partial,
        previous: #previous_node, previous_may_fail: __schema::Remark(#may_fail)
    };
    let definition = match &container.data {
        Data::Struct(body) => {
            let fields =
                fields(container, body, columns.as_ref().map_or(&[], |columns| &columns.skipped));
            quote!(__schema::Definition::Struct { #history, fields: #fields })
        }
        Data::Enum(variants) => {
            let names: Vec<_> = variants.iter().map(Variant::named).collect();
            let variants = variants.iter().filter(|each| !(each.attrs.is_unread && each.attrs.is_unwritten)).map(|variant| {
                let name = syn::ext::IdentExt::unraw(variant.ident).to_string();
                let (index, since) = (variant.index, optional(number(&variant.attrs.since)));
                let (other, fields) = (variant.attrs.other.is_some() || variant.attrs.catches_all, fields(container, &variant.body, &[]));
                let aliases = aliases(&variant.named(), &names);
                quote!(__schema::Variant { name: __private::From::from(#name), aliases: #aliases, index: #index, since: #since, other: #other, fields: #fields })
            });
            quote!(__schema::Definition::Enum { #history, variants: __private::From::from([#(#variants),*]) })
        }
    };
    let site = site();
    let (definition, row) = match columns {
        None => (definition, None),
        Some(Columns { list, .. }) => (
            quote!(if Self::__IS_TABLE { __schema::Definition::Table { fields: #list } } else { #definition }),
            Some(quote! {
                fn __row(__types: &mut __pack_io::schema::Types) -> __private::Option<__schema::Reference> {
                    use __private::schema_fallbacks::*;
                    __private::Some(__pack_io::schema::Types::define::<Self>(__types, #site, |__types| __schema::Definition::Row { columns: #list }))
                }
            }),
        ),
    };
    let name = quote!(__pack_io::schema::Schema);
    let mut block =
        Impl::new(container, Derive::Schema, name.clone(), |field| field.has_slot(), |_| false);
    if container.attrs.bound(Derive::Schema).is_none() {
        let stated = container.fields().into_iter().filter_map(|field| field.attrs.schema.as_ref());
        let types = stated.map(|given| &given.value).chain(previous);
        block.predicates.extend(
            types.flat_map(|ty| bounds::on_parts(ty, container.ident, container.generics, &name)),
        );
    }
    let decoder = decoder();
    let block = block.finish(quote! {
        fn describe(__types: &mut __pack_io::schema::Types) -> __pack_io::schema::Type {
            use __private::schema_fallbacks::*;
            __pack_io::schema::Type(__schema::Node::Named(__pack_io::schema::Types::define::<Self>(__types, #site, |__types| #definition)))
        }

        const __BY_HAND: __private::bool = {
            use __private::schema_fallbacks::*;
            __schema::Maybe::<Self>::READ_BY_HAND
        };

        const __HIDES_DEFAULT: __private::bool = false;

        #decoder
        #row
    });
    with_scope(container, block)
}

/// Two types of one name, in different blocks of a function, have the same `type_name`, and the same
/// line if a macro made them. Each use of this expression has an address of its own.
fn site() -> TokenStream {
    quote!({
        static __SITE: __schema::Site = 0;
        &__SITE
    })
}

/// Returns the impl for a type that has the bytes of `other`.
fn of_converted(container: &Container<'_>, other: &Type) -> TokenStream {
    let mut node = quote!(__pack_io::schema::Types::node::<#other>(__types));
    if container.attrs.try_from.is_some() {
        let name = container.name();
        node = quote!(__schema::Node::Checked { name: __private::From::from(#name), of: __private::From::from(#node) });
    }
    let (name, decoder, site) = (quote!(__pack_io::schema::Schema), decoder(), site());
    Impl::new(container, Derive::Schema, name, |_| false, |_| false).finish(quote! {
        fn describe(__types: &mut __pack_io::schema::Types) -> __pack_io::schema::Type {
            __pack_io::schema::Type(__pack_io::schema::Types::converted::<Self>(__types, #site, |__types| #node))
        }

        const __BY_HAND: __private::bool = false;

        #decoder
    })
}

/// Returns the method that gives the type's decoder, if it has one. It is inline, so that only a program
/// that asks for it compiles it.
fn decoder() -> TokenStream {
    quote! {
        #[inline]
        fn __add_decoders(__types: &mut __pack_io::schema::Types) {
            use __private::schema_fallbacks::*;
            __pack_io::schema::Types::add_decoder::<Self>(__types, __schema::Maybe::<Self>::DECODER);
        }
    }
}

fn with_scope(container: &Container<'_>, block: TokenStream) -> TokenStream {
    let krate = super::crate_path(container.attrs.krate.as_ref().map(|given| &given.value));
    quote!(const _: () = { use #krate::schema::__private as __schema; #block };)
}

/// A struct as a table or row, which it is if it derives that too.
pub(crate) struct Columns {
    /// An expression for the `Vec` of its columns.
    pub(crate) list: TokenStream,
    /// The fields that are no columns, and so may have no schema.
    pub(crate) skipped: Vec<String>,
}

fn node(field: &Field<'_>, may_lack: bool) -> TokenStream {
    let ty = field.ty;
    let serde_call = field.attrs.writing.with.as_ref().or(field.attrs.reading.with.as_ref());
    match (&field.attrs.schema, with_module(field)) {
        _ if field.is_unknown => quote!(__schema::Node::Unknown),
        (Some(stated), module) => {
            let code = module.map_or_else(
                || serde_call.map(|call| &call.function).to_token_stream(),
                |module| module.to_token_stream(),
            );
            let (ty, name) = (&stated.value, code.to_string().replace(" :: ", "::"));
            quote!(__pack_io::schema::Types::by_hand::<#ty>(__types, #name))
        }
        (None, Some(module)) => {
            opaque(&format!("{} with {}", ty.to_token_stream(), module.to_token_stream()))
        }
        _ if field.is_left_to_serde() => {
            let how = serde_call.map_or_else(
                || "skipped one way".into(),
                |call| format!("with {}", call.function.to_token_stream()),
            );
            opaque(&format!("{} {how}", ty.to_token_stream()))
        }
        _ if field.attrs.fixed.is_some() => {
            quote!(__schema::Node::fixed(__pack_io::schema::Types::node::<#ty>(__types)))
        }
        _ if field.attrs.unsorted.is_some() => {
            quote!(__schema::Node::unsorted(__pack_io::schema::Types::node::<#ty>(__types)))
        }
        (None, None) if may_lack => quote!(__schema::Maybe::<#ty>::node(__types)),
        (None, None) => quote!(__pack_io::schema::Types::node::<#ty>(__types)),
    }
}

/// Returns an expression for the `Vec` of the former names of `one` of `all`.
pub(crate) fn aliases(one: &Named<'_>, all: &[Named<'_>]) -> TokenStream {
    let names = one.former_names(all).into_iter();
    quote!(__private::From::from([#(__private::From::from(#names)),*]))
}

fn opaque(name: &str) -> TokenStream {
    let name = name.replace(" :: ", "::").replace(" < ", "<").replace(" >", ">");
    quote!(__schema::Node::Opaque(__private::From::from(#name)))
}

/// Returns an expression for a field of the schema. `versions` are `since`, `retired` and `deprecated`.
fn field_of(
    name: &str,
    node: TokenStream,
    versions: [Option<u32>; 3],
    fill: bool,
    custom_default: TokenStream,
) -> TokenStream {
    let [since, retired, deprecated] = versions.map(optional);
    quote!(__schema::Field {
        since: #since, retired: #retired, fill: #fill, deprecated: #deprecated,
        custom_default: __schema::Remark(#custom_default), ..__schema::Field::new(#name, #node)
    })
}

/// Returns the fields of the schema for `slot`. Each old type is retired in favour of the next.
fn fields_of(
    container: &Container<'_>,
    slot: Slot<'_>,
    names: &[Named<'_>],
    may_lack: &[String],
) -> Vec<TokenStream> {
    let (field, attrs) = (slot.field, &slot.field.attrs);
    let own = member_name(&field.member);
    let (name, since) = match slot.stage {
        0 => (own.clone(), number(&attrs.since)),
        _ => (format!("{own}@{}", slot.since()), Some(slot.since())),
    };
    let may_be_absent =
        attrs.since.is_some() || attrs.retired.is_some() || attrs.deprecated.is_some();
    // A retired slot holds the writer's default, which does not come from the type's.
    let is_from_type =
        container.attrs.defaults.is_some() && attrs.default.is_none() && attrs.retired.is_none();
    let mut custom_default = match field.ty {
        _ if slot.stage > 0 || !may_be_absent => quote!(false),
        _ if attrs.has_custom_default() || is_from_type || attrs.schema.is_some() => quote!(true),
        ty => quote!(__schema::Maybe::<#ty>::HIDES_DEFAULT),
    };
    if let Some(was) = slot.was().filter(|was| !was.downgrades) {
        let old = &was.ty.value;
        custom_default.extend(quote!(| __schema::Maybe::<#old>::HIDES_DEFAULT));
    }
    let value = match slot.was() {
        Some(was) => {
            let ty = &was.ty.value;
            let node = quote!(__pack_io::schema::Types::node::<#ty>(__types));
            let node = if was.is_fixed { quote!(__schema::Node::fixed(#node)) } else { node };
            let versions = [since, Some(was.until.value), None];
            let slot = field_of(&name, node, versions, was.downgrades, custom_default);
            let [up, down] = [(ty, field.ty), (field.ty, ty)]
                .map(|(from, to)| never_fails(container, was, from, to));
            let down = if was.downgrades { down } else { quote!(false) };
            quote!(__schema::Field { always_upgrades: __schema::Remark(#up), always_downgrades: __schema::Remark(#down), ..#slot })
        }
        None => {
            let versions = [since, number(&attrs.retired), number(&attrs.deprecated)];
            field_of(
                &name,
                node(field, may_lack.contains(&own)),
                versions,
                attrs.fill.is_some(),
                custom_default,
            )
        }
    };
    let named = field.named();
    let value = if slot.stage == 0 && !named.former_names(names).is_empty() {
        let aliases = aliases(&named, names);
        quote!(__schema::Field { aliases: #aliases, ..#value })
    } else {
        value
    };
    let digest = slot.replaces().map(|_| {
        let node = quote!(__schema::Node::fixed(__schema::Node::U32));
        field_of(
            &format!("{own}#{}", slot.since()),
            node,
            [since, None, None],
            false,
            quote!(false),
        )
    });
    [value].into_iter().chain(digest).collect()
}

/// Returns an expression for the answer to a `question` about `ty`.
fn ask(ty: &impl ToTokens, question: &TokenStream) -> TokenStream {
    quote!({
        use __private::{fallbacks::*, questions as __questions};
        __questions::Ask::<#ty, __questions::#question>::YES
    })
}

/// Returns an expression for whether `was` is known to convert every `from` into a `to`.
fn never_fails(container: &Container<'_>, was: &Was, from: &Type, to: &Type) -> TokenStream {
    let Some(module) = &was.with else { return ask(to, &quote!(AlwaysFrom<#from>)) };
    let spelled = |path: &dyn ToTokens| {
        path.to_token_stream().to_string().replace(' ', "").trim_start_matches("::").to_owned()
    };
    let renamed = container.attrs.krate.as_ref().map(|given| spelled(&given.value));
    let library = spelled(module).strip_suffix("::optional").map(str::to_owned);
    library
        .is_some_and(|library| library == "pack_io" || Some(library) == renamed)
        .into_token_stream()
}

fn fields(container: &Container<'_>, body: &Body<'_>, may_lack: &[String]) -> TokenStream {
    let slots = body.slots().into_iter().filter(|slot| !slot.field.is_skipped());
    let names = body.names();
    let each = slots.flat_map(|slot| fields_of(container, slot, &names, may_lack));
    // A function may write something for a variant that has no fields.
    let unseen = body.any_joint().filter(|_| body.fields.is_empty()).map(|call| {
        let node = opaque(&format!("() with {}", call.function.to_token_stream()));
        field_of("0", node, [None; 3], false, quote!(false))
    });
    quote!(__schema::Body(__private::From::from([#(#each,)* #unseen])))
}
