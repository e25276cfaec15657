//! `Duration`: seconds, then nanoseconds.

use core::time::Duration;

use crate::codec::format::Rules;
use crate::codec::raw::Shape;

const NANOS_PER_SECOND: u32 = 1_000_000_000;

writes!([] Duration, Shape::at_least(2), |span, out| {
    out.admit("Duration").run().put(&span.as_secs()).put(&span.subsec_nanos()).end()
});
reads!([] for Duration, Shape::at_least(2), |reader| {
    reader.admit::<F>("Duration")?;
    let (seconds, nanos) = (read!(reader, u64)?, read!(reader, u32)?);
    if nanos < NANOS_PER_SECOND {
        return Ok(Duration::new(seconds, nanos));
    }
    let carries = reader.rules.is_some_and(Rules::carries_nanos) && !reader.config.canonical;
    let carried = Duration::from_secs(seconds).checked_add(Duration::from_nanos(nanos.into()));
    reader.valid(carried.filter(|_| carries), "Duration")
});
max_size!([] Duration = size!(u64) + size!(u32));
