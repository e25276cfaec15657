//! The library types that have rules of their own.

use pack_io::schema::__private::Node;

/// What the runtime has for such a type.
#[derive(Clone, Copy)]
pub enum Rule {
    /// It is text, by the functions that end in this.
    Text(&'static str),
    /// It is its parts, which this function checks.
    Check(&'static str),
}

/// Whether `node` is only numbers and library types, and not a type of the user's with the name of one.
fn is_built_in(node: &Node) -> bool {
    match node {
        Node::Known { .. }
        | Node::Tuple(_)
        | Node::Array { .. }
        | Node::List(_)
        | Node::AtMost { .. } => node.parts().into_iter().all(is_built_in),
        _ => node.integer().is_some(),
    }
}

/// Returns the rule of a type. A schema that gives a known name other parts gets none.
pub fn rule(name: &str, native: &Node) -> Option<Rule> {
    use Rule::{Check, Text};
    if name != "SystemTime" && !is_built_in(native) {
        return None;
    }
    Some(match (name, &*native.to_string()) {
        ("Uuid", "[u8; 16]") => Text("Uuid"),
        ("Ulid", "[u8; 16]") => Text("Ulid"),
        ("Decimal", "(u8, u128)") => Text("Decimal"),
        ("Ipv4Addr", "[u8; 4]") => Text("Ipv4"),
        ("Ipv6Addr", "[u8; 16]") => Text("Ipv6"),
        ("SystemTime", parts) if parts.starts_with("Duration") => Text("SystemTime"),
        ("chrono::DateTime<Utc>", "(i64, u32)") => Text("ChronoUtc"),
        ("chrono::DateTime<FixedOffset>", "(i64, u32, i32)") => Text("ChronoOffset"),
        ("chrono::NaiveDateTime", "(i64, u32)") => Text("ChronoLocal"),
        ("chrono::NaiveDate", "i32") => Text("ChronoDate"),
        ("chrono::NaiveTime", "(u32, u32)") => Text("ChronoClock"),
        ("time::Date", "(i32, u16)") => Text("TimeDate"),
        ("time::Time", "(u8, u8, u8, u32)") => Text("TimeClock"),
        ("time::PrimitiveDateTime", "(time::Date, time::Time)") => Text("TimeLocal"),
        ("time::UtcDateTime", "(time::Date, time::Time)") => Text("TimeUtc"),
        ("time::OffsetDateTime", "(time::Date, time::Time, time::UtcOffset)") => Text("TimeOffset"),
        ("jiff::Timestamp", "(i64, i32)") => Text("JiffUtc"),
        ("jiff::Date", "(i16, i8, i8)") => Text("JiffDate"),
        ("jiff::Time", "(i8, i8, i8, i32)") => Text("JiffClock"),
        ("jiff::DateTime", "(jiff::Date, jiff::Time)") => Text("JiffLocal"),
        ("CString", "Vec<u8>") => Check("isCString"),
        ("chrono::Weekday" | "time::Weekday", "u8") => Check("isWeekday"),
        ("chrono::Month" | "time::Month", "u8") => Check("isMonth"),
        ("chrono::TimeDelta", "(i64, i32)") => Check("isTimeDelta"),
        ("time::UtcOffset", "(i8, i8, i8)") => Check("isUtcOffset"),
        ("time::Duration" | "jiff::SignedDuration", "(i64, i32)") => Check("isSignedDuration"),
        _ => return None,
    })
}
