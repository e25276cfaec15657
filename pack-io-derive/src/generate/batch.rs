//! The `Batch` impl, which adds values to columns. Reading those is part of the other derives.
//!
//! Generated code has `__rows`, a function `__get` that finds the value in each, and the columns `__to`.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::Type;

use super::was::{Conversions, local};
use super::{Impl, binding, converted, default_of, serde_calls, write};
use crate::attr::{Derive, Given, Side};
use crate::bounds;
use crate::model::{Body, Container, Data, Field, Slot, Variant};

pub(crate) fn batch(container: &Container<'_>) -> TokenStream {
    let gather = match container.attrs.target() {
        Some(target) => each(converted(container, target)),
        None => in_envelope(container),
    };
    let whole = each(natively(&quote!(Self), quote!(__value)));
    // A generic type may have a hand-written `Serialize` with bounds that this impl lacks, and so
    // cannot see. Only a derived one shows that its fields are its bytes.
    let refusal = bounds::has_parameters(container.generics).then(|| {
        let kind = format!("`{}`, a generic type with no derived `Serialize`, outside a `whole` field", container.name());
        quote!(else if !Self::__SERIALIZE_IS_DERIVED { __private::batch::Columns::cannot_carry(__to, #kind); })
    });
    let recursion = recursion(container);
    let mut body = quote! {
        use __private::batch::fallback::*;
        if <__private::batch::Written<Self>>::IS_BY_HAND {
            #whole
        } #refusal else {
            #gather
        }
    };
    // Otherwise each type that holds this one gets a copy of the code, as vector instructions need.
    let shared = container.allocates().then(|| {
        let body = std::mem::replace(
            &mut body,
            quote!(__private::batch::by_reference(__rows, __get, __to);),
        );
        quote! {
            #[inline(never)]
            fn __gather_found(__rows: &[&Self], __to: &mut __private::batch::Columns<'_>) {
                let __get = __private::batch::dereference::<Self>;
                #body
            }
        }
    });
    start(container).finish(quote! {
        #recursion
        #shared

        #[inline]
        fn __gather<'__r, __R>(
            __rows: &'__r [__R],
            __get: impl __private::Fn(&'__r __R) -> &'__r Self + __private::Copy,
            __to: &mut __private::batch::Columns<'_>,
        ) where Self: '__r {
            #body
        }
    })
}

/// Returns the types that have columns in this one, each as it is declared and as it is stored.
fn parts<'a>(container: &'a Container<'a>) -> Vec<(&'a Type, Type)> {
    if let Some(target) = container.attrs.target() {
        return vec![(target, target.clone())];
    }
    let mut parts = Vec::new();
    for field in container.fields().into_iter().filter(|it| it.is_written(container.version())) {
        if !container.keeps_whole(field) {
            parts.push((field.ty, field.wire_type()));
        }
        let old = field.attrs.was.iter().filter(|was| !container.keeps_old_whole(field, was));
        parts.extend(old.map(|was| (&was.ty.value, was.wire_type())));
    }
    parts
}

/// Returns the items by which a field finds out that it leads back to its own type.
fn recursion(container: &Container<'_>) -> Option<TokenStream> {
    let (checked, mut open): (Vec<_>, Vec<_>) =
        parts(container).into_iter().partition(|(ty, _)| container.may_recurse_through(ty));
    // A part that names only parameters may have no `Serialize` here, so whoever supplies those checks it.
    open.retain(|(ty, _)| bounds::is_generic(ty, container.generics));
    let all: Vec<_> = checked.iter().chain(&open).map(|(_, wire)| wire).collect();
    let open = open.iter().map(|(_, wire)| wire);
    let is_enum = matches!(container.data, Data::Enum(_)) && container.attrs.target().is_none();
    (!all.is_empty()).then(|| quote! {
        const __BRANCHES: __private::bool = #is_enum #(|| <#open as __pack_io::Batch>::__BRANCHES)*;

        #[inline]
        fn __meet(__met: &mut __private::batch::Met) {
            if __private::batch::Met::add::<Self>(__met) {
                #(<#all as __pack_io::Batch>::__meet(__met);)*
            }
        }
    })
}

/// Returns the statement `by_column`, or `whole` if the field, a `ty` that is stored as `wire`, leads back to the type.
fn unless_recursive(
    container: &Container<'_>,
    (ty, wire): (&Type, &Type),
    by_column: TokenStream,
    whole: impl FnOnce() -> TokenStream,
) -> TokenStream {
    if !container.may_recurse_through(ty) {
        return by_column;
    }
    let whole = whole();
    quote!(if <#wire as __pack_io::Batch>::__BRANCHES && __private::batch::Columns::leads_back::<Self, #wire>(__to) {
        #whole
    } else {
        #by_column
    })
}

