//! Finding the fields through which a type holds itself, also behind an alias or another type.
//!
//! By column, each node of a tree would get columns of its own. So such a field is stored whole.

use alloc::vec::Vec;
use core::any::type_name;

use super::{Column, Columns};
use crate::Batch;
use crate::codec::batch::Kind;

/// The derived types that have been met. Two with the same name count as one, which at worst keeps a field whole.
#[derive(Default)]
pub struct Met(Vec<&'static str>);

impl Met {
    /// Notes a `T`, and returns whether it is new.
    #[inline]
    pub fn add<T: ?Sized>(&mut self) -> bool {
        self.add_name(type_name::<T>())
    }

    fn add_name(&mut self, name: &'static str) -> bool {
        let is_new = !self.0.contains(&name);
        self.0.extend(is_new.then_some(name));
        is_new
    }
}

impl Columns<'_> {
    /// Returns whether the next field, which is a `T` in an `Owner`, leads back to an `Owner`.
    #[inline(always)]
    pub fn leads_back<Owner: ?Sized, T: Batch + ?Sized>(&mut self) -> bool {
        match self.all.get(self.next) {
            Some(column) => column.recursive_in == Some(type_name::<Owner>()),
            None => self.search(type_name::<Owner>(), T::__meet),
        }
    }

    /// Adds the column of a field that leads back, which then remembers the answer.
    #[cold]
    #[inline(never)]
    fn search(&mut self, owner: &'static str, meet: fn(&mut Met)) -> bool {
        let mut met = Met::default();
        meet(&mut met);
        let leads_back = !met.add_name(owner);
        if leads_back {
            self.all.push(Column { recursive_in: Some(owner), ..Column::new(Kind::Whole, false) });
        }
        leads_back
    }
}
