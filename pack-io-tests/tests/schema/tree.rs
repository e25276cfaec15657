//! A message as a schema shows it, with no Rust type involved.

use std::fmt;
use std::ops::Range;

use pack_io::schema::__private::{Group, Leaf, Place, Visitor, Wire, walk};
use pack_io::schema::{Description, of};
use pack_io::{Config, Schema, SerialError, Serialize};

#[derive(Debug, Clone, PartialEq)]
pub enum Tree {
    Leaf(String),
    /// Parts, with their names if they have any.
    Parts(Vec<(String, Tree)>),
}

impl Tree {
    pub fn leaf(value: impl ToString) -> Self {
        Self::Leaf(value.to_string())
    }

    pub fn parts(&self) -> &[(String, Self)] {
        match self {
            Self::Leaf(_) => &[],
            Self::Parts(parts) => parts,
        }
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Self::Leaf(text) = self {
            return f.write_str(text);
        }
        let show = |(name, part): &(String, Self)| match &**name {
            "" => part.to_string(),
            name => format!("{name}:{part}"),
        };
        write!(f, "({})", self.parts().iter().map(show).collect::<Vec<_>>().join(" "))
    }
}

/// The open groups, each with its parts so far.
struct Builder(Vec<Vec<(String, Tree)>>);

impl Builder {
    fn fill(&mut self, tree: Tree) {
        self.0.last_mut().and_then(|parts| parts.last_mut()).expect("a place comes first").1 = tree;
    }
}

impl<'s> Visitor<'s> for Builder {
    fn open(&mut self, _: Group) {
        self.0.push(Vec::new());
    }

    fn place(&mut self, place: Place<'s>) {
        let name = if let Place::Field(name) = place { name } else { "" };
        self.0.last_mut().unwrap().push((name.into(), Tree::leaf("unfilled")));
    }

    fn close(&mut self, _: Group) {
        let parts = self.0.pop().unwrap();
        self.fill(Tree::Parts(parts));
    }

    fn leaf(&mut self, leaf: Leaf<'_>, _: Range<usize>) {
        self.fill(match leaf {
            Leaf::Nothing => Tree::leaf("-"),
            Leaf::Bool(value) => Tree::leaf(value),
            Leaf::Unsigned(value) => Tree::leaf(value),
            Leaf::Signed(value) => Tree::leaf(value),
            Leaf::F32(value) => Tree::leaf(value),
            Leaf::F64(value) => Tree::leaf(value),
            Leaf::Char(value) => Tree::leaf(value),
            Leaf::Text(text) => Tree::Leaf(format!("'{text}'")),
            Leaf::Name(name) => Tree::leaf(name),
        });
    }
}

pub fn read(description: &Description, bytes: &[u8], wire: Wire) -> Result<Tree, SerialError> {
    let mut builder = Builder(vec![vec![(String::new(), Tree::leaf("unfilled"))]]);
    walk(description, bytes, wire, Config::new(), &mut builder).map_err(|stopped| stopped.error)?;
    Ok(builder.0.remove(0).remove(0).1)
}

/// Checks what the schema of `T` makes of the bytes of `value`, in each format.
#[track_caller]
pub fn shows_each<T: Schema + Serialize>(value: T, native: &str, postcard: &str) {
    let description = of::<T>();
    assert_eq!(Description::from_json(&description.to_json()).as_ref(), Ok(&description));
    for (wire, bytes, expected) in [
        (Wire::Native, pack_io::encode(&value), native),
        (Wire::Postcard, pack_io::postcard::to_vec(&value), postcard),
    ] {
        let shown = read(&description, &bytes.unwrap(), wire).map(|tree| tree.to_string());
        assert_eq!(shown.as_deref(), Ok(expected), "{wire:?}");
    }
}

#[track_caller]
pub fn shows<T: Schema + Serialize>(value: T, expected: &str) {
    shows_each(value, expected, expected);
}
