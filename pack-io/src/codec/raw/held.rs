//! The part of a shape from which a reader's stack is estimated. Memory safety does not rest on it.

/// The values that a type's reader has on the stack beside its result.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Held {
    /// The memory of the fields of a struct or of all variants, as far as that is known.
    pub(crate) fields: usize,
    /// The memory of one element, if the type is an array.
    pub(crate) element: Option<usize>,
    /// The memory of all the types of the fields that have `was`.
    pub(crate) changed: usize,
    /// The memory of the fields that have `retired`.
    pub(crate) retired: usize,
    /// How many more copies of the whole value a debug build makes than of a plain struct.
    pub(crate) copies: usize,
}

impl Held {
    pub(super) const NOTHING: Self =
        Self { fields: 0, element: None, changed: 0, retired: 0, copies: 0 };

    /// Adds the `fields` and the history of a field or a variant.
    pub(super) const fn and(self, fields: usize, other: Self) -> Self {
        Self {
            fields: self.fields.saturating_add(fields),
            changed: self.changed.saturating_add(other.changed),
            retired: self.retired.saturating_add(other.retired),
            ..self
        }
    }
}
