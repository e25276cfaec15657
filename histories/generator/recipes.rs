//! Making up a history from the manual's recipes, and now and then from a mistake.

use fastrand::Rng;

use crate::history::{Field, History, Key, Kind, Leaf, Release, Type, Variant};

/// Applies itself to a type whose version has been raised, or returns `None` if it does not fit.
type Recipe = fn(&mut Author, &mut Type) -> Option<()>;

/// Each with its name, and how often it is tried.
const RECIPES: [(&str, usize, Recipe); 11] = [
    ("add a field", 10, Author::add_field),
    ("change a field's type", 14, Author::change_type),
    ("make a field optional", 6, Author::make_optional),
    ("rename a field", 3, Author::rename),
    ("add a variant", 14, Author::add_variant),
    ("widen an integer", 1, Author::widen),
    ("remove a field", 1, Author::remove),
    ("replace a field", 4, |author, ty| author.replace(ty, true)),
    ("mistake: upgrade forgets a field", 1, |author, ty| author.replace(ty, false)),
    ("mistake: upgrade runs again", 6, Author::upgrade_always),
    ("mistake: a key gains a field", 2, Author::extend_key),
];

struct Author {
    rng: Rng,
    fields: u32,
}

pub fn history(seed: u64) -> History {
    let mut author = Author { rng: Rng::with_seed(seed), fields: 0 };
    let mut releases = vec![Release { types: author.first_types(), changes: Vec::new() }];
    for _ in 1..author.rng.usize(4..=6) {
        releases.push(author.next(&releases[releases.len() - 1]));
    }
    // JSON has no maps with such keys.
    let has_json = seed.is_multiple_of(3) && releases[0].types.iter().all(|ty| !ty.is_key);
    History { seed, releases, has_json, has_batch: seed % 5 == 1 }
}

impl Author {
    fn leaf(&mut self) -> Leaf {
        Leaf { name: Leaf::NAMES[self.rng.usize(..Leaf::NAMES.len())], is_optional: false }
    }

    /// Returns a type that can hold all that `old` can.
    fn other_leaf(&mut self, old: Leaf) -> Leaf {
        loop {
            let leaf = self.leaf();
            if leaf != old && leaf.name != "u8" {
                return leaf;
            }
        }
    }

    fn field(&mut self, kind: Kind, since: u32) -> Field {
        self.fields += 1;
        Field::new(self.fields, kind, since)
    }

    fn leaf_field(&mut self, since: u32) -> Field {
        let leaf = self.leaf();
        self.field(Kind::Leaf(leaf), since)
    }

    fn variant(&mut self, is_key: bool, since: u32) -> Variant {
        let count = if is_key { 0 } else { self.rng.usize(1..=2) };
        Variant { since, fields: (0..count).map(|_| self.leaf_field(since)).collect() }
    }

    fn new_type(&mut self, is_enum: bool, is_key: bool) -> Type {
        let variants = (0..=usize::from(is_enum)).map(|_| self.variant(is_key, 1)).collect();
        let keeps = self.rng.u8(..30) > 0;
        Type { version: 1, is_enum, is_key, keeps, upgrades_always: false, variants }
    }

    fn first_types(&mut self) -> Vec<Type> {
        let mut types = vec![self.new_type(false, false)];
        let depth = if self.rng.u8(..4) == 0 { 2 } else { 1 };
        for at in 1..=depth {
            let kind = match self.rng.u8(..7) {
                0 => Kind::Nested(at),
                1 | 2 => Kind::List(at),
                3 | 4 => Kind::Map(Key::Byte, at),
                _ => Kind::Map(Key::Type(depth + 1), at),
            };
            let (field, fields) = (self.field(kind, 1), &mut types[at - 1].variants[0].fields);
            fields.insert(self.rng.usize(..=fields.len()), field);
            let is_enum = self.rng.bool();
            types.push(self.new_type(is_enum, false));
        }
        let fields = types.iter().flat_map(|ty| &ty.variants[0].fields);
        if fields.into_iter().any(|field| matches!(field.kind, Kind::Map(Key::Type(_), _))) {
            types.push(self.new_type(true, true));
        }
        types
    }

