//! A second reader, which follows `WIRE_FORMAT.md` and uses nothing of the library.

use std::collections::{BTreeMap, VecDeque};

use crate::support::{hex, varint};

/// The native bytes of each row, or of each cell.
type Rows = VecDeque<Vec<u8>>;

struct Input<'a>(&'a [u8]);

/// Returns `None` for a bad batch, and for one that has more rows than a test needs.
pub fn to_native(batch: &[u8]) -> Option<Vec<u8>> {
    let mut input = Input(batch.strip_prefix(&[1])?);
    input.sequence(1, 0)?.1.pop_front().filter(|_| input.0.is_empty())
}

fn need(holds: bool) -> Option<()> {
    holds.then_some(())
}

fn counted(bytes: Vec<u8>) -> Vec<u8> {
    [varint(bytes.len() as u128), bytes].concat()
}

fn digest(bytes: &[u8]) -> Vec<u8> {
    let hash = bytes.chunks(8).fold(0x243F_6A88_85A3_08D3, |hash: u64, group| {
        let word = group.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte));
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    });
    hash.to_le_bytes()[..4].into()
}

impl Input<'_> {
    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    fn varint(&mut self) -> Option<u64> {
        let len = 1 + self.0.iter().take(10).position(|byte| *byte < 0x80)?;
        let groups = self.0.split_off(..len)?.iter().rev();
        groups.fold(0, |sum, byte| sum << 7 | u128::from(byte & 0x7F)).try_into().ok()
    }

    fn count(&mut self) -> Option<usize> {
        self.varint().filter(|count| *count <= 1 << 21).map(|count| count as usize)
    }

    fn signed(&mut self) -> Option<u64> {
        self.varint().map(|number| (number >> 1) ^ (number & 1).wrapping_neg())
    }

    fn packed(&mut self, n: usize, bits: u32) -> Option<Vec<u64>> {
        let (width, base) = (usize::from(self.byte()?), self.signed()?);
        need(width <= bits as usize)?;
        let mut offsets = vec![0_u64; n];
        for low in (0..width).step_by(8) {
            let each = (width - low).min(8);
            let plane = self.0.split_off(..(n * each).div_ceil(8))?;
            for at in 0..n * each {
                offsets[at / each] |= u64::from(plane[at / 8] >> (at % 8) & 1) << (low + at % each);
            }
        }
        Some(
            offsets
                .iter()
                .map(|offset| offset.wrapping_add(base) & u64::MAX >> (64 - bits))
                .collect(),
        )
    }

    fn numbers(&mut self, n: usize, bits: u32) -> Option<Vec<u64>> {
        let flags = self.byte().filter(|flags| *flags <= 3)?;
        let mut last = if flags & 1 == 0 { None } else { Some(self.signed()?) };
        let mut numbers = if flags & 2 == 0 {
            self.packed(n, bits)?
        } else {
            let entries = self.count().filter(|count| (1..=n).contains(count))?;
            let entries = self.packed(entries, bits)?;
            looked_up(&entries, self.packed(n, 16)?)?
        };
        if let Some(last) = &mut last {
            for number in &mut numbers {
                *last = last.wrapping_add(*number) & u64::MAX >> (64 - bits);
                *number = *last;
            }
        }
        Some(numbers)
    }

    fn pieces(&mut self, n: usize, is_text: bool) -> Option<Vec<Vec<u8>>> {
        let (indexes, count) = match self.byte()? {
            0 => ((0..n as u64).collect(), n),
            2 => (self.numbers(n, 32)?, self.count().filter(|count| (1..=n).contains(count))?),
            _ => return None,
        };
        let lengths = self.numbers(count, 32)?;
        need(lengths.iter().sum::<u64>() == self.varint()?)?;
        let pieces = lengths.iter().map(|len| self.0.split_off(..*len as usize).map(Vec::from));
        let pieces: Vec<_> = pieces.collect::<Option<_>>()?;
        need(!is_text || pieces.iter().all(|piece| str::from_utf8(piece).is_ok()))?;
        looked_up(&pieces, indexes)
    }

    /// Returns the count of columns, and the rows.
    fn sequence(&mut self, n: usize, depth: usize) -> Option<(usize, Rows)> {
        let count = self.count()?;
        need(depth <= 64 && (n > 0 || count == 0))?;
        let mut columns: Vec<(bool, Vec<Vec<u8>>)> = Vec::new();
        let joined = |columns: &[(bool, Vec<Vec<u8>>)], row: usize| {
            Vec::from_iter(columns.iter().flat_map(|(_, cells)| cells[row].iter().copied()))
        };
        for _ in 0..count {
            let cells = match self.byte()? {
                18 => {
                    let (first, count) = (self.count()?, self.count()?);
                    let covered = columns.get_mut(first..first + count)?;
                    need(
                        covered
                            .iter_mut()
                            .all(|(is_covered, _)| !std::mem::replace(is_covered, true)),
                    )?;
                    (0..n).map(|row| digest(&joined(covered, row))).collect()
                }
                kind => self.column(kind, n, depth)?,
            };
            columns.push((false, cells));
        }
        Some((count, (0..n).map(|row| joined(&columns, row)).collect()))
    }

    fn column(&mut self, kind: u8, n: usize, depth: usize) -> Option<Vec<Vec<u8>>> {
        let bits = match kind {
            1..=4 => 4 << kind,
            5..=10 => 16 << ((kind - 5) % 3),
            11 | 12 => return Some(self.pieces(n, kind == 11)?.into_iter().map(counted).collect()),
            13 => return self.pieces(n, false),
            14..=17 => 32,
            _ => return None,
        };
        let (numbers, mut inner) = (self.numbers(n, bits)?, BTreeMap::<u64, Rows>::new());
        if let 14 | 15 = kind {
            let rows = self.count()?;
            inner.insert(0, self.sequence(rows, depth + 1)?.1);
        } else if kind > 15 {
            for _ in 0..self.count()? {
                let (tag, rows) = (self.varint()?, self.count()?);
                let (columns, rows) = self.sequence(rows, depth + 1)?;
                need(columns > 0 && tag < 1 << 32 && inner.keys().all(|earlier| *earlier < tag))?;
                inner.insert(tag, rows);
            }
        }
        let mut next = |tag| inner.get_mut(&tag).map_or(Some(Vec::new()), Rows::pop_front);
        let cell = |number: u64| {
            let (written, signed) =
                (varint(number.into()), (number << (64 - bits)) as i64 >> (64 - bits));
            Some(match kind {
                1..=4 => number.to_le_bytes()[..bits as usize / 8].into(),
                5..=7 => written,
                8..=10 => varint(((signed << 1) ^ (signed >> 63)).cast_unsigned().into()),
                14 | 15 => {
                    let rows = (0..number).map(|_| next(0)).collect::<Option<Vec<_>>>()?.concat();
                    if kind == 14 { [written, rows].concat() } else { rows }
                }
                16 => [written, next(number)?].concat(),
                _ if number == 0 => next(0)?,
                _ => [written, counted(next(number)?)].concat(),
            })
        };
        let cells = numbers.into_iter().map(cell).collect();
        need(inner.values().all(Rows::is_empty)).and(cells)
    }
}

fn looked_up<T: Clone>(entries: &[T], indexes: Vec<u64>) -> Option<Vec<T>> {
    indexes.into_iter().map(|index| entries.get(index as usize).cloned()).collect()
}

#[test]
fn the_examples_are_what_the_writer_gives() {
    macro_rules! examples {
        ($($value:expr),*) => { [$((stringify!($value), crate::stands_for(&$value))),*] };
    }
    let examples = examples![300_u16, vec![5_u32, 6, 8], vec!["a", "bc"], vec![None, Some(true)]];
    let table = include_str!("../../../WIRE_FORMAT.md").split_once("| Value | Batch |").unwrap().1;
    let rows = Vec::from_iter(table.lines().skip(2).take_while(|line| line.starts_with('|')));
    assert_eq!(rows.len(), examples.len());
    for (row, (value, batch)) in rows.into_iter().zip(examples) {
        let cells = Vec::from_iter(row.split('`').skip(1).step_by(2));
        assert_eq!(
            (cells[0], hex(cells[1]), Some(hex(cells[2]))),
            (value, batch.clone(), to_native(&batch))
        );
    }
}
