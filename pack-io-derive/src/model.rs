//! A struct or enum as the derives see it.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Generics, Ident, Member, Type};

use crate::attr::{Call, ContainerAttrs, FieldAttrs, Item, Named, Side, VariantAttrs, Was, number};

/// A mistake that only the derives of one side may report, or only if the type has serde's trait.
pub(crate) struct Refusal {
    pub(crate) span: Span,
    /// The side whose derives report it, unless both do.
    pub(crate) side: Option<Side>,
    pub(crate) message: String,
    /// Whether it is a mistake only if the type has serde's trait.
    pub(crate) needs_serde_impl: bool,
}

impl Refusal {
    /// Makes one at the key of `item`.
    pub(crate) fn at(item: &Item, side: Option<Side>, message: String) -> Self {
        let span = syn::spanned::Spanned::span(item.meta.path());
        Self { span, side, message, needs_serde_impl: false }
    }
}

pub(crate) struct Container<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) generics: &'a Generics,
    pub(crate) attrs: ContainerAttrs,
    pub(crate) data: Data<'a>,
    pub(crate) refusals: Vec<Refusal>,
    /// `None` without the feature `senax`.
    pub(crate) senax: Option<SenaxIdentity>,
}

/// What senax pack knows a type by.
pub(crate) struct SenaxIdentity {
    pub(crate) hash: u64,
    /// The index and the id of each variant.
    pub(crate) ids: Vec<(u32, u64)>,
    /// Whether it is marked `disable_pack`.
    pub(crate) is_disabled: bool,
}

pub(crate) enum Data<'a> {
    Struct(Body<'a>),
    Enum(Vec<Variant<'a>>),
}

pub(crate) struct Variant<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) attrs: VariantAttrs,
    /// The tag on the wire.
    pub(crate) index: u32,
    pub(crate) body: Body<'a>,
}

/// The fields of a struct or variant.
pub(crate) struct Body<'a> {
    pub(crate) style: Style,
    pub(crate) fields: Vec<Field<'a>>,
    /// For each side, serde's function for a variant of no fields or of several, all at once. Each
    /// field has it as its own `with` too.
    pub(crate) joint: Box<[Option<Call>; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Named,
    Unnamed,
    Unit,
}

pub(crate) struct Field<'a> {
    pub(crate) member: Member,
    pub(crate) ty: &'a Type,
    pub(crate) attrs: FieldAttrs,
    /// Whether it keeps the unknown part of a message: it is marked so, or is in an `other` variant.
    pub(crate) is_unknown: bool,
}

/// A field, as it has its `stage`th type. A field with no `was` has only stage 0.
#[derive(Clone, Copy)]
pub(crate) struct Slot<'b> {
    pub(crate) field: &'b Field<'b>,
    pub(crate) stage: usize,
}

impl<'b> Slot<'b> {
    /// Returns the version that added it.
    pub(crate) fn since(self) -> u32 {
        self.replaces().map_or(self.field.since(), |older| older.until.value)
    }

    /// Returns the type before this one, whose digest follows this slot.
    pub(crate) fn replaces(self) -> Option<&'b Was> {
        self.field.attrs.was.get(self.stage.checked_sub(1)?)
    }

    /// Returns its type, unless that is the field's present one.
    pub(crate) fn was(self) -> Option<&'b Was> {
        self.field.attrs.was.get(self.stage)
    }
}

impl<'a> Container<'a> {
    /// Whether `ty` names this type.
    pub(crate) fn recurses_through(&self, ty: &Type) -> bool {
        crate::bounds::any_token(quote!(#ty), &|before, token| {
            let has_path = crate::bounds::is_punct(before, ':');
            matches!(token, proc_macro2::TokenTree::Ident(ident) if !has_path && (ident == self.ident || ident == "Self"))
        })
    }

    /// Whether `ty` has a name that is neither one of std's usual ones nor a parameter. It may then be an alias
    /// or a type that leads back to this one.
    pub(crate) fn may_recurse_through(&self, ty: &Type) -> bool {
        const USUAL: &str = "bool char str String u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 \
            Option Result Box Rc Arc Cow Vec VecDeque BTreeMap BTreeSet HashMap HashSet PhantomData \
            mut std core alloc collections";
        crate::bounds::any_token(quote!(#ty), &|before, token| {
            let proc_macro2::TokenTree::Ident(ident) = token else { return false };
            !crate::bounds::is_punct(before, '\'')
                && !USUAL.split(' ').any(|name| ident == name)
                && self.generics.type_params().all(|parameter| parameter.ident != *ident)
                && self.generics.const_params().all(|parameter| parameter.ident != *ident)
        })
    }

