//! Telling whether the type that writes an [`Unknown`](crate::Unknown) is the one that read it.

use crate::base::digest;

/// The type that kept bytes belong to.
#[derive(Debug, Clone, Copy)]
pub enum Owner {
    /// A type of this program, with a hash of the names of its fields.
    Type {
        /// Its full name, with its module and its arguments.
        name: &'static str,
        /// It only serves to tell a view's owned twin.
        fields: u32,
    },
    /// The bytes have come through JSON, which has the digest of the type or nothing.
    Stored(Option<u32>),
}

impl Owner {
    /// Returns the owner that stands for `T`.
    #[inline(always)]
    pub fn of<T: ?Sized>(fields: u32) -> Self {
        Self::Type { name: core::any::type_name::<T>(), fields }
    }

    /// Returns whether the type `writer` may write what this one has read.
    pub(crate) fn allows(self, writer: Self) -> bool {
        match (self, writer) {
            (Self::Type { name, fields }, Self::Type { name: other, fields: other_fields }) => {
                name == other || (fields == other_fields && paths(name).eq(paths(other)))
            }
            _ => self.digest().is_none_or(|digest| Some(digest) == writer.digest()),
        }
    }

    /// Returns the digest of the type's name without modules, which holds from one program to another.
    pub(crate) fn digest(self) -> Option<u32> {
        let name = match self {
            Self::Type { name, .. } => name,
            Self::Stored(digest) => return digest,
        };
        let mut digest = digest::Digest::default();
        for path in paths(name) {
            digest.update(path.rsplit(':').next().unwrap_or(path).as_bytes());
            digest.update(b" ");
        }
        Some(digest.finish())
    }
}

/// Returns the paths in a type's name. A type that borrows has that of its owned twin, so
/// `shop::OrderView<'_, &str>` gives `shop::Order` and the path of `String`.
fn paths(name: &str) -> impl Iterator<Item = &str> {
    let is_in_path = |letter: char| letter.is_alphanumeric() || "_:'".contains(letter);
    let mut rest = name;
    let all = core::iter::from_fn(move || {
        rest = &rest[rest.find(|letter| letter == '[' || is_in_path(letter))?..];
        if let Some(element) = rest.strip_prefix('[') {
            rest = element;
            return Some("alloc::vec::Vec");
        }
        let path;
        (path, rest) = rest.split_at(rest.find(|letter| !is_in_path(letter)).unwrap_or(rest.len()));
        if path == "str" {
            return Some("alloc::string::String");
        }
        let twin = path.strip_suffix("View").or(path.strip_suffix("Ref"));
        Some(twin.filter(|_| rest.starts_with("<'")).unwrap_or(path))
    });
    all.filter(|path| !path.starts_with('\''))
}
