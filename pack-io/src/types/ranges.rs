//! Ranges and their bounds.

use core::ops::{
    Bound, Range, RangeBounds, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive,
};

use crate::codec::raw::Shape;
use crate::{MaxSize, SerialError, Serialize};

macro_rules! range {
    ($ty:ident, |$range:ident| $($end:ident = $get:expr),+ => $make:expr $(, unless $refused:expr => $kind:literal)?) => {
        writes!([T: Serialize] $ty<T>, Shape::at_least(0), |$range, out| {
            $(if $refused {
                return out.fail(SerialError::InvalidValue { kind: $kind });
            })?
            out.admit(stringify!($ty)).run()$(.put::<T>($get))+.end()
        });
        reads!([T] for $ty<T>, Shape::at_least(0).copied(1), |reader| {
            reader.admit::<F>(stringify!($ty))?;
            $(let $end = read!(reader, T)?;)+
            Ok($make)
        });
        max_size!([T: MaxSize] $ty<T> = [$(stringify!($end)),+].len() * size!(T));
    };
}

range!(Range, |range| start = &range.start, end = &range.end => start..end);
// One that has been iterated to its end is empty, but its bounds would read back with an element.
range!(
    RangeInclusive,
    |range| start = range.start(), end = range.end() => start..=end,
    unless matches!(range.end_bound(), Bound::Excluded(_)) => "exhausted RangeInclusive"
);
range!(RangeFrom, |range| start = &range.start => start..);
range!(RangeTo, |range| end = &range.end => ..end);
range!(RangeToInclusive, |range| end = &range.end => ..=end);

writes!([] RangeFull, Shape::at_least(0), |_, out| out.admit("RangeFull"));
reads!([] for RangeFull, Shape::at_least(0), |reader| reader.admit::<F>("RangeFull").map(|()| ..));
max_size!([] RangeFull = 0);

writes!([T: Serialize] Bound<T>, Shape::at_least(1), |bound, out| {
    let out = out.admit("Bound");
    match bound {
        Bound::Unbounded => out.variant(0),
        Bound::Included(value) => out.variant(1).put(value),
        Bound::Excluded(value) => out.variant(2).put(value),
    }
});
reads!([T] for Bound<T>, Shape::at_least(1), |reader| {
    reader.admit::<F>("Bound")?;
    match reader.variant::<F>("Bound", &[])? {
        0 => Ok(Bound::Unbounded),
        1 => read!(reader, T).map(Bound::Included),
        2 => read!(reader, T).map(Bound::Excluded),
        index => Err(reader.unknown_variant("Bound", index)),
    }
});
max_size!([T: MaxSize] Bound<T> = 1 + size!(T));
