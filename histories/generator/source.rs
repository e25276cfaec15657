//! Writing histories as Rust. Release `r` of the history with seed `s` is the module `h{s}::r{r}`.

use crate::history::{Field, History, Key, Kind, Leaf, Type};

/// Returns the modules, and a function `all` that lists them.
pub fn of(histories: &[History]) -> String {
    let list = joined(histories, |History { seed, releases, has_json, has_batch }| {
        let keeps = releases[0].types.iter().all(|ty| ty.keeps);
        let releases = joined(releases.iter().enumerate(), |(at, release)| {
            let (root, changes) = (format!("h{seed}::r{at}::T0"), &release.changes);
            let json =
                if *has_json { format!("Some(through_json::<{root}>)") } else { "None".into() };
            let moves = joined(release.types.iter().enumerate(), |(at, ty)| {
                joined(moves(&ty.variants[0].fields), |[old, next, last]| {
                    format!(
                        "(\"T{at}\", {:?}, {:?}, {:?}, {}), ",
                        old.name, next.name, last.name, next.since
                    )
                })
            });
            let batches =
                if *has_batch { format!("Some(Batches::of::<{root}>())") } else { "None".into() };
            format!(
                "Release {{ new: new::<{root}>, through_json: {json}, batches: {batches}, moves: &[{moves}], changes: &{changes:?} }},\n"
            )
        });
        format!("History {{ seed: {seed}, keeps: {keeps}, releases: vec![\n{releases}] }},\n")
    });
    let modules = joined(histories, module);
    format!(
        "use pack_io_histories::prelude::*;\n{modules}pub fn all() -> Vec<History> {{ vec![\n{list}] }}\n"
    )
}

fn joined<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect()
}

fn module(history: &History) -> String {
    let releases = joined(history.releases.iter().enumerate(), |(release, now)| {
        let before = release.checked_sub(1).map(|at| &history.releases[at].types[..]);
        let types = joined(now.types.iter().enumerate(), |(at, ty)| match before {
            Some(before) if is_same(before, &now.types, at) => {
                format!("pub use super::r{}::T{at};\n", release - 1)
            }
            _ => declaration(&format!("T{at}"), ty, history),
        });
        format!("pub mod r{release} {{\nuse pack_io_histories::prelude::*;\n{types}}}\n")
    });
    format!("mod h{} {{\n{releases}}}\n", history.seed)
}

/// Whether neither the type at `at` nor any in it has changed.
fn is_same(before: &[Type], now: &[Type], at: usize) -> bool {
    let fields = now[at].variants.iter().flat_map(|variant| &variant.fields);
    before[at] == now[at]
        && fields.flat_map(|field| field.kind.types()).all(|at| is_same(before, now, at))
}

