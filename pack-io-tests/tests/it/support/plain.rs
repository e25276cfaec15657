//! `Encode` and `Decode` as a user would write them: the required methods and nothing more.

use pack_io::{Decode, Encode, Result};

use super::eof;

#[derive(Default)]
pub struct PlainEncoder(pub Vec<u8>);

impl Encode for PlainEncoder {
    fn write_byte(&mut self, byte: u8) -> Result<()> {
        self.0.push(byte);
        Ok(())
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

pub struct PlainDecoder<'a> {
    pub rest: &'a [u8],
    pub max_alloc: usize,
}

impl Decode for PlainDecoder<'_> {
    fn read_byte(&mut self) -> Result<u8> {
        self.rest.split_off_first().copied().ok_or(eof(1, 0))
    }

    fn read_into(&mut self, out: &mut [u8]) -> Result<()> {
        let error = eof(out.len(), self.rest.len());
        out.copy_from_slice(self.rest.split_off(..out.len()).ok_or(error)?);
        Ok(())
    }

    fn max_alloc(&self) -> usize {
        self.max_alloc
    }
}
