//! `was(..)`: a type that a field used to have.

use syn::parse::Parse;
use syn::{ExprPath, Meta, Type};

use super::{Given, Item, nested};
use crate::errors::Errors;

const KEYS: [&str; 5] = ["type", "until", "with", "no_downgrade", "fixed"];
const FORM: &str =
    "write `was(type = \"OldType\", until = N)`, where `N` is the first version with the next type";

pub(crate) struct Was {
    pub(crate) ty: Given<Type>,
    /// The first version that has the next type.
    pub(crate) until: Given<u32>,
    /// The module with `upgrade` and `downgrade`, if `TryFrom` is not used.
    pub(crate) with: Option<ExprPath>,
    pub(crate) downgrades: bool,
    pub(crate) is_fixed: bool,
}

impl Was {
    pub(super) fn parse(whole: &Item, errors: &mut Errors) -> Option<Self> {
        let Meta::List(list) = &whole.meta else {
            errors.at(&whole.meta, FORM);
            return None;
        };
        let (mut ty, mut until, mut with, mut no_downgrade, mut fixed) = Default::default();
        let items = nested(list, errors);
        for item in &items {
            match item.key.as_str() {
                "type" => item.code(&mut ty, "OldType", Type::parse, errors),
                "until" => item.number(&mut until, 2, errors),
                "with" => item.code(&mut with, "module", ExprPath::parse, errors),
                "no_downgrade" => item.flag(&mut no_downgrade, errors),
                "fixed" => item.flag(&mut fixed, errors),
                _ => item.unknown("`was`", &KEYS, errors),
            }
        }
        if let Some(lacking) =
            KEYS[..2].iter().find(|key| items.iter().all(|item| item.key != **key))
        {
            whole.refuse(&format!("`{lacking}` is missing; {FORM}"), errors);
        }
        Some(Self {
            ty: ty?,
            until: until?,
            with: with.map(|given| given.value),
            downgrades: no_downgrade.is_none(),
            is_fixed: fixed.is_some(),
        })
    }

    /// Returns the type whose impls write and read its slot.
    pub(crate) fn wire_type(&self) -> Type {
        crate::model::wire_type(&self.ty.value, self.is_fixed)
    }
}
