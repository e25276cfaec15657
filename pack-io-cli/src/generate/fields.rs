//! The fields of a struct or a variant: their properties, their slots, and the user's code that they need.

use std::collections::BTreeMap;

use pack_io::schema::__private::{Body, Field, Role, Variant, digest};

use super::module::Module;
use super::names::{Scope, is_inherited, key, property, quoted};
use super::types::{Named, Types, bodies};

pub fn path(owner: &str, variant: Option<&Variant>, field: &str) -> String {
    variant.map_or_else(
        || format!("{owner}.{field}"),
        |variant| format!("{owner}.{}.{field}", variant.name),
    )
}

/// Returns a string literal with a type's name and a digest of the names of its fields.
fn identity(named: &Named<'_>) -> String {
    let slots = bodies(named.definition).into_iter().flat_map(|(_, body)| &body.0);
    let names = Vec::from_iter(slots.map(|slot| &*slot.name)).join(" ");
    quoted(&format!("{} {:08x}", named.reference.name(), digest(names.as_bytes())))
}

/// One field, with a slot for each type that it has had.
struct Member<'s> {
    /// With their places in the body, oldest first.
    slots: Vec<(usize, &'s Field)>,
    present: &'s Field,
    property: String,
    /// Whether this version has retired or dropped it, so that only an older message has it.
    is_gone: bool,
    /// Its key in `Conversions`.
    conversions: String,
    /// An expression for its default, unless the user's code has to give that.
    default: Option<String>,
}

pub struct Fields<'s> {
    body: &'s Body,
    variant: Option<&'s Variant>,
    own: Option<u32>,
    /// By the places of their first slots.
    members: BTreeMap<usize, Member<'s>>,
    /// The property that has the `Unknown`.
    pub unknown: Option<String>,
    /// A string literal by which that `Unknown` knows its type, in any module.
    pub owner: String,
}

impl Member<'_> {
    fn call(&self, function: &str, argument: &str) -> String {
        format!("{}.{function}({argument})", property("conversions", &self.conversions))
    }

    fn default(&self) -> String {
        self.default.clone().unwrap_or_else(|| self.call("default", ""))
    }

    fn old_slots(&self) -> impl Iterator<Item = &Field> {
        self.slots[..self.slots.len() - 1].iter().map(|(_, slot)| *slot)
    }
}

impl<'s> Fields<'s> {
    pub fn new(
        types: &Types<'s>,
        owner: &Named<'s>,
        variant: Option<&'s Variant>,
        body: &'s Body,
    ) -> Self {
        let (own, mut taken) =
            (owner.definition.version(), Scope::of(body.0.iter().map(|slot| &*slot.name)));
        let mut name = |name: &str, may_be_absent: bool| {
            if may_be_absent && is_inherited(name) { taken.take(name) } else { name.into() }
        };
        let (unknown, mut members) = (body.unknown(), BTreeMap::new());
        for (at, first) in body.fields().filter(|(_, slot)| Some(*slot) != unknown) {
            let (slots, present) = (body.stages(at).collect(), body.present(at));
            let is_gone = present.has_ended(own);
            // A dot in a name must not make two keys the same.
            let escaped = |name: &str| name.replace('\\', "\\\\").replace('.', "\\.");
            let parts =
                [Some(&owner.exported), variant.map(|variant| &variant.name), Some(&first.name)];
            let conversions =
                Vec::from_iter(parts.into_iter().flatten().map(|part| escaped(part))).join(".");
            let default = types.default(&present.ty).filter(|_| !first.custom_default.0);
            members.insert(
                at,
                Member {
                    slots,
                    present,
                    property: name(&first.name, is_gone),
                    is_gone,
                    conversions,
                    default,
                },
            );
        }
        let unknown = unknown.map(|field| name(&field.name, true));
        let owner = unknown.as_ref().map(|_| identity(owner)).unwrap_or_default();
        Self { body, variant, own, members, unknown, owner }
    }

    pub fn properties(&self) -> impl Iterator<Item = &str> {
        self.members
            .values()
            .map(|member| &member.property)
            .chain(&self.unknown)
            .map(String::as_str)
    }

