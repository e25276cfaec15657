//! Writing maps and sets in the order of their encoded keys.

use alloc::vec::Vec;
use core::ops::Range;

use crate::Serialize;
use crate::format::{Format, Head, Rules};
use crate::raw::{Out, Target};

/// An encoded key, and the place of its entry in iteration order.
struct Key {
    /// Its first bytes as a number, which settles most comparisons.
    prefix: u64,
    bytes: Range<usize>,
    entry: usize,
}

#[inline(never)]
fn sort(keys: &mut [Key], encoded: &[u8]) {
    for key in keys.iter_mut() {
        let bytes = &encoded[key.bytes.clone()];
        key.prefix = match bytes.first_chunk() {
            Some(first) => u64::from_be_bytes(*first),
            None => (0..).zip(bytes).map(|(at, byte)| u64::from(*byte) << (56 - 8 * at)).sum(),
        };
    }
    keys.sort_unstable_by(|a, b| {
        a.prefix
            .cmp(&b.prefix)
            .then_with(|| encoded[a.bytes.clone()].cmp(&encoded[b.bytes.clone()]))
    });
}

impl<'w, F: Format> Out<'w, F> {
    /// Writes a map.
    pub(crate) fn map<'e, K: Serialize + 'e, V: Serialize + 'e>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, &'e V)>,
    ) -> Self {
        self.head(Head::Map, entries.len()).entries(entries, |out, value| out.put(value))
    }

    /// Writes a set.
    pub(crate) fn set<'e, K: Serialize + 'e>(
        self,
        keys: impl ExactSizeIterator<Item = &'e K>,
    ) -> Self {
        self.head(Head::Seq, keys.len()).entries(keys.map(|key| (key, ())), |out, ()| out)
    }

    fn entries<'e, K: Serialize + 'e, V: Copy>(
        self,
        entries: impl ExactSizeIterator<Item = (&'e K, V)>,
        write_value: impl Fn(Self, V) -> Self,
    ) -> Self {
        let count = entries.len();
        if count < 2 || !self.rules().sorts_keys() || matches!(self.target(), Target::Count) {
            return entries.fold(self, |out, (key, value)| write_value(out.put(key), value));
        }
        let (mut keys, mut values) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut encoded = Vec::new();
        let target = Target::Vec { bytes: &mut encoded, roomy: true };
        let written = Out::<F>::scope(target, self.active(), |out| {
            entries.fold(out, |out, (key, value)| {
                let start = out.position();
                let out = out.put(key);
                keys.push(Key { prefix: 0, bytes: start..out.position(), entry: values.len() });
                values.push(value);
                out
            })
        });
        if let Err(error) = written {
            return self.fail(error);
        }
        sort(&mut keys, &encoded);
        keys.into_iter()
            .fold(self, |out, key| write_value(out.bytes(&encoded[key.bytes]), values[key.entry]))
    }
}
