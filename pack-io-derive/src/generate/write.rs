//! `Serialize`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{
    Impl, binding, converted, default_of, facts, literal, optional, refusals, serde_calls, was,
    with_module,
};
use crate::attr::{Derive, Given, Side, number};
use crate::bounds;
use crate::model::{Body, Container, Data, Field, Style, Variant};

pub(crate) fn serialize(container: &Container<'_>) -> TokenStream {
    let body = match &container.data {
        Data::Struct(body) => {
            let borrow = |Field { member, .. }: &Field<'_>| {
                if container.attrs.packed {
                    quote!(&{ self.#member })
                } else {
                    quote!(&self.#member)
                }
            };
            let kept = body.unknown().map(|field| (quote!(with_rest), field, borrow(field)));
            in_envelope(container, kept, None, write_fields(container, body, None, borrow))
        }
        Data::Enum(variants) if variants.is_empty() => {
            in_envelope(container, None, None, quote!(__private::absurd(__run, || match *self {})))
        }
        Data::Enum(variants) if variants.iter().any(|each| each.body.unknown().is_some()) => {
            write_relayed_variant(container, variants)
        }
        Data::Enum(variants) => {
            in_envelope(container, None, None, write_variant(container, variants))
        }
    };
    let name = container.name();
    let admit =
        container.refuses_senax().then(|| quote!(let __out = __private::Out::admit(__out, #name);));
    let shape = facts::shape(
        container,
        container.attrs.target().is_some(),
        quote!(Writes),
        &|ty| quote!(<#ty as __pack_io::Serialize>::__WRITES),
    );
    let fields = facts::expect_fields(container);
    let mut block = start(container);
    block.beside.extend(mark_as_derived(container));
    block.beside.extend(refusals::mark_as_versioned(container, Derive::Serialize));
    let checks = refusals::inside(container, Derive::Serialize);
    block.finish(serialize_method(
        quote!({ #checks #shape }),
        container.attrs.target().map_or_else(
            || quote!(#fields #admit let __run = __private::Out::run(__out); __private::Run::end(#body)),
            |target| converted::write(container, target),
        ),
    ))
}

/// Returns the constant by which a generic type's `Batch` impl knows that its `Serialize` is derived.
fn mark_as_derived(container: &Container<'_>) -> Option<TokenStream> {
    let (ident, (params, arguments, clause)) =
        (container.ident, container.generics.split_for_impl());
    (cfg!(feature = "batch") && bounds::has_parameters(container.generics)).then(|| {
        quote!(impl #params #ident #arguments #clause { const __SERIALIZE_IS_DERIVED: __private::bool = true; })
    })
}

pub(super) fn start<'a>(container: &'a Container<'a>) -> Impl<'a> {
    let version = container.version();
    Impl::new(
        container,
        Derive::Serialize,
        quote!(__pack_io::Serialize),
        |field| field.is_written(version),
        |field| {
            field.is_written(version) && field.is_retired(version) && field.attrs.fill.is_none()
        },
    )
}

/// Returns the items of a `Serialize` impl, where `body` writes `self` to `__out`.
pub(crate) fn serialize_method(shape: TokenStream, body: TokenStream) -> TokenStream {
    quote! {
        fn serialize<__E: __pack_io::Encode + ?__private::Sized>(
            &self,
            __encoder: &mut __E,
        ) -> __pack_io::Result<()> {
            __private::serialize(self, __encoder)
        }

        const __WRITES: __private::Shape<Self, __private::Writes> = #shape;

        #[inline]
        fn __write<'__w, __F: __private::Format>(
            &self,
            __out: __private::Out<'__w, __F>,
        ) -> __private::Out<'__w, __F> {
            #body
        }
    }
}

/// Wraps `body` in the type's envelope, if it has one. `kept` is the method that writes unknown
/// bytes back, the field that has them, and an expression that borrows it.
fn in_envelope(
    container: &Container<'_>,
    kept: Option<(TokenStream, &Field<'_>, TokenStream)>,
    variant: Option<&Variant<'_>>,
    body: TokenStream,
) -> TokenStream {
    let index = optional(variant.map(|variant| variant.index));
    match (container.version(), kept) {
        (None, _) => body,
        (Some(version), None) => quote!(__private::Run::versioned(__run, #version, |__run| #body)),
        (Some(version), Some((method, Field { ty, .. }, kept))) => {
            let owner = super::owner(container);
            quote!(__private::Run::#method::<#ty>(__run, #version, #index, || #owner, #kept, #[inline(always)] |__run, __version| #body))
        }
    }
}

/// Returns an expression that adds the fields to `__run`.
fn write_fields(
    container: &Container<'_>,
    body: &Body<'_>,
    variant: Option<&Variant<'_>>,
    borrow: impl Fn(&Field<'_>) -> TokenStream,
) -> TokenStream {
    if let Some(call) = body.joint(Side::Writing) {
        return serde_calls::write(call, &body.fields.iter().map(borrow).collect::<Vec<_>>());
    }
    let version = container.version();
    let record = container
        .record(body)
        .map(|record| quote!(let __run = __private::Run::record(__run, #record);));
    let slots = body.slots().into_iter().filter(|slot| slot.field.is_written(version));
    let steps = slots.map(|slot| {
        let field = slot.field;
        let value = match &field.attrs.fill {
            _ if !field.is_retired(version) => borrow(field),
            Some(Given { value: fill, .. }) => quote!(&#fill(self)),
            None => {
                let default = default_of(field);
                quote!(&#default)
            }
        };
        if !field.attrs.was.is_empty() {
            return was::write(container, variant, slot, value, |value| {
                write_field(container, field, value)
            });
        }
        let step = write_field(container, field, value);
        match number(&field.attrs.deprecated).filter(|_| body.unknown().is_some()) {
            // The message that is passed on may be of a version that has dropped this slot.
            Some(gone) => quote!(let __run = if __version < #gone { #step } else { __run };),
            None => quote!(let __run = #step;),
        }
    });
    quote!({ #record #(#steps)* __run })
}

/// Returns an expression that adds the borrow `value` to `__run`, as `field` is written.
pub(super) fn write_field(
    container: &Container<'_>,
    field: &Field<'_>,
    value: TokenStream,
) -> TokenStream {
    let ty = field.ty;
    match with_module(field) {
        Some(module) => {
            // Whether a generic type has `Deserialize` is not known here, so `()` stands in for it.
            let is_generic = bounds::has_parameters(container.generics)
                && !bounds::is_generic(ty, container.generics)
                && container.generics.lifetimes().next().is_none();
            let holder = if is_generic { quote!(()) } else { quote!(Self) };
            let write = match serde_calls::module(field)
                .filter(|_| field.attrs.allow_mismatch.is_none())
            {
                Some(kind) => quote!({
                    use __private::serde::OrTrusted as _;
                    let __value: &#ty = #value;
                    let __differ = __private::serde::ReadBack::<(), #ty>::differ;
                    __private::serde::ReadBack::<#holder, #ty>::check(__value, #kind, __differ)?;
                    #module::serialize(__value, __encoder)
                }),
                None => quote!(#module::serialize(#value, __encoder)),
            };
            quote!(__private::Run::with(__run, |__encoder| #write))
        }
        None if let Some(call) = &field.attrs.writing.with => serde_calls::write(call, &[value]),
        None if field.attrs.unsorted.is_some() => {
            quote!(__private::Run::put(__run, &__private::Unsorted::<#ty>(#value)))
        }
        None => {
            let (wire, value) = (field.wire_type(), field.on_wire(value));
            quote!(<#wire as __pack_io::Serialize>::__write_field(#value, __run))
        }
    }
}

/// Returns an expression that writes the variant index `index`.
fn write_tag(container: &Container<'_>, index: TokenStream) -> TokenStream {
    match container.variant_ids() {
        Some(ids) => quote!(__private::Run::variant(__run, #index, #ids)),
        None => quote!(__private::Run::tag(__run, #index)),
    }
}

/// Returns the pattern that binds what is written of `variant`, and an expression that writes its
/// fields.
fn arm(container: &Container<'_>, variant: &Variant<'_>) -> (TokenStream, TokenStream) {
    let (ident, version) = (variant.ident, container.version());
    let read = variant.body.written(version).filter(|field| !field.is_retired(version));
    let bindings = read.chain(variant.body.unknown()).map(|field| {
        let (member, binding) = (&field.member, binding(field));
        quote!(#member: #binding,)
    });
    let fields = if variant.attrs.is_unwritten {
        let kind = format!("skipped variant {}::{ident}", container.name());
        quote!(__private::Run::refuse(__run, #kind))
    } else {
        write_fields(container, &variant.body, Some(variant), |field| {
            binding(field).into_token_stream()
        })
    };
    (quote!(Self::#ident { #(#bindings)* .. }), fields)
}

/// Where variants keep unknown bytes, each has an envelope of its own, since they set its version.
fn write_relayed_variant(container: &Container<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let arms = variants.iter().map(|variant| {
        let (pattern, fields) = arm(container, variant);
        let tag = write_tag(container, literal(variant.index).into_token_stream());
        let method =
            if variant.attrs.other.is_some() { quote!(with_variant) } else { quote!(with_rest) };
        let kept =
            variant.body.unknown().map(|field| (method, field, binding(field).into_token_stream()));
        let value =
            in_envelope(container, kept, Some(variant), quote!({ let __run = #tag; #fields }));
        quote!(#pattern => #value,)
    });
    quote!(match self { #(#arms)* })
}

/// The tag has a `match` of its own, which for unit variants compiles to no branch at all.
fn write_variant(container: &Container<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let tags = variants.iter().map(|variant| {
        let (ident, index) = (variant.ident, literal(variant.index));
        quote!(Self::#ident { .. } => #index,)
    });
    let tagged = write_tag(container, quote!(match self { #(#tags)* }));
    let with_fields = variants.iter().filter(|each| {
        each.body.style != Style::Unit
            || each.attrs.is_unwritten
            || each.body.joint(Side::Writing).is_some()
    });
    let arms = with_fields.map(|variant| arm(container, variant));
    let arms: Vec<TokenStream> =
        arms.map(|(pattern, fields)| quote!(#pattern => #fields,)).collect();
    if arms.is_empty() {
        return tagged;
    }
    let rest = (arms.len() < variants.len()).then(|| quote!(_ => __run,));
    quote!({
        let __run = #tagged;
        match self { #(#arms)* #rest }
    })
}