    /// Returns the properties as a type has them.
    pub fn declared(&self, types: &Types<'_>) -> Vec<String> {
        let declared = |member: &Member<'_>| {
            let (key, ty) = (key(&member.property), types.declared(&member.present.ty));
            if member.is_gone {
                format!("{key}?: {ty} | undefined")
            } else {
                format!("{key}: {ty}")
            }
        };
        let unknown =
            self.unknown.iter().map(|name| format!("{}?: PackIoUnknown | undefined", key(name)));
        self.members.values().map(declared).chain(unknown).collect()
    }

    /// Returns the oldest version that has this struct or variant.
    fn born(&self) -> u32 {
        self.variant.and_then(|variant| variant.since).unwrap_or(1)
    }

    /// Returns the functions that the user supplies, by their keys. `owner` is the type that has the fields.
    pub fn conversions(&self, types: &Types<'_>, owner: &str) -> Vec<(String, Vec<String>)> {
        let of = |member: &Member<'_>| {
            let (ty, mut functions) = (types.spelled(&member.present.ty), Vec::new());
            let is_written = member.present.is_live(self.own);
            let is_filled = member.is_gone && is_written && member.present.fill;
            let has_default = match member.is_gone {
                true => is_written && !is_filled,
                false => {
                    member.slots[0].1.first_version() > self.born()
                        || member.present.end().is_some()
                }
            };
            functions.extend(
                (has_default && member.default.is_none()).then(|| format!("default: () => {ty};")),
            );
            functions.extend(is_filled.then(|| format!("fill: (value: {owner}) => {ty};")));
            for slot in member.old_slots() {
                let (version, old) = (slot.first_version(), types.spelled(&slot.ty));
                functions.push(format!("fromVersion{version}: (old: {old}) => {ty};"));
                if slot.fill {
                    functions.push(format!("toVersion{version}: (value: {ty}) => {old};"));
                } else if slot.custom_default.0 || types.default(&slot.ty).is_none() {
                    functions.push(format!("defaultOfVersion{version}: () => {old};"));
                }
            }
            (!functions.is_empty()).then(|| (member.conversions.clone(), functions))
        };
        self.members.values().filter_map(of).collect()
    }

    /// Returns each slot that has bytes, with its place and its field.
    fn slots(&self) -> impl Iterator<Item = (usize, &'s Field, &Member<'s>)> {
        let slots = self.body.0.iter().enumerate();
        slots.filter_map(|(at, slot)| Some((at, slot, self.members.get(&slot.first_slot(at))?)))
    }

    fn step(&self, member: &Member<'_>) -> String {
        format!("at = {};", quoted(&path("", self.variant, &member.property)))
    }

    pub fn is_other(&self) -> bool {
        self.variant.is_some_and(|variant| variant.other)
    }

    /// Returns the number that an `Unknown` of this struct or variant has for its place.
    pub fn place(&self) -> i64 {
        self.variant.map_or(-1, |variant| if variant.other { -2 } else { variant.index.into() })
    }

    /// Returns statements that read the fields, and give `target` an object with them and with `tag`.
    pub fn read(
        &self,
        module: &mut Module<'_, '_>,
        target: &str,
        tag: Option<String>,
    ) -> Vec<String> {
        let (mut scope, mut lines, mut variables) =
            (Scope::of_variables(), Vec::new(), BTreeMap::new());
        let (mut values, mut entries, mut later) =
            (BTreeMap::new(), Vec::from_iter(tag), Vec::new());
        for (at, slot, member) in self.slots() {
            lines.push(self.step(member));
            let after = (slot.first_version() > self.born())
                .then(|| format!("version >= {}", slot.first_version()));
            let before = slot.deprecated.map(|gone| format!("version < {gone}"));
            let is_there = Some(Vec::from_iter(after.into_iter().chain(before)).join(" && "))
                .filter(|test| !test.is_empty());
            let absent = if member.is_gone { "undefined".into() } else { member.default() };
            let or = |value: String, absent: &str| {
                is_there
                    .as_ref()
                    .map_or_else(|| value.clone(), |test| format!("{test} ? {value} : {absent}"))
            };
            let value = match slot.role {
                Role::Plain => or(module.read(&slot.ty), &absent),
                Role::Stage { .. } => {
                    let variable =
                        scope.variable(&format!("{}_v{}", member.property, slot.first_version()));
                    lines.push(format!(
                        "const {variable} = {};",
                        or(format!("slotAt(r.at, {}, r)", module.read(&slot.ty)), "undefined")
                    ));
                    variables.insert(at, (variable, is_there.is_some()));
                    continue;
                }
                Role::Digest { of, .. } => {
                    let guard = is_there.map(|test| format!("if ({test}) ")).unwrap_or_default();
                    lines.push(format!("{guard}readDigest(r, {});", variables[&of].0));
                    if member.slots[member.slots.len() - 1].0 + 1 != at {
                        continue;
                    }
                    Self::current(member, &variables, &absent)
                }
            };
            let variable = scope.variable(&member.property);
            let ty = module.types.spelled(&member.present.ty)
                + if member.is_gone { " | undefined" } else { "" };
            let is_plain = slot.role == Role::Plain && !slot.may_be_absent();
            lines.push(match member.present.retired {
                Some(end) if slot.role == Role::Plain => format!(
                    "let {variable}: {ty} = {value};\nif (version >= {end}) {variable} = {absent};"
                ),
                Some(end) => {
                    format!("const {variable}: {ty} = version >= {end} ? {absent}\n: {value};")
                }
                None if is_plain => format!("const {variable} = {value};"),
                None => format!("const {variable}: {ty} = {value};"),
            });
            values.insert(member.slots[0].0, variable);
        }
        for (first, member) in &self.members {
            let (variable, key) = (&values[first], key(&member.property));
            match member.is_gone {
                true => later.push(format!(
                    "if ({variable} !== undefined) {} = {variable};",
                    property("value", &member.property)
                )),
                false => {
                    entries.push(if key == *variable { key } else { format!("{key}: {variable}") })
                }
            }
        }
        lines.push(match entries.is_empty() {
            true => format!("{target} = {{}};"),
            false => format!("{target} = {{ {} }};", entries.join(", ")),
        });
        lines.extend(later);
        if let Some((name, own)) = self.unknown.as_ref().zip(self.own) {
            let start = if self.is_other() { "start" } else { "r.at" };
            lines.push(format!(
                "if (version > {own}) {} = keepRest(r, {start}, version, {}, {own}, {});",
                property("value", name),
                self.owner,
                self.place()
            ));
        }
        lines
    }

    /// Returns an expression for a field with `was`: its oldest slot that was edited, or else its newest.
    fn current(
        member: &Member<'_>,
        variables: &BTreeMap<usize, (String, bool)>,
        absent: &str,
    ) -> String {
        let (first, may_be_absent) = &variables[&member.slots[0].0];
        let mut choices =
            Vec::from_iter(may_be_absent.then(|| format!("{first} === undefined ? {absent}")));
        for [(at, slot), (next, _)] in member.slots.array_windows() {
            let ((old, _), (next, may_be_absent)) = (&variables[at], &variables[next]);
            let is_last =
                if *may_be_absent { format!(" || {next} === undefined") } else { String::new() };
            let converted = member
                .call(&format!("fromVersion{}", slot.first_version()), &format!("{old}.value"));
            choices.push(format!("{old}.isEdited{is_last} ? {converted}"));
        }
        choices.push(format!("{}.value", variables[&member.slots[member.slots.len() - 1].0].0));
        choices.join("\n: ")
    }

    /// Returns statements that write the slots of this version. `kept` has the `Unknown`, if there is one.
    pub fn write(&self, module: &mut Module<'_, '_>) -> Vec<String> {
        let (mut scope, mut lines) = (Scope::of_variables(), Vec::new());
        let (mut digests, mut fills) = (BTreeMap::new(), BTreeMap::new());
        for (at, slot, member) in self.slots().filter(|(_, slot, _)| slot.is_live(self.own)) {
            let (first, name) = (member.slots[0].0, &member.property);
            lines.push(self.step(member));
            let stand_in = || {
                if member.present.fill { member.call("fill", "value") } else { member.default() }
            };
            let is_shared = member.is_gone && member.slots.len() > 1;
            if is_shared && at == first {
                fills.insert(first, scope.variable(name));
                lines.push(format!(
                    "const {}: {} = {};",
                    fills[&first],
                    module.types.spelled(&member.present.ty),
                    stand_in()
                ));
            }
            let value = if is_shared {
                fills[&first].clone()
            } else if member.is_gone {
                stand_in()
            } else {
                property("value", name)
            };
            lines.push(match slot.role {
                Role::Stage { next: Some(_), .. } => {
                    let old = match slot.fill {
                        true => member.call(&format!("toVersion{}", slot.first_version()), &value),
                        false => module
                            .types
                            .default(&slot.ty)
                            .filter(|_| !slot.custom_default.0)
                            .unwrap_or_else(|| {
                                member
                                    .call(&format!("defaultOfVersion{}", slot.first_version()), "")
                            }),
                    };
                    digests
                        .insert(at, scope.variable(&format!("{name}_v{}", slot.first_version())));
                    format!(
                        "const {} = writeSlot(w, () => {});",
                        digests[&at],
                        module.write(&slot.ty, &old)
                    )
                }
                Role::Digest { of, .. } => {
                    format!("writeFixedU32(w, {});", digests[&of])
                }
                // The message that is passed on may be of a version that has dropped this slot.
                _ => match slot.deprecated.filter(|_| self.unknown.is_some()) {
                    Some(gone) => format!(
                        "if (kept === undefined || kept.version < {gone}) {};",
                        module.write(&slot.ty, &value)
                    ),
                    None => format!("{};", module.write(&slot.ty, &value)),
                },
            });
        }
        lines
    }
}
