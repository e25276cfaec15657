//! Opening a value of a generated type, with none of the library's help.

use std::collections::BTreeMap;

use pack_io::Unknown;

use crate::leaves::Leaf;

pub trait Part {
    fn open(&mut self) -> Open<'_>;
}

/// The fields that a program uses, by their numbers in the model.
pub type Fields<'a> = Vec<(u32, &'a mut dyn Part)>;

pub enum Open<'a> {
    Leaf(&'a mut dyn Leaf),
    Record(Fields<'a>),
    Choice(&'a mut dyn Choice),
    List(&'a mut dyn List),
    Map(&'a mut dyn Map),
}

/// A variant that the program knows.
pub struct Chosen<'a> {
    pub number: u32,
    pub fields: Fields<'a>,
    pub rest: Option<&'a mut Unknown>,
}

/// An enum, or a key.
pub trait Variants {
    const COUNT: u32;

    /// Returns a variant whose fields have their defaults.
    fn new(number: u32, rest: Unknown) -> Self;

    /// Returns `None` for the `other` variant.
    fn chosen(&mut self) -> Option<Chosen<'_>>;
}

impl Variants for u8 {
    const COUNT: u32 = 3;

    fn new(number: u32, _: Unknown) -> Self {
        number as Self
    }

    fn chosen(&mut self) -> Option<Chosen<'_>> {
        Some(Chosen { number: (*self).into(), fields: Vec::new(), rest: None })
    }
}

/// [`Variants`] behind `dyn`.
pub trait Choice {
    fn count(&self) -> u32;
    fn choose(&mut self, number: u32, rest: Unknown);
    fn current(&mut self) -> Option<Chosen<'_>>;
}

impl<T: Variants> Choice for T {
    fn count(&self) -> u32 {
        T::COUNT
    }

    fn choose(&mut self, number: u32, rest: Unknown) {
        *self = T::new(number, rest);
    }

    fn current(&mut self) -> Option<Chosen<'_>> {
        self.chosen()
    }
}

pub trait List {
    fn length(&self) -> usize;
    fn item(&mut self, at: usize) -> &mut dyn Part;
    fn grow(&mut self);
    fn delete(&mut self, at: usize);
}

impl<T: Part + Default> Part for Vec<T> {
    fn open(&mut self) -> Open<'_> {
        Open::List(self)
    }
}

impl<T: Part + Default> List for Vec<T> {
    fn length(&self) -> usize {
        self.len()
    }

    fn item(&mut self, at: usize) -> &mut dyn Part {
        &mut self[at]
    }

    fn grow(&mut self) {
        self.push(T::default());
    }

    fn delete(&mut self, at: usize) {
        self.remove(at);
    }
}

/// A map, reached as a program would: by keys that it makes itself.
pub trait Map {
    fn length(&self) -> usize;
    fn known_keys(&self) -> u32;
    fn find(&mut self, key: u32) -> Option<&mut dyn Part>;
    fn find_or_add(&mut self, key: u32) -> &mut dyn Part;
}

impl<K: Variants + Ord, T: Part + Default> Part for BTreeMap<K, T> {
    fn open(&mut self) -> Open<'_> {
        Open::Map(self)
    }
}

impl<K: Variants + Ord, T: Part + Default> Map for BTreeMap<K, T> {
    fn length(&self) -> usize {
        self.len()
    }

    fn known_keys(&self) -> u32 {
        K::COUNT
    }

    fn find(&mut self, key: u32) -> Option<&mut dyn Part> {
        Some(self.get_mut(&K::new(key, Unknown::default()))?)
    }

    fn find_or_add(&mut self, key: u32) -> &mut dyn Part {
        self.entry(K::new(key, Unknown::default())).or_default()
    }
}
