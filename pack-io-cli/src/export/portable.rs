//! Changing the columns that Spark, pandas, Polars, DuckDB or pyarrow would misread, and on request
//! those that one of them would refuse.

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
    is_portable: bool,
    /// Why a tool refuses the file, by the first column that it would not read.
    pub refusal: Option<String>,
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

/// Gives each column of `root` a type that none of those tools misreads. If it `is_portable`, they all
/// read each type and name.
pub fn adapt(root: &mut Column<'_>, is_portable: bool) -> Changes {
    let mut changes = Changes { is_portable, ..Changes::default() };
    changes.column(root, Site::default());
    changes
}

impl Changes {
    /// Returns the metadata that keeps pandas from turning integers into floats.
    pub fn pandas_metadata(&self) -> (String, String) {
        ("pandas".into(), json!({ "index_columns": [], "columns": self.nullable }).to_string())
    }

    /// Returns whether to change a column that a tool would refuse. If not, it notes the `problem`.
    fn mends(&mut self, path: &str, problem: &str) -> bool {
        if !self.is_portable {
            self.refusal.get_or_insert_with(|| format!("{problem}, as in the column `{path}`"));
        }
        self.is_portable
    }

    fn column(&mut self, column: &mut Column<'_>, site: Site<'_>) {
        if column.children.is_empty() {
            return self.scalar(column, site);
        }
        // Polars takes the keys 0.0 and -0.0 for one.
        if column.role == Role::Map && column.key().is_some_and(|key| key.data_type.is_floating()) {
            column.role = Role::List;
        }
        let is_collection = column.is_collection();
        let hides_children = column.role == Role::Enum || column.replaces.is_some();
        let renamed = new_names(&column.children, if site.depth == 0 { &RESERVED } else { &[] });
        for (child, new_name) in column.children.iter_mut().zip(renamed) {
            let name = &child.name;
            let path = if site.depth == 0 { name.clone() } else { format!("{}.{name}", site.path) };
            if let Some(name) = new_name
                && self.mends(&path, "Spark or pyarrow mistakes one name for another")
            {
                child.name = name;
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
            DataType::Timestamp(unit, zone)
                if self.is_portable
                    || (*unit == TimeUnit::Nanosecond
                        && self.mends(site.path, "Spark refuses nanoseconds")) =>
            {
                // Text has every digit, so keys stay distinct.
                column.data_type = match site.in_key {
                    true => DataType::Utf8,
                    false => DataType::Timestamp(TimeUnit::Microsecond, zone.clone()),
                };
            }
            DataType::Time64(_) if self.mends(site.path, "Spark refuses a time of day") => {
                column.data_type = DataType::Utf8;
            }
            DataType::FixedSizeBinary(_) if self.mends(site.path, "Spark refuses a UUID") => {
                column.data_type = DataType::Utf8;
            }
            // pandas would round these to floats, and its metadata reaches only the table's own columns.
            DataType::Int64 | DataType::UInt64 if site.may_be_null && site.depth > 1 => {
                column.data_type = DataType::Decimal128(20, 0);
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

/// Returns a name with underscores in front for each column whose own is `reserved`, or differs from
/// an earlier one only in case.
fn new_names(columns: &[Column<'_>], reserved: &[&str]) -> Vec<Option<String>> {
    let own: HashSet<_> = columns.iter().map(|column| column.name.to_lowercase()).collect();
    let mut taken: HashSet<_> = reserved.iter().map(ToString::to_string).collect();
    let each = columns.iter().map(|column| {
        let mut folded = column.name.to_lowercase();
        if taken.insert(folded.clone()) {
            return None;
        }
        let mut name = column.name.clone();
        while own.contains(&folded) || !taken.insert(folded.clone()) {
            folded.insert(0, '_');
            name.insert(0, '_');
        }
        Some(name)
    });
    each.collect()
}
