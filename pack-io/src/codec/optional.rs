//! The conversions for a field that has become an `Option`.
//!
//! ```
//! use pack_io::{Deserialize, Serialize};
//!
//! #[derive(Serialize, Deserialize)]
//! #[pack_io(version = 2)]
//! struct Account {
//!     #[pack_io(was(type = "u32", until = 2, with = "pack_io::optional"))]
//!     limit: Option<u32>,
//! }
//!
//! let from_version_1 = [1, 1, 5];
//! assert_eq!(pack_io::decode::<Account>(&from_version_1).map(|read| read.limit), Ok(Some(5)));
//! ```

use crate::Result;

/// Returns `Some(old)`.
///
/// # Errors
/// Never.
#[inline]
pub fn upgrade<T>(old: T) -> Result<Option<T>> {
    Ok(Some(old))
}

/// Returns what older programs see: the value, or its type's default for `None`.
///
/// # Errors
/// Never.
#[inline]
pub fn downgrade<T: Clone + Default>(new: &Option<T>) -> Result<T> {
    Ok(new.clone().unwrap_or_default())
}
