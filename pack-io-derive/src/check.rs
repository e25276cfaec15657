//! The rules that span several attributes, one function each.

use quote::ToTokens;
use syn::Member;

use crate::attr::{FieldAttrs, Given, Named, number};
use crate::errors::Errors;
use crate::model::{Body, Container, Data, Field, Variant, member_name};

pub(crate) fn all(container: &Container<'_>, errors: &mut Errors) {
    let version = container.version();
    needs_version(&container.attrs.upgrade, version, errors);
    needs_version(&container.attrs.previous, version, errors);
    needs_version(&container.attrs.partial, version, errors);
    upgrade_has_work(container, errors);
    conversions_stand_alone(container, errors);
    for field in container.fields() {
        is_within_version(&field.attrs.since, version, errors);
        is_within_version(&field.attrs.retired, version, errors);
        needs_version(&field.attrs.deprecated, version, errors);
        needs_version(&field.attrs.unknown, version, errors);
        unknown_stands_alone(field, errors);
        partial_keeps_nothing(container, field, errors);
        fill_goes_with_retired(field, version, errors);
        skip_stands_alone(field, errors);
        one_way_to_write(field, errors);
        default_is_used(field, errors);
        schema_goes_with_a_module(field, errors);
        life_runs_forward(field, errors);
        was_keeps_its_slots(field, errors);
        was_does_not_double(container, field, errors);
    }
    match &container.data {
        Data::Struct(body) => {
            new_fields_come_last(body, 1, errors);
            types_run_forward(body, 1, version, errors);
            unknown_comes_once(body, errors);
            aliases_mean_one_thing(&body.names(), errors);
        }
        Data::Enum(variants) => {
            for variant in variants {
                is_within_version(&variant.attrs.since, version, errors);
                needs_version(&variant.attrs.other, version, errors);
                new_fields_come_last(&variant.body, variant.since(), errors);
                types_run_forward(&variant.body, variant.since(), version, errors);
                unknown_comes_once(&variant.body, errors);
                was_is_not_left_to_serde(&variant.body, errors);
                aliases_mean_one_thing(&variant.body.names(), errors);
            }
            aliases_mean_one_thing(
                &variants.iter().map(Variant::named).collect::<Vec<_>>(),
                errors,
            );
            indexes_are_distinct(variants, errors);
            new_variants_shift_nothing(variants, errors);
            other_is_one_variant(variants, errors);
        }
    }
}

fn needs_version<T>(given: &Option<Given<T>>, version: Option<u32>, errors: &mut Errors) {
    if let (Some(given), None) = (given, version) {
        errors.at(given, "this needs a versioned type; add `#[pack_io(version = N)]` to the type");
    }
}

fn is_within_version(change: &Option<Given<u32>>, version: Option<u32>, errors: &mut Errors) {
    needs_version(change, version, errors);
    if let (Some(change), Some(version)) = (change, version)
        && change.value > version
    {
        let new = change.value;
        errors.at(
            change,
            format!("the type is only at version {version}; raise it to `version = {new}`"),
        );
    }
}

fn upgrade_has_work(container: &Container<'_>, errors: &mut Errors) {
    if let (Some(upgrade), Some(1)) = (&container.attrs.upgrade, container.version()) {
        errors
            .at(upgrade, "no message is older than version 1, so this never runs; raise `version`");
    }
}

fn conversions_stand_alone(container: &Container<'_>, errors: &mut Errors) {
    let attrs = &container.attrs;
    if let (Some(_), Some(try_from)) = (&attrs.from, &attrs.try_from) {
        errors.at(try_from, "a type is read by way of one other; remove `from` or `try_from`");
    }
    if let Some(version) = &attrs.version
        && attrs.source().or(attrs.target()).is_some()
    {
        errors
            .at(version, "a converted type has the other type's bytes; put `version` on that one");
    }
}

fn unknown_stands_alone(field: &Field<'_>, errors: &mut Errors) {
    let FieldAttrs { since, retired, deprecated, skip, with, .. } = &field.attrs;
    let others: [&dyn ToTokens; 5] = [since, retired, deprecated, skip, with];
    for other in others.map(ToTokens::to_token_stream) {
        if field.is_unknown && !other.is_empty() {
            errors
                .at(other, "a field that keeps unknown bytes has no slot of its own; remove this");
        }
    }
}

fn partial_keeps_nothing(container: &Container<'_>, field: &Field<'_>, errors: &mut Errors) {
    if let (Some(_), Some(unknown)) = (&container.attrs.partial, &field.attrs.unknown) {
        errors.at(unknown, "a `partial` type never writes a message back; remove this field");
    }
}

