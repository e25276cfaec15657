//! `()`, tuples, arrays, `Option` and `Result`. All but `Result` are written in `raw::bounded`.

use core::mem::needs_drop;

use crate::codec::decode::is_large;
use crate::codec::format::{Group, Native, Rules};
use crate::codec::max_size::largest;
use crate::codec::raw::{Reads, Shape, array_with};
use crate::{MaxSize, Serialize};

reads!([] for (), Shape::<(), Reads>::OWN, |reader| reader.group::<F>(Group::Tuple, 0), rows |_row| {
    let _ = reader;
    Ok(())
});
max_size!([]() = 0);

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $ty:ident $index:tt $($rest:tt)*) => {
        tuples!(@one $index; $($done)* $ty $index);
        tuples!([$($done)* $ty $index] $($rest)*);
    };
    (@one $last:tt; $($ty:ident $index:tt)+) => {
        reads!(
            [$($ty),+] for ($($ty,)+),
            Shape::<Self, Reads>::tuple(($(shape!($ty),)+)),
            |reader| {
                reader.group::<F>(Group::Tuple, $last + 1)?;
                Ok(($(read!(reader, $ty)?,)+))
            },
            in place |tuple| {
                reader.group::<F>(Group::Tuple, $last + 1)?;
                $(reader.read_in_place::<F, $ty>(&mut tuple.$index)?;)+
                Ok(())
            },
            rows |row| Ok(($(cells!(row, reader, $ty)?,)+))
        );
        max_size!([$($ty: MaxSize),+] ($($ty,)+) = 0 $(+ size!($ty))+);
    };
}

tuples!([] T0 0 T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11 T12 12 T13 13 T14 14 T15 15);

reads!(
    [T] [const N: usize] for [T; N],
    shape!(T).array(),
    |reader| {
        reader.group::<F>(Group::Array, N)?;
        if const { F::COPIES_PLAIN && shape!(Self).is_plain() }
            && let Some(bytes) = reader.take_if_in_window(size_of::<Self>())?
        {
            return Ok(shape!(Self).copy_one(bytes));
        }
        if const { F::COMPACT && shape!(Self).integer_count() >= 16 } {
            return reader.integer_array(&shape!(T));
        }
        array_with(|| read!(reader, T))
    },
    in place |items| {
        reader.group::<F>(Group::Array, N)?;
        items.iter_mut().try_for_each(|item| reader.read_in_place::<F, T>(item))
    },
    boxed reader.boxed_array::<F, M, T, N>(),
    rows |row| row.array::<M, T, N>(reader)
);
max_size!([T: MaxSize, const N: usize] [T; N] = N * size!(T));

reads!(
    [T] for Option<T>,
    shape!(T).option(),
    |reader| reader.option::<F, M, T>(),
    in place |option| {
        if const { T::__READS.is_small() } {
            return reader.replace(option, |reader| reader.option::<F, M, T>());
        }
        match (F::rules(reader.rules).read_option(reader)?, option) {
            (true, Some(value)) if const { needs_drop::<T>() || is_large::<T>() } => {
                reader.read_in_place::<F, T>(value)
            }
            (true, option) => {
                reader.read_and_keep(|reader| read!(reader, T), |value| *option = Some(value))
            }
            (false, option) => reader.replace(option, |_| Ok(None)),
        }
    },
    rows |row| if row.is_whole() { row.any::<M, Self>(reader) } else { match row.choice(false, reader)? {
        (0, _) => Ok(None),
        (1, some) => some.fields(None, reader, #[cfg_attr(not(debug_assertions), inline(always))] |row, reader| cells!(row, reader, T)).map(Some),
        _ => crate::codec::batch::read::Row::mismatch(reader),
    } }
);
max_size!([T: MaxSize] Option<T> = 1 + size!(T));

writes!([T: Serialize, U: Serialize] Result<T, U>, Shape::at_least(1), |result, out| {
    let run = match out.admit("Result") {
        out if F::COMPACT => out.run().put(&result.is_err()),
        out => out.by_rules(|rules, out| rules.write_result(out, result.is_err())).run(),
    };
    match result {
        Ok(value) => run.put(value).end(),
        Err(error) => run.put(error).end(),
    }
});
reads!([T, U] for Result<T, U>, Shape::at_least(1), |reader| {
    reader.admit::<F>("Result")?;
    let is_err = match reader.rules {
        None => Native.read_result(reader)?,
        Some(rules) => rules.read_result(reader)?,
    };
    if is_err { read!(reader, U).map(Err) } else { read!(reader, T).map(Ok) }
}, rows |row| if row.is_whole() { row.any::<M, Self>(reader) } else { match row.choice(false, reader)? {
    (0, ok) => ok.fields(None, reader, |row, reader| cells!(row, reader, T)).map(Ok),
    (1, error) => error.fields(None, reader, |row, reader| cells!(row, reader, U)).map(Err),
    _ => crate::codec::batch::read::Row::mismatch(reader),
} });
max_size!([T: MaxSize, U: MaxSize] Result<T, U> = 1 + largest(&[size!(T), size!(U)]));
