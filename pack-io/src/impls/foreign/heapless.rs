//! heapless vectors and strings, which need no allocator.

use heapless::{LenType, String, Vec};

use crate::decode::Empties;
use crate::format::{Format, Head};
use crate::raw::{Reader, Shape, Step};
use crate::{MaxSize, SerialError, Serialize, varint};

/// Reads a length that has to fit `capacity`.
fn length<F: Format>(reader: &mut Reader<'_, '_>, head: Head, capacity: usize) -> Step<usize> {
    let declared = reader.head::<F>(head)? as u64;
    match reader.allowed(declared)? {
        len if len <= capacity => Ok(len),
        _ => {
            Err(reader.fail(SerialError::InvalidLength { declared, remaining: reader.remaining() }))
        }
    }
}

writes!([T: Serialize, L: LenType, const N: usize] Vec<T, N, L>, Shape::at_least(1), |items, out| out.seq(items));
reads!([T] [L: LenType, const N: usize] for Vec<T, N, L>, Shape::at_least(1), |reader| {
    let (count, mut items) = (length::<F>(reader, Head::Seq, N)?, Self::new());
    let mut empties = Empties::new(reader, const { shape!(T).facts().min(F::COMPACT) });
    for missing in (0..count).rev() {
        let pushed = items.push(read!(reader, T)?);
        reader.valid(pushed.ok(), "heapless::Vec")?;
        empties.check(reader, missing)?;
    }
    Ok(items)
});
max_size!([T: MaxSize, L: LenType, const N: usize] Vec<T, N, L> = varint::len(N as u64) + N * T::MAX_SIZE);

writes!([L: LenType, const N: usize] String<N, L>, Shape::at_least(1), |text, out| out.text(text));
reads!([] [L: LenType, const N: usize] for String<N, L>, Shape::at_least(1), |reader| {
    let len = length::<F>(reader, Head::Text, N)?;
    let mut bytes: Vec<u8, N, L> = core::iter::repeat_n(0, len).collect();
    reader.fill(&mut bytes)?;
    Self::from_utf8(bytes).map_err(|_| reader.fail(SerialError::InvalidUtf8))
});
max_size!([L: LenType, const N: usize] String<N, L> = varint::len(N as u64) + N);
