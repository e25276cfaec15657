//! A new name in an old place, with an `alias` and without.

#![allow(dead_code)]

use pack_io::Schema;
use pack_io::columnar::{Row, Table};
use pack_io::schema::Verdict::{Fails, Misreads, Safe};
use pack_io::schema::{check, of};

use crate::acceptances::failures;
use crate::losses::says;

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Schema)] $item)*};
}

types! {
    struct Banned { id: u8, is_banned: bool }
    struct Admin { id: u8, is_admin: bool }
    struct Blocked { id: u8, #[pack_io(alias = "is_banned")] is_blocked: bool }
}

#[test]
fn a_field_needs_an_alias_on_either_side() {
    types! {
        struct Barred { id: u8, #[pack_io(alias = "is_banned", alias = "is_blocked")] is_barred: bool }
        struct Hasty { id: u8, #[pack_io(alias = "is_blocked")] is_barred: bool }
    }
    let report = check(&of::<Banned>(), &of::<Admin>());
    assert_eq!(failures(&report)[0], "Admin.is_admin: is_admin in place of is_banned, misread");
    assert!(report.findings()[0].advice.contains("`#[pack_io(alias = \"is_banned\")]`"));
    says::<Banned, Admin>([Misreads; 2], &[]);
    says::<Banned, Blocked>([Safe; 2], &[]);
    says::<Blocked, Banned>([Safe; 2], &[]);
    says::<Blocked, Barred>([Safe; 2], &[]);
    says::<Blocked, Admin>([Misreads; 2], &[]);
    // A file from before the first rename would be refused.
    says::<Blocked, Hasty>([Fails, Safe], &[]);
}

#[test]
fn an_alias_does_not_hide_a_swap_or_a_new_type() {
    types! {
        struct Size { width: u8, height: u8 }
        struct Swapped { #[pack_io(alias = "height")] h: u8, #[pack_io(alias = "width")] w: u8 }
        struct Signed { #[pack_io(alias = "width")] w: i8, height: u8 }
    }
    assert_eq!(
        failures(&check(&of::<Size>(), &of::<Swapped>()))[0],
        "Swapped.h: swapped with width, misread"
    );
    assert_eq!(failures(&check(&of::<Size>(), &of::<Signed>()))[0], "Signed.w: u8 to i8, misread");
}

#[test]
fn so_does_a_variant_and_a_column() {
    types! {
        enum Roles { Guest, Banned }
        enum Other { Guest, Admin }
        enum Renamed { Guest, #[pack_io(alias = "Banned")] Blocked }
        enum Moved { #[pack_io(alias = "Banned")] Blocked, Guest }
    }
    says::<Roles, Other>([Misreads; 2], &[]);
    says::<Roles, Renamed>([Safe; 2], &[]);
    says::<Roles, Moved>([Misreads; 2], &[]);

    macro_rules! rows {
        ($($item:item)*) => {$(#[derive(Row, Schema)] $item)*};
    }
    rows! {
        struct Low { low: u8 }
        struct High { high: u8 }
        struct Least { #[pack_io(alias = "low")] least: u8 }
    }
    #[derive(Table, Schema)]
    struct Log<R>(#[columnar(class = "vec")] Vec<R>);
    says::<Log<Low>, Log<High>>([Misreads; 2], &[]);
    says::<Log<Low>, Log<Least>>([Safe; 2], &[]);
}

#[test]
fn a_field_may_gain_a_name_or_a_wrapper_with_no_alias() {
    types! {
        struct Unnamed(u8, bool);
        struct Flag { value: bool }
        struct Wrapped { id: u8, is_banned: Flag }
        struct Misnamed { id: u8, is_admin: Flag }
        struct Grouped { status: Blocked }
    }
    says::<Unnamed, Banned>([Safe; 2], &[]);
    says::<Banned, Wrapped>([Safe; 2], &[]);
    says::<Banned, Grouped>([Safe; 2], &[]);
    says::<Banned, Misnamed>([Misreads; 2], &[]);
    says::<Wrapped, Misnamed>([Misreads; 2], &[]);
}

#[test]
fn an_old_name_may_pass_to_a_newer_field_or_variant() {
    use pack_io::Unknown;

    types! {
        #[pack_io(version = 1)] struct Old { limit: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 2)] struct New { #[pack_io(alias = "limit")] soft: u8, #[pack_io(since = 2)] limit: u8 }
        #[pack_io(version = 1)] enum Before { #[pack_io(other)] Other(Unknown), Paid }
        #[pack_io(version = 2)]
        enum After { #[pack_io(other)] Other(Unknown), #[pack_io(alias = "Paid")] Pending, #[pack_io(since = 2)] Paid }
    }
    says::<Old, New>([Safe; 2], &[]);
    says::<New, New>([Safe; 2], &[]);
    says::<Before, After>([Safe; 2], &[]);
    says::<After, After>([Safe; 2], &[]);
}