fn aliases_mean_one_thing(all: &[Named<'_>], errors: &mut Errors) {
    for each in all {
        for alias in &each.aliases.own {
            let (name, Some(rival)) = (&alias.value, each.rival(&alias.value, all)) else {
                continue;
            };
            let message = match &rival.name {
                own if *own == each.name => "this is its present name; give the old one".into(),
                other if other == name => format!(
                    "`{name}` is still here, and is no newer than this one, so the name would \
                     mean both; remove this alias, or rename `{name}`"
                ),
                other => format!("`{other}` has the alias `{name}` too; remove one"),
            };
            errors.at(alias, message);
        }
    }
}

fn unknown_comes_once(body: &Body<'_>, errors: &mut Errors) {
    for second in body.fields.iter().filter_map(|field| field.attrs.unknown.as_ref()).skip(1) {
        errors.at(second, "one field keeps all the unknown bytes; remove this one");
    }
}

fn fill_goes_with_retired(field: &Field<'_>, version: Option<u32>, errors: &mut Errors) {
    let Some(fill) = &field.attrs.fill else { return };
    if field.attrs.retired.is_none() {
        errors.at(fill, "this fills the slot of a retired field; add `retired = N`, or remove it");
    } else if !field.is_written(version) {
        errors.at(fill, "this field no longer has a slot to fill; remove `fill`");
    }
}

fn skip_stands_alone(field: &Field<'_>, errors: &mut Errors) {
    let attrs = &field.attrs;
    let versions = [&attrs.since, &attrs.retired, &attrs.deprecated].map(ToTokens::to_token_stream);
    let aliases = attrs.aliases.own.iter().map(ToTokens::to_token_stream);
    for other in versions.into_iter().chain([attrs.with.to_token_stream()]).chain(aliases) {
        if field.is_skipped() && !other.is_empty() {
            errors.at(other, "a `skip` field is never written; remove this or `skip`");
        }
    }
}

fn one_way_to_write(field: &Field<'_>, errors: &mut Errors) {
    let FieldAttrs { fixed, unsorted, with, .. } = &field.attrs;
    for way in [fixed, unsorted].into_iter().flatten() {
        if !field.has_slot() {
            errors.at(way, "this field is not written as a value; remove this");
        } else if with.is_some() {
            errors.at(way, "the `with` module decides the bytes; remove this or `with`");
        }
    }
    if let (Some(_), Some(unsorted)) = (fixed, unsorted) {
        errors.at(unsorted, "`fixed` is for integers and `unsorted` for maps and sets; remove one");
    }
}

fn default_is_used(field: &Field<'_>, errors: &mut Errors) {
    if let Some(default) = &field.attrs.default
        && !field.may_default()
    {
        errors.at(
            default,
            "this field is in every message, so its default is never used; \
             add `since = N` if older messages lack it, or remove `default`",
        );
    }
}

fn schema_goes_with_a_module(field: &Field<'_>, errors: &mut Errors) {
    let modules = (&field.attrs.with, &field.attrs.writing.with, &field.attrs.reading.with);
    if let (Some(schema), (None, None, None)) = (&field.attrs.schema, modules) {
        errors.at(
            schema,
            "this says what a `with` module writes; add `with = \"module\"`, or remove it",
        );
    }
}

fn life_runs_forward(field: &Field<'_>, errors: &mut Errors) {
    let mut last = field.since();
    for change in [&field.attrs.retired, &field.attrs.deprecated].into_iter().flatten() {
        if change.value <= last {
            let message = format!(
                "this must be above {last}, since a field is added, retired and deprecated in \
                 that order; for a field that is never written, use `skip`"
            );
            errors.at(change, message);
        }
        last = last.max(change.value);
    }
}

fn types_run_forward(body: &Body<'_>, body_since: u32, version: Option<u32>, errors: &mut Errors) {
    for field in &body.fields {
        let mut last = field.since().max(body_since);
        for until in field.attrs.was.iter().map(|was| &was.until) {
            is_within_version(&Some(until.with(until.value)), version, errors);
            if until.value <= last {
                let message = format!(
                    "this must be above {last}, the version that brought this type; \
                     list the types oldest first, and give each change a new `version`"
                );
                errors.at(until, message);
            }
            last = last.max(until.value);
        }
        if let Some(retired) = &field.attrs.retired
            && field.attrs.was.last().is_some_and(|was| retired.value <= was.until.value)
        {
            errors.at(
                retired,
                format!("this must be above {last}, when the field got its present type"),
            );
        }
    }
}

fn was_keeps_its_slots(field: &Field<'_>, errors: &mut Errors) {
    let Some(first) = field.attrs.was.first() else { return };
    if !field.has_slot() || field.attrs.writing.skip || field.attrs.reading.skip {
        errors.at(
            &first.ty,
            "this field is not both written and read, so it has no old slot; remove `was`",
        );
    } else if let Some(deprecated) = &field.attrs.deprecated {
        errors.at(deprecated, "older programs need this field's old slots; use `retired` instead");
    }
}

fn was_does_not_double(container: &Container<'_>, field: &Field<'_>, errors: &mut Errors) {
    let written = field.attrs.was.iter().filter(|was| was.downgrades);
    let mut recursive = written.filter(|was| container.recurses_through(&was.ty.value));
    if let Some(was) = recursive.nth(usize::from(!container.recurses_through(field.ty))) {
        let message = "this field holds the type itself, so to write it twice would double the message at each level; \
                       add `no_downgrade`, or keep the field's type";
        errors.at(&was.ty, message);
    }
}

fn was_is_not_left_to_serde(body: &Body<'_>, errors: &mut Errors) {
    for was in body.fields.iter().filter_map(|field| field.attrs.was.first()) {
        if body.any_joint().is_some() {
            errors.at(&was.ty, "serde's function writes this whole variant; remove that or `was`");
        }
    }
}

fn new_fields_come_last(body: &Body<'_>, body_since: u32, errors: &mut Errors) {
    for (position, field) in body.fields.iter().enumerate() {
        let Some(since) = &field.attrs.since else { continue };
        let shifted = body.fields[position + 1..].iter().rfind(|later| {
            later.since().max(body_since) < since.value && later.is_written(Some(since.value))
        });
        let Some(older) = shifted else { continue };
        let (name, later) = (member_name(&field.member), member_name(&older.member));
        if older.attrs.since.is_some() {
            let message = format!(
                "older readers would take this field for an older one; move it after `{later}`"
            );
            errors.at(since, message);
            return;
        }
        // After a merge it is the later field that is new, and the others have been released.
        let message = format!(
            "`{later}` has no `since`, but follows `{name}`, which version {} added; if `{later}` is new, \
             give it `since = N` with the version that adds it. If it has been released, declare `{name}` after it",
            since.value
        );
        match &older.member {
            Member::Named(ident) => errors.at(ident, message),
            Member::Unnamed(_) => errors.at(older.ty, message),
        }
        return;
    }
}

fn indexes_are_distinct(variants: &[Variant<'_>], errors: &mut Errors) {
    let mut owners = std::collections::BTreeMap::new();
    for variant in variants {
        let owner = *owners.entry(variant.index).or_insert(variant.ident);
        if owner != variant.ident {
            let index = variant.index;
            let message =
                format!("index {index} already belongs to `{owner}`; choose an unused `index`");
            match &variant.attrs.index {
                Some(given) => errors.at(given, message),
                None => errors.at(variant.ident, message),
            }
        }
    }
}

/// A variant with no `index` counts on from the one before it, so that one must not be newer.
fn new_variants_shift_nothing(variants: &[Variant<'_>], errors: &mut Errors) {
    for pair in variants.windows(2) {
        let [new, old] = pair else { continue };
        if let Some(since) = &new.attrs.since
            && old.since() < since.value
            && number(&old.attrs.index).is_none()
        {
            let (name, later) = (new.ident, old.ident);
            if old.attrs.since.is_some() {
                let message = format!(
                    "this variant changes the index of the older `{later}`; \
                     move it to the end, or pin `{later}` with `index = N`"
                );
                errors.at(since, message);
            } else {
                let message = format!(
                    "`{later}` has no `since`, but follows `{name}`, which version {} added; if `{later}` is new, \
                     give it `since = N` with the version that adds it. If it has been released, \
                     declare `{name}` last, or pin `{later}` with `index = N`",
                    since.value
                );
                errors.at(later, message);
            }
        }
    }
}

fn other_is_one_variant(variants: &[Variant<'_>], errors: &mut Errors) {
    let mut first = None;
    for variant in variants {
        let Some(other) = &variant.attrs.other else { continue };
        if variant.body.fields.len() > 1 {
            errors.at(
                other,
                "an unknown variant has no fields to give; \
                 put `other` on a unit variant, or on one that holds just a `pack_io::Unknown`",
            );
        }
        if let Some(first) = first.replace(variant.ident) {
            errors.at(other, format!("`{first}` is already `other`; remove one"));
        }
    }
}
