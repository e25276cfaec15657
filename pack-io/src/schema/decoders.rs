//! Decoding as a type that is only known to be `Schema`, to learn whether it would refuse some bytes.
//!
//! A derived type gives its own decoder, so its conversions and checks run. The containers around such
//! types are walked by their schema.

use alloc::boxed::Box;

use super::model::Node;
use super::{Schema, Types};
use crate::Deserialize;
use crate::codec::format::Native;
use crate::codec::raw::{ReadResult, Reader};

/// Reads a value of one type, and drops it.
#[derive(Debug, Clone, Copy)]
pub struct Decoder {
    type_name: fn() -> &'static str,
    #[cfg_attr(not(feature = "file"), expect(dead_code))]
    read: fn(&mut Reader<'_, '_>) -> ReadResult<()>,
}

pub(super) const fn of<T: Deserialize>() -> Decoder {
    Decoder {
        type_name: core::any::type_name::<T>,
        read: |reader| {
            // The box keeps a large value off the stack, and is no level of the value's own.
            reader.budget.depth_left = reader.budget.depth_left.saturating_add(1);
            reader.owned::<Native, Box<T>>().map(drop)
        },
    }
}

fn name_of(node: &Node) -> Option<&str> {
    match node {
        Node::Named(reference) => Some(reference.name()),
        Node::Checked { name, .. } => Some(name),
        _ => None,
    }
}

#[doc(hidden)]
impl Types {
    /// Notes that `decoder` reads a `T`, which has been described. A name that two types share gets none.
    pub fn add_decoder<T: Schema + ?Sized>(&mut self, decoder: Option<Decoder>) {
        if let (Some(name), Some(new)) = (name_of(&T::describe(self).0), decoder) {
            let known = self.decoders.entry(name.into()).or_insert(Some(new));
            known.take_if(|known| (known.type_name)() != (new.type_name)());
        }
    }
}

#[cfg(feature = "file")]
pub(crate) use trial::expect_decodable;

#[cfg(feature = "file")]
mod trial {
    use core::ops::Range;

    use super::{Decoder, Node, Reader, Schema, Types, name_of};
    use crate::schema::walk::{Encoded, Group, Leaf, Place, Stopped, Visitor};
    use crate::schema::{Description, Explanation, locate, of, walk_on_this_stack};
    use crate::{Config, SerialError};

    /// Returns the error that decoding `bytes` as a `T`, whose schema is `own`, is known to give.
    pub(crate) fn expect_decodable<T: Schema + ?Sized>(
        own: &Description,
        bytes: &[u8],
        config: Config,
    ) -> Result<(), Explanation> {
        let mut types = Types::new(false);
        types.node::<T>();
        T::__add_decoders(&mut types);
        let mut trial = Trial { types, config, offered: None, refusal: None };
        if trial.wants_whole(own, &own.root) {
            trial.decode(bytes, 0);
        } else if let Err(Stopped { error, offset }) =
            walk_on_this_stack(own, bytes, config, &mut trial)
            // A field that does not state its schema ends the walk, but may be sound.
            && !matches!(error, SerialError::Unsupported { .. })
        {
            trial.refusal.get_or_insert((error, bytes.len().min(offset + 1)));
        }
        let explain = |(error, reached)| locate(of::<T>, bytes, &config, error, reached);
        trial.refusal.map(explain).map_or(Ok(()), Err)
    }

    struct Trial {
        types: Types,
        config: Config,
        /// The decoder of the value that comes next.
        offered: Option<Decoder>,
        /// The first error, and how far its decoder had read.
        refusal: Option<(SerialError, usize)>,
    }

    impl Trial {
        /// Decodes the value that was offered, whose `bytes` are at the offset `start`.
        fn decode(&mut self, bytes: &[u8], start: usize) {
            let Some(decoder) = self.offered.take().filter(|_| self.refusal.is_none()) else {
                return;
            };
            let mut reader = Reader::over(bytes, 0, &self.config);
            let error = match ((decoder.read)(&mut reader), bytes.len() - reader.offset()) {
                (Ok(()), 0) => return,
                (Ok(()), remaining) => SerialError::TrailingBytes { remaining },
                (Err(fail), _) => reader.take_error(fail),
            };
            self.refusal = Some((error, start + reader.offset()));
        }
    }

    impl<'s> Visitor<'s> for Trial {
        fn open(&mut self, _: Group) {}

        fn place(&mut self, _: Place<'s>) {}

        fn close(&mut self, _: Group) {}

        fn leaf(&mut self, _: Leaf<'_>, _: Range<usize>) {}

        fn wants_whole(&mut self, _: &'s Description, node: &'s Node) -> bool {
            self.offered = name_of(node).and_then(|name| *self.types.decoders.get(name)?);
            self.offered.is_some()
        }

        fn whole(&mut self, value: Encoded<'_>) -> bool {
            self.decode(value.bytes, value.place.start);
            true
        }
    }
}