    fn next(&mut self, last: &Release) -> Release {
        let mut next = Release { types: last.types.clone(), changes: Vec::new() };
        let choices: Vec<_> = RECIPES.iter().flat_map(|each| vec![each; each.1]).collect();
        let count = self.rng.usize(1..=2);
        while next.changes.len() < count {
            let at = self.rng.usize(..next.types.len());
            let mut ty = Type { version: last.types[at].version + 1, ..next.types[at].clone() };
            let (name, _, recipe) = choices[self.rng.usize(..choices.len())];
            if recipe(self, &mut ty).is_some() {
                next.types[at] = ty;
                next.changes.push(name);
            }
        }
        next
    }

    /// Returns a field that holds a number, and that this version has not touched.
    fn settled<'t>(&mut self, ty: &'t mut Type) -> Option<(&'t mut Field, Leaf)> {
        let (version, at) = (ty.version, self.rng.usize(..ty.variants.len()));
        let fields = &mut ty.variants[at].fields;
        let at = self.rng.choice(0..fields.len())?;
        let field = &mut fields[at];
        let Kind::Leaf(leaf) = field.kind else { return None };
        let changed = field.was.last().map_or(field.since, |(_, until)| *until);
        (changed < version && field.retired.is_none()).then_some((field, leaf))
    }

    fn add_field(&mut self, ty: &mut Type) -> Option<()> {
        (!ty.is_key).then(|| self.append(ty))
    }

    fn extend_key(&mut self, ty: &mut Type) -> Option<()> {
        ty.is_key.then(|| self.append(ty))
    }

    fn append(&mut self, ty: &mut Type) {
        // A key must be able to be compared.
        let leaf = if ty.is_key { Leaf { name: "u16", is_optional: false } } else { self.leaf() };
        let (field, at) =
            (self.field(Kind::Leaf(leaf), ty.version), self.rng.usize(..ty.variants.len()));
        ty.variants[at].fields.push(field);
    }

    fn add_variant(&mut self, ty: &mut Type) -> Option<()> {
        ty.is_enum.then(|| ty.variants.push(self.variant(ty.is_key, ty.version)))
    }

    /// No other type tells `None` from `Some(0)`, so an optional field stays one.
    fn change_type(&mut self, ty: &mut Type) -> Option<()> {
        let (version, is_key) = (ty.version, ty.is_key);
        let (field, old) = self.settled(ty).filter(|(_, old)| !is_key && !old.is_optional)?;
        field.was.push((old, version));
        field.kind = Kind::Leaf(self.other_leaf(old));
        Some(())
    }

    fn make_optional(&mut self, ty: &mut Type) -> Option<()> {
        let version = ty.version;
        let (field, old) = self.settled(ty).filter(|(_, old)| !old.is_optional)?;
        field.was.push((old, version));
        field.kind = Kind::Leaf(Leaf { is_optional: true, ..old });
        Some(())
    }

    fn rename(&mut self, ty: &mut Type) -> Option<()> {
        let (field, _) = self.settled(ty)?;
        field.aliases.push(field.name.clone());
        field.name.push('r');
        Some(())
    }

    fn widen(&mut self, ty: &mut Type) -> Option<()> {
        let (field, old) = self.settled(ty).filter(|(_, old)| old.name == "u16")?;
        field.kind = Kind::Leaf(Leaf { name: "u32", ..old });
        Some(())
    }

    fn remove(&mut self, ty: &mut Type) -> Option<()> {
        let version = ty.version;
        let is_free = !ty.is_key && ty.variants[0].fields.iter().all(|field| !field.has_fill);
        self.settled(ty).filter(|_| is_free).map(|(field, _)| field.retired = Some(version))
    }

    /// Retires a field with `fill`, and adds one that takes its name.
    fn replace(&mut self, ty: &mut Type, is_upgraded: bool) -> Option<()> {
        let (version, is_enum) = (ty.version, ty.is_enum);
        let (old, leaf) = self.settled(ty).filter(|(_, old)| !is_enum && !old.is_optional)?;
        let kind = Kind::Leaf(self.other_leaf(leaf));
        let new = Field { name: old.name.clone(), ..Field::new(old.number, kind, version) };
        old.name = format!("old{version}_{}", old.name);
        (old.retired, old.has_fill, old.is_upgraded) = (Some(version), true, is_upgraded);
        ty.variants[0].fields.push(new);
        Some(())
    }

    fn upgrade_always(&mut self, ty: &mut Type) -> Option<()> {
        let is_past = |field: &Field| field.is_upgraded && field.retired < Some(ty.version);
        let can = !ty.upgrades_always && ty.variants[0].fields.iter().any(is_past);
        can.then(|| ty.upgrades_always = true)
    }
}
