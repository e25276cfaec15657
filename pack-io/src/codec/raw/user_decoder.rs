//! Taking input piece by piece from a hand-written [`Decode`](crate::Decode), which cannot be
//! read ahead or rewound.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::Result;
use crate::base::varint::Varint;

/// A hand-written decoder, and where the innermost versioned body ends in it.
pub(crate) struct UserDecoder<'s> {
    read: &'s mut dyn FnMut(&mut [u8]) -> Result<()>,
    taken: usize,
    pub(crate) end: usize,
    /// A varint that was put back, and how much of it has been taken again.
    returned: Option<(Varint, usize)>,
    #[cfg(feature = "alloc")]
    run: Vec<u8>,
}

impl<'s> UserDecoder<'s> {
    /// The longest piece that is fetched by way of the stack.
    pub(crate) const MAX_STACK_COPY: usize = 64;

    pub(crate) fn new(read: &'s mut dyn FnMut(&mut [u8]) -> Result<()>) -> Self {
        Self {
            read,
            taken: 0,
            end: usize::MAX,
            returned: None,
            #[cfg(feature = "alloc")]
            run: Vec::new(),
        }
    }

    pub(crate) fn taken(&self) -> usize {
        self.taken
    }

    /// Returns the most bytes that may still be taken.
    pub(crate) fn left(&self) -> usize {
        self.end.saturating_sub(self.taken)
    }

    pub(crate) fn read_into(&mut self, out: &mut [u8]) -> Result<()> {
        match (self.returned.take(), &mut *out) {
            // A varint is read a byte at a time.
            (Some((varint, at)), [byte]) => {
                *byte = varint.as_bytes()[at];
                self.returned = (*byte >= 0x80).then_some((varint, at + 1));
            }
            _ => (self.read)(out)?,
        }
        self.taken = self.taken.saturating_add(out.len());
        Ok(())
    }

    /// Makes the varint that was just taken the next thing to read.
    pub(crate) fn put_back(&mut self, varint: Varint) {
        self.taken = self.taken.saturating_sub(varint.as_bytes().len());
        self.returned = Some((varint, 0));
    }

    /// Fetches `len` bytes, growing the buffer only as fast as they come.
    #[cfg(feature = "alloc")]
    pub(crate) fn fetch_run(&mut self, len: usize) -> Result<()> {
        let mut run = core::mem::take(&mut self.run);
        run.clear();
        while run.len() < len {
            let have = run.len();
            run.resize(len.min(have.saturating_mul(2).max(4096)), 0);
            self.read_into(&mut run[have..])?;
        }
        self.run = run;
        Ok(())
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn run(&self) -> &[u8] {
        &self.run
    }

    /// Starts a body of `len` bytes, and returns the end of the enclosing one.
    pub(crate) fn narrow(&mut self, len: usize) -> usize {
        core::mem::replace(&mut self.end, self.taken.saturating_add(len))
    }

    /// Skips the rest of the body, and goes back to the enclosing one.
    pub(crate) fn skip_and_widen(&mut self, outer_end: usize) -> Result<()> {
        while self.left() > 0 {
            self.read_into(
                &mut [0; Self::MAX_STACK_COPY][..self.left().min(Self::MAX_STACK_COPY)],
            )?;
        }
        self.end = outer_end;
        Ok(())
    }
}