/// The parts of the fields must have `Batch`. Where a value may also be written natively, the type must
/// meet the bounds of its `Serialize`.
fn start<'a>(container: &'a Container<'a>) -> Impl<'a> {
    let (name, version, generics) =
        (quote!(__pack_io::Batch), container.version(), container.generics);
    let mut block = write::start(container);
    let fields = container.fields();
    let is_plain = |field: &&Field<'_>| {
        let may_be_whole =
            bounds::is_generic(field.ty, generics) && container.may_recurse_through(field.ty);
        !container.keeps_whole(field)
            && !field.is_unknown
            && field.attrs.was.is_empty()
            && !field.is_retired(version)
            && !may_be_whole
    };
    let has_keys = |field: &&Field<'_>| {
        let is_keyed = |name: String| name.ends_with("Map") || name.ends_with("Set");
        bounds::any_token(field.ty.to_token_stream(), &|_, token| is_keyed(token.to_string()))
    };
    if fields.iter().all(is_plain)
        && !fields.iter().any(has_keys)
        && container.attrs.target().is_none()
    {
        let own = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        block.predicates = own.map(ToTokens::to_token_stream).collect();
    }
    let mut require = |ty: &Type, wire: Type| match ty.to_token_stream().to_string()
        == wire.to_token_stream().to_string()
    {
        true => block.predicates.extend(bounds::on_parts(ty, container.ident, generics, &name)),
        false if bounds::is_generic(ty, generics) => {
            block.predicates.extend([quote!(#ty: __private::Numbers), quote!(#wire: #name)])
        }
        false => {}
    };
    parts(container).into_iter().for_each(|(ty, wire)| require(ty, wire));
    Impl { derive: Derive::MaxSize, name, ..block }
}

/// Returns a statement that runs `add` for the `__value` of each row.
fn each(add: TokenStream) -> TokenStream {
    quote!(__private::batch::Columns::each(__to, __rows, |__row, __to| { let __value: &Self = __get(__row); #add });)
}

fn converted(container: &Container<'_>, target: &Type) -> TokenStream {
    let value = match converted::by_discriminant(container) {
        Some(variants) => {
            let arms = variants
                .iter()
                .map(|Variant { ident, .. }| quote!(Self::#ident => Self::#ident as #target));
            quote!(match __value { #(#arms),* })
        }
        None => {
            quote!(<Self as __private::Into<#target>>::into(<Self as __private::Clone>::clone(__value)))
        }
    };
    let by_column = quote!(__private::batch::one::<#target>(&#value, __to););
    unless_recursive(container, (target, target), by_column, || natively(target, quote!(&#value)))
}

fn in_envelope(container: &Container<'_>) -> TokenStream {
    let (body, bodies): (_, Vec<_>) = match &container.data {
        Data::Struct(body) => (structure(container, body), vec![(quote!(Self), body)]),
        Data::Enum(variants) => {
            let bodies =
                variants.iter().map(|Variant { ident, body, .. }| (quote!(Self::#ident), body));
            (enumeration(container, variants), bodies.collect())
        }
    };
    let Some(version) = container.version() else { return body };
    let keepers = bodies.into_iter().filter_map(|(path, body)| {
        let Field { member, ty, .. } = body.unknown()?;
        Some(quote!(#path { #member: __kept, .. } => !<#ty as __private::batch::Kept>::is_empty(__kept),))
    });
    let keepers: Vec<_> = keepers.collect();
    let (keeps, bare) = match keepers.is_empty() {
        true => (quote!(|_| false), quote!(|_, _| {})),
        false => {
            let add = natively(&quote!(Self), quote!(__get(__row)));
            (
                quote!(|__row| match __get(__row) { #(#keepers)* _ => false }),
                quote!(|__row, __to| { #add }),
            )
        }
    };
    quote!(__private::batch::Columns::versioned(__to, #version, __rows, #keeps, #bare, |__rows, __to| { #body });)
}

/// A field that is stored as it is fills its columns for all the rows at once.
fn structure(container: &Container<'_>, body: &Body<'_>) -> TokenStream {
    let (version, is_packed) = (container.version(), container.attrs.packed);
    let steps = written(container, body).map(|slot| {
        let (field, member) = (slot.field, &slot.field.member);
        let add = if is_packed
            || slot.was().is_some()
            || field.is_retired(version)
            || container.keeps_whole(field)
        {
            let borrow =
                if is_packed { quote!(&{ __value.#member }) } else { quote!(&__value.#member) };
            each(add_slot(container, None, slot, borrow))
        } else {
            let (wire, borrow) = (field.wire_type(), field.on_wire(quote!(&__get(__row).#member)));
            let gather = method("__gather", field);
            let by_column =
                quote!(<#wire as __pack_io::Batch>::#gather(__rows, move |__row| #borrow, __to););
            unless_recursive(container, (field.ty, &wire), by_column, || {
                each(whole_field(container, field, quote!(&__value.#member)))
            })
        };
        with_digest(slot, add)
    });
    steps.collect()
}

fn enumeration(container: &Container<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let arms = variants.iter().zip(0_usize..).map(|(variant, place)| {
        let (ident, body) = (variant.ident, &variant.body);
        let members = body.fields.iter().map(|field| &field.member);
        let bindings: Vec<_> =
            body.fields.iter().map(|field| binding(field).into_token_stream()).collect();
        let add = if variant.attrs.is_unwritten {
            let kind = format!("skipped variant {}::{ident}", container.name());
            quote!(__private::batch::Columns::refuse(__to, #kind);)
        } else if let Some(call) = body.joint(Side::Writing) {
            whole(serde_calls::write(call, &bindings))
        } else {
            let add = |slot: Slot<'_>| {
                add_slot(container, Some(variant), slot, binding(slot.field).into_token_stream())
            };
            written(container, body).map(|slot| with_digest(slot, add(slot))).collect()
        };
        let open = (!add.is_empty())
            .then(|| quote!(let __to = &mut __private::batch::Choice::fields(__choice, #place);));
        quote!(Self::#ident { #(#members: ref #bindings),* } => { #open #add })
    });
    let indexes = variants.iter().map(|variant| variant.index);
    let tags =
        variants.iter().map(|Variant { ident, index, .. }| quote!(Self::#ident { .. } => #index,));
    quote!(__private::batch::Columns::choices(__to, &[#(#indexes),*], __rows, |__row| {
        let __value: &Self = __get(__row);
        match *__value { #(#tags)* }
    }, |__row, __choice| {
        let __value: &Self = __get(__row);
        match *__value { #(#arms)* }
    });)
}

fn written<'b>(
    container: &Container<'_>,
    body: &'b Body<'_>,
) -> impl Iterator<Item = Slot<'b>> + use<'b> {
    let version = container.version();
    body.slots().into_iter().filter(move |slot| slot.field.is_written(version))
}

fn method(name: &str, field: &Field<'_>) -> proc_macro2::Ident {
    format_ident!("{name}{}", if field.attrs.unsorted.is_some() { "_unsorted" } else { "" })
}

/// Returns a statement that adds what the expression `write` adds to `__run`.
fn whole(write: TokenStream) -> TokenStream {
    quote!(__private::batch::Columns::whole(__to, |__out| { let __run = __private::Out::run(__out); __private::Run::end(#write) });)
}

/// Returns a statement that adds the native bytes of the `ty` that `borrow` borrows.
fn natively(ty: &impl ToTokens, borrow: TokenStream) -> TokenStream {
    quote!(__private::batch::Columns::whole(__to, |__out| __private::batch::Written::<#ty>::put(#borrow, __out));)
}

/// Has `add` note the columns of an old slot, and adds the digest that follows a later one.
fn with_digest(slot: Slot<'_>, add: TokenStream) -> TokenStream {
    let digest = slot.replaces().map(|_| {
        let older = local("columns", slot.field, slot.stage - 1);
        quote!(__private::batch::Columns::digest(__to, #older);)
    });
    let own = local("columns", slot.field, slot.stage);
    match slot.was() {
        Some(_) => {
            quote!(let #own = __private::batch::Columns::place(__to); #add let #own = #own..__private::batch::Columns::place(__to); #digest)
        }
        None => quote!(#add #digest),
    }
}

/// Returns a statement that adds one row's `slot`. `borrow` borrows its field.
fn add_slot(
    container: &Container<'_>,
    variant: Option<&Variant<'_>>,
    slot: Slot<'_>,
    borrow: TokenStream,
) -> TokenStream {
    let (field, value) = (slot.field, format_ident!("__slot"));
    let borrow = match &field.attrs.fill {
        _ if !field.is_retired(container.version()) => borrow,
        Some(Given { value: fill, .. }) => quote!(&#fill(__value)),
        None => {
            let default = default_of(field);
            quote!(&#default)
        }
    };
    let add = if let Some(was) = slot.was() {
        let (wire, old) =
            (was.wire_type(), Conversions::new(container, variant, field, was).downgrade(&value));
        let in_one = whole(quote!(__private::Run::put_former::<#wire>(__run, #old).0));
        let by_column = quote!(__private::batch::Columns::converted::<#wire>(__to, #old););
        match container.keeps_old_whole(field, was) {
            true => in_one,
            false => unless_recursive(container, (&was.ty.value, &wire), by_column, || in_one),
        }
    } else if container.keeps_whole(field) {
        whole_field(container, field, quote!(#value))
    } else {
        let (wire, on_wire, one) =
            (field.wire_type(), field.on_wire(quote!(#value)), method("one", field));
        let by_column = quote!(__private::batch::#one::<#wire>(#on_wire, __to););
        unless_recursive(container, (field.ty, &wire), by_column, || {
            whole_field(container, field, quote!(#value))
        })
    };
    let ty = field.ty;
    quote!({ let #value: &#ty = #borrow; #add })
}

/// Returns a statement that adds the native bytes of the `field` that `borrow` borrows.
fn whole_field(container: &Container<'_>, field: &Field<'_>, borrow: TokenStream) -> TokenStream {
    let attrs = &field.attrs;
    match attrs.with.is_some() || attrs.writing.with.is_some() || attrs.unsorted.is_some() {
        true => whole(write::write_field(container, field, borrow)),
        false => natively(&field.wire_type(), field.on_wire(borrow)),
    }
}
