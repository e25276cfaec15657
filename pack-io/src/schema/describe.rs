//! Getting a description from a Rust type.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::decoders::{self, Decoder};
use super::model::{Body, Definition, Description, Field, Node, Reference};

/// A type whose wire shape can be described. Usually derived.
///
/// A hand-written impl names the type whose bytes it writes. The check then warns that it cannot see
/// which values the type refuses.
///
/// ```
/// use pack_io::schema::{self, Schema, Type, Types};
///
/// struct Rgb(u32);
///
/// impl Schema for Rgb {
///     fn describe(types: &mut Types) -> Type {
///         <[u8; 3]>::describe(types)
///     }
/// }
///
/// assert_eq!(schema::of::<Rgb>(), schema::of::<[u8; 3]>());
/// ```
#[diagnostic::on_unimplemented(note = "derive `pack_io::Schema` for it")]
pub trait Schema {
    /// Returns the type's shape, and adds to `types` what that refers to.
    fn describe(types: &mut Types) -> Type;

    /// Whether the impl, or the type's way to decode, is hand-written.
    #[doc(hidden)]
    const __BY_HAND: bool = true;

    /// Returns the definition of the type's columns, if it is a struct that is derived.
    #[doc(hidden)]
    fn __row(_types: &mut Types) -> Option<Reference> {
        None
    }

    /// Whether it is described as another type, whose default may not be its own.
    #[doc(hidden)]
    const __HIDES_DEFAULT: bool = true;

    /// Gives `types` the decoder of this type if it is derived, and otherwise those of its parts.
    #[doc(hidden)]
    fn __add_decoders(_types: &mut Types) {}
}