fn declaration(name: &str, ty: &Type, history: &History) -> String {
    let derives = [
        (history.has_batch, ", pack_io::Batch"),
        (history.has_json, ", serde::Serialize, serde::Deserialize"),
        (ty.is_key, ", Clone, PartialEq, Eq, PartialOrd, Ord"),
        (!ty.is_enum, ", Default"),
    ];
    let derives: String =
        derives.into_iter().filter_map(|(has, text)| has.then_some(text)).collect();
    let has_upgrade = ty.variants[0].fields.iter().any(|field| field.has_fill);
    let upgrade = if has_upgrade { r#", upgrade = "Self::upgrade""# } else { "" };
    let rest = if ty.is_enum { enumeration(name, ty) } else { structure(name, ty, has_upgrade) };
    format!(
        "#[derive(Serialize, Deserialize, Schema{derives})]\n#[pack_io(version = {}{upgrade})]\n{rest}",
        ty.version
    )
}

fn structure(name: &str, ty: &Type, has_upgrade: bool) -> String {
    let fields = &ty.variants[0].fields;
    let (body, parts) = (body(ty, fields, 1), parts(fields, "&mut self."));
    let functions = if has_upgrade { functions(ty, fields) } else { String::new() };
    format!(
        "pub struct {name} {body}\nimpl {name} {{\n{functions}}}\n\
         impl Part for {name} {{ fn open(&mut self) -> Open<'_> {{ Open::Record({parts}) }} }}\n"
    )
}

/// Returns each field that has a `fill`, with the first and the last that have replaced it.
fn moves(fields: &[Field]) -> impl Iterator<Item = [&Field; 3]> {
    fields.iter().enumerate().filter(|(_, old)| old.has_fill).map(|(at, old)| {
        let heirs: Vec<_> =
            fields[at + 1..].iter().filter(|new| new.number == old.number).collect();
        [old, heirs[0], heirs[heirs.len() - 1]]
    })
}

/// Returns `upgrade`, and the `fill` of each field that another has replaced.
fn functions(ty: &Type, fields: &[Field]) -> String {
    let (mut steps, mut fills) = (Vec::new(), String::new());
    for [old, next, Field { name: last, .. }] in moves(fields) {
        let name = &old.name;
        let test =
            if ty.upgrades_always { "true".into() } else { format!("from < {}", next.since) };
        if old.is_upgraded {
            steps.push(format!("if {test} {{ self.{} = upgraded(&self.{name})?; }}\n", next.name));
        }
        fills +=
            &format!("fn fill_{name}(&self) -> {} {{ converted(&self.{last}) }}\n", kind(old.kind));
    }
    format!(
        "fn upgrade(&mut self, from: u32) -> pack_io::Result<()> {{\n{}Ok(())\n}}\n{fills}",
        steps.concat()
    )
}

fn enumeration(name: &str, ty: &Type) -> String {
    let variants = || ty.variants.iter().enumerate();
    let (other, rest) = if ty.keeps { ("Other(Unknown)", "rest") } else { ("Other", "") };
    let declared = joined(variants(), |(at, variant)| {
        format!(
            "{}V{at} {},\n",
            attribute(since(variant.since, 1)),
            body(ty, &variant.fields, variant.since)
        )
    });
    let opened = joined(variants(), |(at, variant)| {
        let names = joined(&variant.fields, |field| format!("{}, ", field.name));
        let (parts, rest) =
            (parts(&variant.fields, ""), if ty.keeps { "Some(rest)" } else { "None" });
        let pattern = if ty.keeps { names + "rest" } else { names };
        format!(
            "Self::V{at} {{ {pattern} }} => Some(Chosen {{ number: {at}, fields: {parts}, rest: {rest} }}),\n"
        )
    });
    let made = joined(variants(), |(at, variant)| {
        let fields =
            joined(&variant.fields, |field| format!("{}: Default::default(), ", field.name));
        format!("{at} => Self::V{at} {{ {fields}{rest} }},\n")
    });
    format!(
        "pub enum {name} {{\n#[pack_io(other)] {other},\n{declared}}}\n\
         impl Default for {name} {{ fn default() -> Self {{ Self::new(0, Unknown::default()) }} }}\n\
         impl Part for {name} {{ fn open(&mut self) -> Open<'_> {{ Open::Choice(self) }} }}\n\
         impl Variants for {name} {{\nconst COUNT: u32 = {};\n\
         fn new(number: u32, rest: Unknown) -> Self {{ match number {{\n{made}_ => unreachable!() }} }}\n\
         fn chosen(&mut self) -> Option<Chosen<'_>> {{ match self {{\n{opened}_ => None }} }}\n}}\n",
        ty.variants.len()
    )
}

/// Returns an expression for the fields that the program uses, by their numbers.
fn parts(fields: &[Field], prefix: &str) -> String {
    let live = fields.iter().filter(|field| field.retired.is_none());
    format!(
        "vec![{}]",
        joined(live, |field| format!("({}, {prefix}{} as _), ", field.number, field.name))
    )
}

fn body(ty: &Type, fields: &[Field], born: u32) -> String {
    let fields = joined(fields, |field| {
        let mut keys = since(field.since, born);
        keys.extend(field.aliases.iter().map(|old| format!(r#"alias = "{old}""#)));
        keys.extend(field.was.iter().map(|(old, until)| was(*old, *until, field.kind)));
        keys.extend(field.retired.map(|version| format!("retired = {version}")));
        keys.extend(field.has_fill.then(|| format!(r#"fill = "Self::fill_{}""#, field.name)));
        format!("    {}{}: {},\n", attribute(keys), field.name, kind(field.kind))
    });
    let rest = if ty.keeps { "    #[pack_io(unknown)] rest: Unknown,\n" } else { "" };
    format!("{{\n{fields}{rest}}}")
}

fn since(version: u32, born: u32) -> Vec<String> {
    Vec::from_iter((version > born).then(|| format!("since = {version}")))
}

fn attribute(keys: Vec<String>) -> String {
    if keys.is_empty() { String::new() } else { format!("#[pack_io({})] ", keys.join(", ")) }
}

fn was(old: Leaf, until: u32, now: Kind) -> String {
    let with = match now {
        Kind::Leaf(new) if old.is_wide_integer() && new.is_wide_integer() => "",
        Kind::Leaf(new) if !old.is_optional && new == (Leaf { is_optional: true, ..old }) => {
            r#", with = "pack_io::optional""#
        }
        _ => r#", with = "by_number""#,
    };
    format!(r#"was(type = "{}", until = {until}{with})"#, kind(Kind::Leaf(old)))
}

fn kind(kind: Kind) -> String {
    match kind {
        Kind::Leaf(Leaf { name, is_optional: false }) => name.into(),
        Kind::Leaf(Leaf { name, .. }) => format!("Option<{name}>"),
        Kind::Nested(of) => format!("T{of}"),
        Kind::List(of) => format!("Vec<T{of}>"),
        Kind::Map(Key::Byte, value) => format!("BTreeMap<u8, T{value}>"),
        Kind::Map(Key::Type(key), value) => format!("BTreeMap<T{key}, T{value}>"),
    }
}
