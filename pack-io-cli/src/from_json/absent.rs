//! Fields that the JSON leaves out.

use pack_io::SerialError;
use pack_io::schema::__private::{Column, Field, Node};
use serde_json::value::RawValue;

use super::Converter;
use super::syntax::{Json, Outcome, problem, required};
use crate::versions::default_len;

impl Converter<'_> {
    /// Writes the default of a `field` that `object` lacks, if the schema tells what that is.
    /// `present` is the slot of its present type.
    pub(super) fn absent<'j>(
        &mut self,
        field: &Field,
        present: &Field,
        object: Json<'j>,
    ) -> Outcome<'j, ()> {
        if field.since.is_none() && !matches!(present.ty, Node::Option(_)) {
            return Err(problem(object, "missing field"));
        }
        let len = default_len(field, present)
            .ok_or_else(|| problem(object, "missing field, whose default is not in the schema"))?;
        let max_memory = self.config.max_memory;
        if len > max_memory.saturating_sub(self.bytes.len()) {
            return Err(problem(object, SerialError::MemoryLimitExceeded { max_memory }));
        }
        self.bytes.resize(self.bytes.len() + len, 0);
        Ok(())
    }
}

/// Returns `member`, the part of `object` for `column`, or `null` for an `Option` that is left out.
pub(super) fn or_null<'j>(
    member: Option<Json<'j>>,
    object: Json<'j>,
    column: &Column,
) -> Outcome<'j, Json<'j>> {
    let null = matches!(column.ty, Node::Option(_)).then_some(RawValue::NULL);
    required(member.or(null), object, &column.name)
}