/// One type's shape, as [`Schema::describe`] returns it.
#[derive(Debug, Clone)]
pub struct Type(#[doc(hidden)] pub Node);

/// The type of a static whose address tells one impl from another.
pub type Site = u8;

/// The structs and enums that have been met while describing a type.
#[derive(Debug)]
pub struct Types {
    /// The name given to each, by its full Rust name and the address of its impl's `site`.
    names: BTreeMap<(&'static str, usize), String>,
    definitions: BTreeMap<String, Definition>,
    /// The converted types that are being described, each with the count of definitions at its start.
    open_conversions: Vec<((&'static str, usize), usize)>,
    /// Whether hand-written parts are put in a [`Node::ByHand`].
    annotates: bool,
    saw_by_hand: bool,
    /// Whether a list has been met whose order decoding may change.
    pub(super) saw_heap: bool,
    /// By the name of a struct, an enum or a type with `try_from`. Only a `save` asks for these.
    pub(super) decoders: BTreeMap<String, Option<Decoder>>,
}

/// Describes `T`.
///
/// # Panics
/// If a columnar strategy is on a type that it cannot store, which `Row` would not compile with.
///
/// ```
/// assert_eq!(pack_io::schema::of::<Box<[u8]>>(), pack_io::schema::of::<Vec<u8>>());
/// ```
pub fn of<T: Schema + ?Sized>() -> Description {
    let describe =
        |annotates| describe::<T>(annotates).unwrap_or_else(|problem| panic!("{problem}"));
    let (plain, saw_by_hand) = describe(false);
    Description { annotated: saw_by_hand.then(|| describe(true).0.into()), ..plain }
}

/// Describes `T`, and returns whether it has hand-written parts.
fn describe<T: Schema + ?Sized>(annotates: bool) -> Result<(Description, bool), String> {
    let mut types = Types::new(annotates);
    Ok((Description::link(types.node::<T>(), types.definitions)?, types.saw_by_hand))
}

/// Returns whether `T` holds a `BinaryHeap`, which its description shows as any other list.
#[cfg(feature = "std")]
pub(super) fn has_heap<T: Schema + ?Sized>() -> bool {
    let mut types = Types::new(false);
    types.node::<T>();
    types.saw_heap
}

/// Returns a type's name without module paths and lifetimes, which are no part of its bytes.
pub(super) fn short_name(full: &str) -> String {
    let mut name = String::new();
    for (at, part) in full.split("::").enumerate() {
        if at > 0 {
            name.truncate(
                name.trim_end_matches(|end: char| end.is_alphanumeric() || "_{}#".contains(end))
                    .len(),
            );
        }
        name.push_str(part);
    }
    name.replace("'_, ", "").replace("<'_>", "")
}

#[doc(hidden)]
impl Types {
    pub(super) fn new(annotates: bool) -> Self {
        let (names, definitions, open_conversions, decoders) = Default::default();
        Self {
            names,
            definitions,
            open_conversions,
            annotates,
            saw_by_hand: false,
            saw_heap: false,
            decoders,
        }
    }

    pub fn node<T: Schema + ?Sized>(&mut self) -> Node {
        if T::__BY_HAND {
            self.by_hand::<T>(&short_name(core::any::type_name::<T>()))
        } else {
            T::describe(self).0
        }
    }

    /// Describes the bytes of a `T`, which the hand-written impl or module `name` reads.
    pub fn by_hand<T: Schema + ?Sized>(&mut self, name: &str) -> Node {
        let node = T::describe(self).0;
        self.saw_by_hand = true;
        if self.annotates { Node::ByHand { name: name.into(), of: node.into() } } else { node }
    }

    /// Describes a `T` that has the bytes of another type, which `describe` gives. If that leads back to
    /// `T` through no struct or enum, `T` gets a definition, as a newtype.
    pub fn converted<T: ?Sized>(
        &mut self,
        site: &'static Site,
        describe: impl FnOnce(&mut Self) -> Node,
    ) -> Node {
        let open = (key::<T>(site), self.definitions.len());
        if self.names.contains_key(&open.0) || self.open_conversions.contains(&open) {
            return Node::Named(self.define::<T>(site, |types| Definition::Struct {
                version: None,
                upgrade: false,
                previous: None,
                previous_may_fail: Default::default(),
                partial: false,
                fields: Body(Vec::from([Field::new("0", describe(types))])),
            }));
        }
        self.open_conversions.push(open);
        let node = describe(self);
        self.open_conversions.pop();
        node
    }

    /// Returns a reference to the definition of `T` at `site`, which `define` makes the first time.
    /// `site` is a static of the caller's own, since two types can have the same full name.
    pub fn define<T: ?Sized>(
        &mut self,
        site: &'static Site,
        define: impl FnOnce(&mut Self) -> Definition,
    ) -> Reference {
        let key = key::<T>(site);
        if let Some(name) = self.names.get(&key) {
            return Reference { name: name.clone(), at: 0 };
        }
        let short = short_name(key.0);
        let mut name = short.clone();
        for number in 2.. {
            if !self.definitions.contains_key(&name) {
                break;
            }
            name = format!("{short}#{number}");
        }
        // The name is taken before the fields are described, since they may lead back here.
        self.names.insert(key, name.clone());
        self.definitions.insert(name.clone(), Definition::Table { fields: Vec::new() });
        let definition = define(self);
        self.definitions.insert(name.clone(), definition);
        Reference { name, at: 0 }
    }
}

fn key<T: ?Sized>(site: &'static Site) -> (&'static str, usize) {
    (core::any::type_name::<T>(), core::ptr::from_ref(site).addr())
}

/// A collection of rows that is stored by column.
pub trait Rows {
    fn describe_rows(types: &mut Types) -> Node;
}

/// Describes a `T` that need not implement [`Schema`].
#[derive(Debug)]
pub struct Maybe<T: ?Sized>(PhantomData<T>);

impl<T: Schema + ?Sized> Maybe<T> {
    pub const HIDES_DEFAULT: bool = T::__HIDES_DEFAULT;

    pub fn node(types: &mut Types) -> Node {
        types.node::<T>()
    }
}

impl<T: crate::Deserialize> Maybe<T> {
    pub const READ_BY_HAND: bool = T::__READS.facts().is_by_hand();
    pub const DECODER: Option<Decoder> = Some(decoders::of::<T>());
}

/// Where [`Maybe`] falls back to, for a type that is not known to be `Deserialize`.
pub trait OrDerived {
    const READ_BY_HAND: bool = false;
    const DECODER: Option<Decoder> = None;
}

impl<T: ?Sized> OrDerived for Maybe<T> {}

/// Where [`Maybe`] falls back to.
pub trait OrOpaque {
    const HIDES_DEFAULT: bool = false;

    fn node(_types: &mut Types) -> Node;
}

impl<T: ?Sized> OrOpaque for Maybe<T> {
    fn node(_: &mut Types) -> Node {
        Node::Opaque(short_name(core::any::type_name::<T>()))
    }
}

/// One derive cannot see another, so `Table` gives its type an inherent constant that hides this.
pub trait NotTable {
    const __IS_TABLE: bool = false;
}

impl<T: ?Sized> NotTable for T {}
