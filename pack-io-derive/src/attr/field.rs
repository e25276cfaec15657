//! The attributes of a field.

use syn::parse::Parse;
use syn::{Attribute, ExprPath, Type, WherePredicate};

use super::{Aliases, Given, Level, Was, items};
use crate::errors::Errors;

pub(super) const LEVEL: Level = (
    "a field",
    &[
        "since",
        "was",
        "retired",
        "deprecated",
        "alias",
        "default",
        "fill",
        "unknown",
        "fixed",
        "unsorted",
        "whole",
        "skip",
        "with",
        "schema",
        "ignore_serde",
        "allow_mismatch",
    ],
);

/// A direction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Writing,
    Reading,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Writing, Self::Reading];
}

/// A use of a function that takes a serde serializer or deserializer.
#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) function: ExprPath,
    /// Tells it from the type's other calls.
    pub(crate) id: usize,
}

/// What serde's attributes say about one direction.
#[derive(Default)]
pub(crate) struct Half {
    pub(crate) skip: bool,
    pub(crate) with: Option<Call>,
    /// The bounds that replace those inferred for this field.
    pub(crate) bound: Option<Vec<WherePredicate>>,
}

impl Half {
    /// Whether the field's own impl is left out of this direction.
    pub(crate) fn is_replaced(&self) -> bool {
        self.skip || self.with.is_some()
    }
}

#[derive(Default)]
pub(crate) struct FieldAttrs {
    pub(crate) since: Option<Given<u32>>,
    /// Its former types, oldest first.
    pub(crate) was: Vec<Was>,
    pub(crate) retired: Option<Given<u32>>,
    pub(crate) deprecated: Option<Given<u32>>,
    pub(crate) aliases: Aliases,
    pub(crate) default: Option<Given<ExprPath>>,
    pub(crate) fill: Option<Given<ExprPath>>,
    pub(crate) unknown: Option<Given<()>>,
    pub(crate) fixed: Option<Given<()>>,
    pub(crate) unsorted: Option<Given<()>>,
    pub(crate) whole: Option<Given<()>>,
    pub(crate) skip: Option<Given<()>>,
    pub(crate) with: Option<Given<ExprPath>>,
    pub(crate) schema: Option<Given<Type>>,
    pub(crate) ignore_serde: Option<Given<()>>,
    pub(crate) allow_mismatch: Option<Given<()>>,
    pub(crate) writing: Half,
    pub(crate) reading: Half,
}

impl FieldAttrs {
    pub(crate) fn half(&self, side: Side) -> &Half {
        if side == Side::Writing { &self.writing } else { &self.reading }
    }

    pub(crate) fn half_mut(&mut self, side: Side) -> &mut Half {
        if side == Side::Writing { &mut self.writing } else { &mut self.reading }
    }

    /// Takes over the `allow_mismatch` of the field's variant or type.
    pub(crate) fn inherit(&mut self, allowed: &Option<Given<()>>) {
        let inherited = allowed.as_ref().map(|given| given.with(()));
        self.allow_mismatch = self.allow_mismatch.take().or(inherited);
    }

    /// Whether `default` names a function, as a bare `default` does not.
    #[cfg(feature = "schema")]
    pub(crate) fn has_custom_default(&self) -> bool {
        let is_bare = |path: &ExprPath| {
            path.path.segments.first().is_some_and(|first| first.ident == "__private")
        };
        self.default.as_ref().is_some_and(|given| !is_bare(&given.value))
    }

    pub(crate) fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut parsed = Self::default();
        for item in items(attrs, "pack_io", errors) {
            match item.key.as_str() {
                "since" => item.number(&mut parsed.since, 1, errors),
                "was" => parsed.was.extend(Was::parse(&item, errors)),
                "retired" => item.number(&mut parsed.retired, 1, errors),
                "deprecated" => item.number(&mut parsed.deprecated, 1, errors),
                "alias" => parsed.aliases.add(&item, errors),
                "default" if item.is_bare() => {
                    let path = syn::parse_quote!(__private::Default::default);
                    item.set(&mut parsed.default, path, errors);
                }
                "default" => item.code(&mut parsed.default, "function", ExprPath::parse, errors),
                "fill" => item.code(&mut parsed.fill, "function", ExprPath::parse, errors),
                "unknown" => item.flag(&mut parsed.unknown, errors),
                "fixed" => item.flag(&mut parsed.fixed, errors),
                "unsorted" => item.flag(&mut parsed.unsorted, errors),
                "whole" => item.flag(&mut parsed.whole, errors),
                "skip" => item.flag(&mut parsed.skip, errors),
                "with" => item.code(&mut parsed.with, "module", ExprPath::parse, errors),
                "schema" => item.code(&mut parsed.schema, "Type", Type::parse, errors),
                "ignore_serde" => item.flag(&mut parsed.ignore_serde, errors),
                "allow_mismatch" => item.flag(&mut parsed.allow_mismatch, errors),
                _ => item.misplaced(LEVEL.0, LEVEL.1, errors),
            }
        }
        parsed
    }
}
