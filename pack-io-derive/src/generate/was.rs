//! The code for a field that has changed type.
//!
//! Each of its types has a slot, and each slot but the first is followed by the digest of the one
//! before. A format with no versions has only the present type, where the first slot would be.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::reading::Reading;
use super::{binding, facts};
use crate::attr::{Derive, Was, number};
use crate::bounds;
use crate::model::{Container, Field, Slot, Variant, member_name};

/// Returns the name of a local for the `stage`th type of `field`.
pub(super) fn local(what: &str, field: &Field<'_>, stage: usize) -> Ident {
    format_ident!("__{what}_{stage}{}", binding(field))
}

/// A field's conversions to and from one of its old types.
pub(super) struct Conversions<'a> {
    /// The field as errors name it.
    path: String,
    new: &'a Type,
    was: &'a Was,
}

impl<'a> Conversions<'a> {
    pub(super) fn new(
        container: &Container<'_>,
        variant: Option<&Variant<'_>>,
        field: &'a Field<'_>,
        was: &'a Was,
    ) -> Self {
        let variant = variant.map(|each| format!(".{}", syn::ext::IdentExt::unraw(each.ident)));
        let (owner, name) = (container.name(), member_name(&field.member));
        Self { path: format!("{owner}{}.{name}", variant.unwrap_or_default()), new: field.ty, was }
    }

