//! `alias`: the names that a field or variant used to have.

use super::{Given, Item};
use crate::errors::Errors;

#[derive(Default)]
pub(crate) struct Aliases {
    pub(crate) own: Vec<Given<String>>,
    /// serde's, if the type obeys them.
    pub(crate) of_serde: Vec<String>,
}

impl Aliases {
    pub(super) fn add(&mut self, item: &Item, errors: &mut Errors) {
        let mut given = None;
        item.text(&mut given, "old_name", errors);
        self.own.extend(given.map(|given| given.with(given.value.trim_start_matches("r#").into())));
    }

    /// Adds those among serde's `items`.
    pub(crate) fn add_serde(&mut self, items: &[Item]) {
        let aliases = items.iter().filter(|item| item.key == "alias");
        self.of_serde.extend(aliases.filter_map(Item::string));
    }

    fn has(&self, name: &str) -> bool {
        self.own.iter().map(|given| &given.value).chain(&self.of_serde).any(|alias| alias == name)
    }
}

/// A field or variant, as the others of its type see it.
pub(crate) struct Named<'a> {
    pub(crate) name: String,
    pub(crate) aliases: &'a Aliases,
    /// It is greater for one that was added later.
    pub(crate) added: (u32, u32),
}

impl Named<'_> {
    /// Returns the one of `all` that `alias` could mean too. A name may pass to a newer field, as
    /// when `limit` becomes `old_limit` beside a new `limit`.
    pub(crate) fn rival<'n>(&self, alias: &str, all: &'n [Self]) -> Option<&'n Self> {
        all.iter().find(|other| match other.name == alias {
            true => other.added <= self.added,
            false => {
                other.name != self.name && other.added == self.added && other.aliases.has(alias)
            }
        })
    }

    /// Returns its aliases for the schema, in order and each once. serde's may be names in JSON
    /// that a Rust name happens to equal, so those with a rival are left out.
    #[cfg(feature = "schema")]
    pub(crate) fn former_names(&self, all: &[Self]) -> std::collections::BTreeSet<&str> {
        let own = self.aliases.own.iter().map(|given| &given.value);
        let of_serde = self.aliases.of_serde.iter().filter(|each| self.rival(each, all).is_none());
        own.chain(of_serde).map(String::as_str).collect()
    }
}