    /// Whether a field plainly allocates. Beside that, a call for each value or block of a batch costs nothing.
    pub(crate) fn allocates(&self) -> bool {
        let is_heap = |_: Option<&_>, token: &proc_macro2::TokenTree| matches!(token, proc_macro2::TokenTree::Ident(name) if ["String", "Vec", "Box"].iter().any(|it| name == it));
        self.fields().iter().any(|Field { ty, .. }| crate::bounds::any_token(quote!(#ty), &is_heap))
    }

    /// Whether a batch keeps `field` in its native bytes.
    pub(crate) fn keeps_whole(&self, field: &Field<'_>) -> bool {
        let FieldAttrs { whole, with, writing, reading, .. } = &field.attrs;
        whole.is_some()
            || with.is_some()
            || writing.with.is_some()
            || reading.with.is_some()
            || self.recurses_through(field.ty)
    }

    /// As [`keeps_whole`](Self::keeps_whole), for an old type of `field`.
    pub(crate) fn keeps_old_whole(&self, field: &Field<'_>, was: &Was) -> bool {
        field.attrs.whole.is_some() || self.recurses_through(&was.ty.value)
    }

    pub(crate) fn version(&self) -> Option<u32> {
        number(&self.attrs.version)
    }

    /// Returns the last version in whose messages spare bytes are an error. There is none if the type
    /// is `partial`, or writes a field that it does not read.
    pub(crate) fn fully_read_until(&self) -> u32 {
        let is_unread =
            |field: &&Field<'_>| field.attrs.reading.skip && field.is_written(self.version());
        let is_partial = self.attrs.partial.is_some() || self.fields().iter().any(is_unread);
        self.version().filter(|_| !is_partial).unwrap_or(0)
    }

    /// Returns its name as errors show it.
    pub(crate) fn name(&self) -> String {
        syn::ext::IdentExt::unraw(self.ident).to_string()
    }

    /// Returns an expression for what a format of this build may put before the fields of `body`.
    pub(crate) fn record(&self, body: &Body<'_>) -> Option<TokenStream> {
        let (hash, len) = (self.senax.as_ref()?.hash, body.written(self.version()).count());
        match body.style {
            Style::Named => Some(quote!(__private::Record::Named(#hash))),
            Style::Unnamed => Some(quote!(__private::Record::Unnamed(#len))),
            Style::Unit => None,
        }
    }

    /// Returns whether senax pack has to refuse it.
    pub(crate) fn refuses_senax(&self) -> bool {
        self.senax.as_ref().is_some_and(|identity| identity.is_disabled)
    }

    /// Returns an expression for the variants' ids, if a format of this build uses them.
    pub(crate) fn variant_ids(&self) -> Option<TokenStream> {
        let entries = self.senax.as_ref()?.ids.iter().map(|(index, id)| quote!((#index, #id)));
        Some(quote!(&[#(#entries),*]))
    }

    /// Returns the fields of the struct, or of all variants.
    pub(crate) fn fields(&self) -> Vec<&Field<'a>> {
        match &self.data {
            Data::Struct(body) => body.fields.iter().collect(),
            Data::Enum(variants) => variants.iter().flat_map(|each| &each.body.fields).collect(),
        }
    }
}

impl<'a> Data<'a> {
    pub(crate) fn fields_mut(&mut self) -> impl Iterator<Item = &mut Field<'a>> {
        let bodies = match self {
            Self::Struct(body) => vec![body],
            Self::Enum(variants) => variants.iter_mut().map(|each| &mut each.body).collect(),
        };
        bodies.into_iter().flat_map(|body| &mut body.fields)
    }
}

impl Variant<'_> {
    pub(crate) fn named(&self) -> Named<'_> {
        let name = syn::ext::IdentExt::unraw(self.ident).to_string();
        Named { name, aliases: &self.attrs.aliases, added: (self.since(), self.index) }
    }

    pub(crate) fn since(&self) -> u32 {
        number(&self.attrs.since).unwrap_or(1)
    }
}

impl<'a> Body<'a> {
    pub(crate) fn joint(&self, side: Side) -> Option<&Call> {
        self.joint[side as usize].as_ref()
    }

    /// Returns the function that takes over the whole variant in either direction.
    pub(crate) fn any_joint(&self) -> Option<&Call> {
        self.joint.iter().flatten().next()
    }

    /// Returns the field that keeps the unknown part of a message.
    pub(crate) fn unknown(&self) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.is_unknown)
    }

    /// Returns each stage of each field, in the order of the bytes. A later stage follows all that
    /// is older, and comes before the fields that its version added.
    pub(crate) fn slots(&self) -> Vec<Slot<'_>> {
        let mut slots: Vec<_> = self.fields.iter().map(|field| Slot { field, stage: 0 }).collect();
        let mut later: Vec<_> = (self.fields.iter())
            .flat_map(|field| (1..=field.attrs.was.len()).map(move |stage| Slot { field, stage }))
            .collect();
        later.sort_by_key(|slot| slot.since());
        for slot in later {
            let is_before = |other: &Slot<'_>| {
                other.stage > 0
                    || (other.since() < slot.since() && other.field.is_written(Some(slot.since())))
            };
            slots.insert(slots.iter().rposition(is_before).map_or(0, |last| last + 1), slot);
        }
        slots
    }

    /// Returns the names of the fields that a schema has.
    pub(crate) fn names(&self) -> Vec<Named<'_>> {
        self.fields.iter().filter(|field| !field.is_skipped()).map(Field::named).collect()
    }

    /// Returns the fields that a type of version `version` writes.
    pub(crate) fn written(&self, version: Option<u32>) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(move |field| field.is_written(version))
    }
}

impl Field<'_> {
    pub(crate) fn named(&self) -> Named<'_> {
        let name = member_name(&self.member);
        Named { name, aliases: &self.attrs.aliases, added: (self.since(), 0) }
    }

    pub(crate) fn since(&self) -> u32 {
        number(&self.attrs.since).unwrap_or(1)
    }

    /// Returns the type whose impls write and read it.
    pub(crate) fn wire_type(&self) -> Type {
        wire_type(self.ty, self.attrs.fixed.is_some())
    }

    /// Turns an expression that borrows it into one that borrows its [`wire_type`](Self::wire_type).
    pub(crate) fn on_wire(&self, borrow: TokenStream) -> TokenStream {
        let wire = self.wire_type();
        if self.attrs.fixed.is_some() { quote!(<#wire>::of(#borrow)) } else { borrow }
    }

    pub(crate) fn is_skipped(&self) -> bool {
        self.attrs.skip.is_some()
    }

    /// Whether serde's attributes take over one direction or both, so its own impls prove nothing.
    pub(crate) fn is_left_to_serde(&self) -> bool {
        self.attrs.writing.is_replaced() || self.attrs.reading.is_replaced()
    }

    /// Whether a key of ours has the last word on its bytes.
    pub(crate) fn overrules_serde(&self) -> bool {
        let FieldAttrs { skip, fixed, ignore_serde, with, .. } = &self.attrs;
        self.is_unknown
            || with.is_some()
            || [skip, fixed, ignore_serde].iter().any(|key| key.is_some())
    }

    /// Whether it has a slot in some version.
    pub(crate) fn has_slot(&self) -> bool {
        !self.is_skipped() && !self.is_unknown
    }

    /// Whether a type of version `version` has a slot for it.
    pub(crate) fn is_written(&self, version: Option<u32>) -> bool {
        self.has_slot()
            && !self.attrs.writing.skip
            && !reached(number(&self.attrs.deprecated), version)
    }

    /// Whether a type of version `version` writes the default in its slot.
    pub(crate) fn is_retired(&self, version: Option<u32>) -> bool {
        reached(number(&self.attrs.retired), version)
    }

    /// Whether some message may leave it to its default.
    pub(crate) fn may_default(&self) -> bool {
        let FieldAttrs { retired, deprecated, .. } = &self.attrs;
        self.is_skipped()
            || self.attrs.reading.skip
            || self.since() > 1
            || retired.is_some()
            || deprecated.is_some()
    }
}

/// Returns the type whose impls write and read a `ty`.
pub(crate) fn wire_type(ty: &Type, is_fixed: bool) -> Type {
    if is_fixed {
        syn::parse_quote_spanned!(syn::spanned::Spanned::span(ty)=> __private::Fixed<#ty>)
    } else {
        ty.clone()
    }
}

fn reached(change: Option<u32>, version: Option<u32>) -> bool {
    change.zip(version).is_some_and(|(change, version)| change <= version)
}

/// Returns a field's name as schemas have it.
pub(crate) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => syn::ext::IdentExt::unraw(name).to_string(),
        Member::Unnamed(position) => position.index.to_string(),
    }
}