    /// Returns an expression for a `pack_io::Result` with `value`, which is a `from`, as a `to`.
    fn convert(
        &self,
        from: &Type,
        to: &Type,
        function: TokenStream,
        value: [TokenStream; 2],
    ) -> TokenStream {
        let (field, types) = (&self.path, format!("from `{}` to `{}`", spelled(from), spelled(to)));
        let (span, [for_module, for_trait]) = (self.was.ty.value.span(), value);
        let result = match &self.was.with {
            Some(module) => {
                quote_spanned!(module.span()=> { let __result: __pack_io::Result<#to> = #module::#function(#for_module); __result })
            }
            None => {
                quote_spanned!(span=> <#to as __private::Converts<#from, _>>::convert(#for_trait))
            }
        };
        quote!({
            use __private::fallbacks::*;
            __private::Cause(#result).__blame(&__private::Conversion { field: #field, types: #types })
        })
    }

    /// Returns an expression that converts `__old`, as its slot has it.
    fn upgrade(&self) -> TokenStream {
        let wire = self.was.wire_type();
        let old = if self.was.is_fixed { quote!(<#wire>::get(__old)) } else { quote!(__old) };
        self.convert(&self.was.ty.value, self.new, quote!(upgrade), [old.clone(), old])
    }

    /// Returns an expression for a `pack_io::Result` with what the old slot gets for the borrow `new`.
    pub(super) fn downgrade(&self, new: &Ident) -> TokenStream {
        let (old, ty) = (&self.was.ty.value, self.new);
        let result = if self.was.downgrades {
            let clone = quote_spanned!(ty.span()=> <#ty as __private::Clone>::clone(#new));
            self.convert(ty, old, quote!(downgrade), [quote!(#new), clone])
        } else {
            quote_spanned!(old.span()=> __pack_io::Result::Ok(<#old as __private::Default>::default()))
        };
        self.for_slot(quote!(Result), result)
    }

    /// As [`downgrade`](Self::downgrade), as an `Option`, and asking nothing that a reader does not need.
    fn expected(&self, new: &Ident) -> TokenStream {
        let (old, ty) = (&self.was.ty.value, self.new);
        let option = match (self.was.downgrades, &self.was.with) {
            (true, Some(module)) => quote!(__pack_io::Result::<#old>::ok(#module::downgrade(#new))),
            (true, None) => quote!(__private::Downgrade::<#ty, #old>::converted(#new)),
            (false, _) => quote!(__private::Downgrade::<#ty, #old>::defaulted(#new)),
        };
        self.for_slot(quote!(Option), option)
    }

    /// Turns the old value in a `wrapper` into the type of its slot.
    fn for_slot(&self, wrapper: TokenStream, wrapped: TokenStream) -> TokenStream {
        if self.was.is_fixed {
            quote!(__private::#wrapper::map(#wrapped, __private::Fixed))
        } else {
            wrapped
        }
    }
}

/// Returns a type much as its author wrote it.
fn spelled(ty: &Type) -> String {
    let text = ty.to_token_stream().to_string();
    [(" :: ", "::"), (" <", "<"), ("< ", "<"), (" >", ">"), (" ,", ","), (" ;", ";"), ("& ", "&")]
        .into_iter()
        .fold(text, |text, (loose, tight)| text.replace(loose, tight))
}

/// Returns statements that add `slot` to `__run`. `value` borrows the field's value, and `present`
/// returns an expression that writes such a borrow by the field's own rules.
pub(super) fn write(
    container: &Container<'_>,
    variant: Option<&Variant<'_>>,
    slot: Slot<'_>,
    value: TokenStream,
    present: impl Fn(TokenStream) -> TokenStream,
) -> TokenStream {
    let Slot { field, stage } = slot;
    let (new, ty, digest) = (local("value", field, 0), field.ty, local("digest", field, stage));
    let present = present(quote!(#new));
    let (start, otherwise) = match stage {
        0 => (quote!(let #new: &#ty = #value;), present.clone()),
        _ => (TokenStream::new(), quote!(__run)),
    };
    let written = match slot.was() {
        Some(was) => {
            let (wire, old) =
                (was.wire_type(), Conversions::new(container, variant, field, was).downgrade(&new));
            quote!(__private::Run::put_former::<#wire>(__run, #old))
        }
        None => quote!((#present, 0)),
    };
    let recorded = slot.replaces().map(|_| {
        let older = local("digest", field, stage - 1);
        quote!(let __run = __private::Run::put_digest(__run, #older);)
    });
    quote! {
        #start
        let (__run, #digest): (_, __private::u32) = if __private::Run::has_envelopes(&__run) {
            let (__run, __digest) = #written;
            #recorded
            (__run, __digest)
        } else {
            (#otherwise, 0)
        };
    }
}

impl Reading<'_> {
    /// Returns the locals that `slot` sets, each with an expression for a `ReadResult` with its value.
    /// The field's last slot also sets its binding.
    pub(super) fn stage(
        &self,
        slot: Slot<'_>,
        variant: Option<&Variant<'_>>,
    ) -> Vec<(Ident, TokenStream)> {
        let Slot { field, stage } = slot;
        let (since, last) = (slot.since(), field.attrs.was.len());
        let has_versions = quote!(__private::Reader::has_envelopes(__reader));
        let is_there = match since {
            1 => has_versions.clone(),
            _ => quote!(#has_versions && __version >= #since),
        };
        let (present, ty) = (self.slot(field), field.ty);
        let present = quote!({
            let __start = __private::Reader::slot(__reader);
            __private::ReadResult::map(#present, |__value: #ty| __private::Some((__value, __start..__private::Reader::slot(__reader))))
        });
        let (own, newest) = (local("slot", field, stage), local("slot", field, last));
        let mut steps = vec![match slot.was() {
            Some(was) => {
                let mut read = match self.container.keeps_old_whole(field, was) {
                    true => self.natively(|native| native.read(&was.wire_type())),
                    false => self.read(&was.wire_type()),
                };
                // Any other type that holds this one with no pointer between fails to compile.
                if facts::may_vary(&was.ty.value) {
                    read = quote!(__private::Reader::below(__reader, |__reader| #read));
                }
                let former = match self.in_batch {
                    true => {
                        quote!(__private::batch::Row::former(__row, __is_there, __reader, |__row, __reader| #read))
                    }
                    false => {
                        quote!(__private::Reader::former(__reader, __is_there, |__reader| #read))
                    }
                };
                (own, quote!(({ let __is_there = #is_there; #former })))
            }
            None => (own, quote!((if #is_there { #present } else { __private::Ok(#newest) }))),
        }];
        steps.push(match stage {
            0 => (
                newest,
                quote!((if #has_versions { __private::Ok(__private::None) } else { #present })),
            ),
            _ => {
                let former = local("slot", field, stage - 1);
                let digest = match self.in_batch {
                    true => {
                        quote!(__private::batch::Row::digest(__row, __is_there, &#former, __reader))
                    }
                    false => quote!(__private::Reader::digest(__reader, __is_there)),
                };
                (
                    local("digest", field, stage - 1),
                    quote!(({ let __is_there = #is_there; #digest })),
                )
            }
        });
        if stage == last {
            steps.push((binding(field), self.last_edit(field, variant)));
        }
        steps
    }

    /// Returns an expression for a `ReadResult` with the value of the oldest slot that has changed,
    /// or else of the newest.
    fn last_edit(&self, field: &Field<'_>, variant: Option<&Variant<'_>>) -> TokenStream {
        let (newest, value) =
            (local("slot", field, field.attrs.was.len()), format_ident!("__value"));
        let (mut checks, mut choices) = (Vec::new(), Vec::new());
        for (stage, was) in field.attrs.was.iter().enumerate() {
            let (slot, digest) = (local("slot", field, stage), local("digest", field, stage));
            let conversions = Conversions::new(self.container, variant, field, was);
            let (wire, expected, upgrade) =
                (was.wire_type(), conversions.expected(&value), conversions.upgrade());
            checks.push(quote! {
                if let __private::Some(__former) = &#slot {
                    if __private::Reader::expect_former::<#wire>(__reader, __former, #digest, #expected, __private::Retired::<#wire>::write).is_err() {
                        break '__edit __private::failed();
                    }
                }
            });
            choices.push(quote! {
                match #slot {
                    __private::Some(__former) if __private::Former::is_current(&__former, #digest) => {
                        break '__edit __private::Reader::upgraded::<#wire, _>(__reader, __former, |__old| #upgrade);
                    }
                    _ => {}
                }
            });
        }
        let default = self.default(field);
        let retired = number(&field.attrs.retired).map(|retired| {
            let discarded = self.discarded(field, quote!(__place));
            quote! {
                if __version >= #retired {
                    break '__edit match #newest {
                        __private::Some((_, __place)) => #discarded,
                        __private::None => __private::failed(),
                    };
                }
            }
        });
        let absent = match field.since() {
            1 => quote!(__private::failed()),
            _ => quote!(__private::Ok(#default)),
        };
        let ty = field.ty;
        quote!(({
            let __edited: __private::ReadResult<#ty> = '__edit: {
                if __private::Reader::is_canonical(__reader) {
                    use __private::fallbacks::*;
                    if let __private::Some((#value, _)) = &#newest { #(#checks)* }
                }
                #retired
                #(#choices)*
                match #newest {
                    __private::Some((__value, _)) => __private::Ok(__value),
                    __private::None => #absent,
                }
            };
            __edited
        }))
    }
}

/// Returns the bounds that the old types of `field` add to an impl of the trait `name`.
pub(super) fn bounds(
    container: &Container<'_>,
    derive: Derive,
    field: &Field<'_>,
    name: &TokenStream,
) -> Vec<TokenStream> {
    let (new, generics, mut all) = (field.ty, container.generics, Vec::new());
    for was in &field.attrs.was {
        let old = &was.ty.value;
        if !bounds::is_generic(old, generics) && !bounds::is_generic(new, generics) {
            continue;
        }
        if was.is_fixed && derive != Derive::Schema {
            let wire = was.wire_type();
            let name = if derive == Derive::View { &quote!(__pack_io::Deserialize) } else { name };
            all.extend([quote!(#old: __private::Numbers), quote!(#wire: #name)]);
        } else {
            all.extend(bounds::on_parts(old, container.ident, generics, name));
        }
        match derive {
            Derive::Serialize if !was.downgrades => all.push(quote!(#old: __private::Default)),
            _ if was.with.is_some() => {}
            Derive::Serialize => {
                all.extend([
                    quote!(#new: __private::Clone),
                    quote!(#old: __private::TryFrom<#new>),
                ]);
            }
            Derive::Deserialize | Derive::View => all.push(quote!(#new: __private::TryFrom<#old>)),
            Derive::MaxSize | Derive::Schema => {}
        }
    }
    all
}
