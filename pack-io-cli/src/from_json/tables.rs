//! Turning JSON rows into columns, through the library's own codecs.

use pack_io::columnar::{BoolRle, DeltaOfDelta, DeltaRle, Generic, Rle};
use pack_io::schema::__private::{Column, Node, Strategy};
use pack_io::{Encode, Serialize};

use super::absent::or_null;
use super::numbers::Integer;
use super::syntax::{Json, Outcome, array, members, problem, under};
use super::{Converter, flag};

/// A cell that is encoded already. Like the value it stands for, one with a NaN equals nothing.
#[derive(Clone)]
struct Cell {
    bytes: Vec<u8>,
    has_nan: bool,
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        !self.has_nan && self.bytes == other.bytes
    }
}

impl Serialize for Cell {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> pack_io::Result<()> {
        encoder.write_bytes(&self.bytes)
    }
}

/// A cell's JSON, and the position of its row.
type Source<'j> = (usize, Json<'j>);

fn each<'j, T>(
    column: &Column,
    cells: &[Source<'j>],
    mut convert: impl FnMut(Json<'j>) -> Outcome<'j, T>,
) -> Outcome<'j, Vec<T>> {
    cells
        .iter()
        .map(|(row, json)| under(format_args!("[{row}].{}", column.name), convert(json)))
        .collect()
}

fn integers<'j, T: TryFrom<i128>>(column: &Column, cells: &[Source<'j>]) -> Outcome<'j, Vec<T>> {
    each(column, cells, |json| {
        let value = Integer::parse(json, &column.ty)?;
        let fits = Some(value.signed()).filter(|signed| value.negative || *signed >= 0);
        fits.and_then(|signed| T::try_from(signed).ok())
            .ok_or_else(|| problem(json, "out of range for its strategy"))
    })
}

impl<'s> Converter<'s> {
    /// Writes an element of a table or container, behind its index if it is optional.
    fn element<'j>(
        &mut self,
        column: &Column,
        json: Json<'j>,
        write: impl FnOnce(&mut Self) -> Outcome<'j, ()>,
    ) -> Outcome<'j, ()> {
        let Some(index) = column.index else { return write(self) };
        self.put(&index);
        self.prefixed(json, write)
    }

    pub(super) fn table<'j>(&mut self, fields: &'s [Column], json: Json<'j>) -> Outcome<'j, ()> {
        self.put(&fields.len());
        for (field, member) in
            fields.iter().zip(members(json, fields.iter().map(|field| &*field.name))?)
        {
            let member = or_null(member, json, field)?;
            under(
                format_args!(".{}", field.name),
                self.element(field, json, |converter| converter.value(&field.ty, member)),
            )?;
        }
        Ok(())
    }

    /// Writes a list of rows, or with a `key` and whether it is sorted, a map.
    pub(super) fn rows<'j>(
        &mut self,
        columns: &'s [Column],
        key: Option<(&'s Node, bool)>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        self.put(&(columns.len() + usize::from(key.is_some())));
        let rows: Vec<Source<'j>> = match key {
            None => array(json)?.into_iter().enumerate().collect(),
            Some((key, sorted)) => {
                let entries = self.entries(key, sorted, json)?;
                self.length(entries.len(), json)?;
                self.bytes.extend(entries.iter().flat_map(|entry| &entry.key));
                entries.iter().map(|entry| (entry.position, entry.value)).collect()
            }
        };
        let mut cells = vec![Vec::new(); columns.len()];
        for (position, row) in rows {
            let split =
                members(row, columns.iter().map(|column| &*column.name)).and_then(|members| {
                    let mut parts = members.into_iter().zip(columns).zip(&mut cells);
                    parts.try_for_each(|((member, column), cells)| {
                        or_null(member, row, column).map(|cell| cells.push((position, cell)))
                    })
                });
            under(format_args!("[{position}]"), split)?;
        }
        for (column, cells) in columns.iter().zip(cells) {
            let payload = self.payload(column, &cells)?;
            let payload = under(
                format_args!("[..].{}", column.name),
                payload.map_err(|error| problem(json, error)),
            )?;
            self.element(column, json, |converter| {
                converter.put(&payload);
                Ok(())
            })?;
        }
        Ok(())
    }

    fn payload<'j>(
        &mut self,
        column: &'s Column,
        cells: &[Source<'j>],
    ) -> Outcome<'j, pack_io::Result<Vec<u8>>> {
        let mut encoded = || {
            each(column, cells, |json| {
                let before = std::mem::take(&mut self.saw_nan);
                let bytes = self.aside(|converter| converter.value(&column.ty, json))?;
                let has_nan = self.saw_nan;
                self.saw_nan |= before;
                Ok(Cell { bytes, has_nan })
            })
        };
        Ok(match column.strategy {
            None => Generic::encode(&encoded()?),
            Some(Strategy::Rle) => Rle::encode(&encoded()?),
            Some(Strategy::BoolRle) => BoolRle::encode(&each(column, cells, flag)?),
            Some(Strategy::DeltaRle) => DeltaRle::encode(&integers::<i128>(column, cells)?),
            Some(Strategy::DeltaOfDelta) => DeltaOfDelta::encode(&integers::<i64>(column, cells)?),
        })
    }
}
