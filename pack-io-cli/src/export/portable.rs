//! Changing the columns that Spark, pandas, Polars, DuckDB or pyarrow would refuse or misread.

use std::collections::HashSet;

use arrow_schema::{DataType, TimeUnit};
use serde_json::json;

use super::column::{Column, Role};

/// pyarrow adds columns of these names to each file that it reads.
const RESERVED: [&str; 4] =
    ["__batch_index", "__filename", "__fragment_index", "__last_in_fragment"];

/// What [`adapt`] has done.
#[derive(Default)]
pub struct Changes {
    /// The first column that was changed, and what a tool would have made of it.
    pub example: Option<String>,
    /// The columns of integers that may be null, in the words of pandas' metadata.
    nullable: Vec<serde_json::Value>,
}

/// Where a column is.
#[derive(Clone, Copy, Default)]
struct Site<'a> {
    path: &'a str,
    depth: usize,
    may_be_null: bool,
    in_key: bool,
}

/// Gives each column of `root` a type and a name that all of those tools read rightly.
pub fn adapt(root: &mut Column<'_>) -> Changes {
    let mut changes = Changes::default();
    changes.column(root, Site::default());
    changes
}

impl Changes {
    /// Returns the metadata that keeps pandas from turning integers into floats.
    pub fn pandas_metadata(&self) -> (String, String) {
        ("pandas".into(), json!({ "index_columns": [], "columns": self.nullable }).to_string())
    }

    fn note(&mut self, path: &str, problem: &str) {
        self.example.get_or_insert_with(|| format!("{problem}, as in the column `{path}`"));
    }

    fn column(&mut self, column: &mut Column<'_>, site: Site<'_>) {
        if column.children.is_empty() {
            return self.scalar(column, site);
        }
        if column.role == Role::Map && column.key().is_some_and(|key| key.data_type.is_floating()) {
            self.note(site.path, "Polars takes the keys 0.0 and -0.0 for one");
            column.role = Role::List;
        }
        let is_collection = column.is_collection();
        let hides_children = column.role == Role::Enum || column.replaces.is_some();
        let renamed = rename(&mut column.children, if site.depth == 0 { &RESERVED } else { &[] });
        for (child, old_name) in column.children.iter_mut().zip(renamed) {
            let name = old_name.as_ref().unwrap_or(&child.name);
            let path = if site.depth == 0 { name.clone() } else { format!("{}.{name}", site.path) };
            if old_name.is_some() {
                self.note(&path, "Spark or pyarrow mistakes one name for another");
            }
            // A collection that is null has no elements, but a struct has null in each field.
            let inherits_null = !is_collection && (site.may_be_null || hides_children);
            let site = Site {
                path: &path,
                depth: site.depth + 1,
                may_be_null: child.is_optional || inherits_null,
                in_key: child.is_key || site.in_key,
            };
            self.column(child, site);
        }
        column.retype();
    }

    fn scalar(&mut self, column: &mut Column<'_>, site: Site<'_>) {
        match &column.data_type {
            DataType::Timestamp(unit, zone) => {
                if *unit == TimeUnit::Nanosecond {
                    self.note(site.path, "Spark refuses nanoseconds");
                }
                // Text has every digit, so keys stay distinct.
                column.data_type = match site.in_key {
                    true => DataType::Utf8,
                    false => DataType::Timestamp(TimeUnit::Microsecond, zone.clone()),
                };
            }
            DataType::Time64(_) => {
                self.note(site.path, "Spark refuses a time of day");
                column.data_type = DataType::Utf8;
            }
            DataType::FixedSizeBinary(_) => {
                self.note(site.path, "Spark refuses a UUID");
                column.data_type = DataType::Utf8;
            }
            DataType::Int64 | DataType::UInt64 if site.may_be_null => {
                self.note(site.path, "pandas rounds large integers that may be null");
                // The metadata reaches only the table's own columns.
                if site.depth > 1 {
                    column.data_type = DataType::Decimal128(20, 0);
                }
            }
            _ => {}
        }
        if column.data_type.is_integer() && site.may_be_null && site.depth == 1 {
            let (name, dtype) = (&column.name, column.data_type.to_string());
            self.nullable.push(json!({
                "name": name,
                "field_name": name,
                "pandas_type": dtype.to_lowercase(),
                "numpy_type": dtype,
                "metadata": null,
            }));
        }
    }
}

/// Puts underscores before each name that is `reserved`, or differs from an earlier one only in case.
/// Returns the old name of each column that has a new one.
fn rename(columns: &mut [Column<'_>], reserved: &[&str]) -> Vec<Option<String>> {
    let own: HashSet<_> = columns.iter().map(|column| column.name.to_lowercase()).collect();
    let mut taken: HashSet<_> = reserved.iter().map(ToString::to_string).collect();
    let each = columns.iter_mut().map(|column| {
        let mut folded = column.name.to_lowercase();
        if taken.insert(folded.clone()) {
            return None;
        }
        let old = column.name.clone();
        while own.contains(&folded) || !taken.insert(folded.clone()) {
            folded.insert(0, '_');
            column.name.insert(0, '_');
        }
        Some(old)
    });
    each.collect()
}
