//! Decoding one value of another format from a [`Read`], with no buffer between them.

use std::io::{ErrorKind, Read};

use crate::codec::format::{ActiveRules, Format};
use crate::codec::raw::{InputSource, Reader, UserDecoder};
use crate::{Config, Deserialize, Result, SerialError};

/// Reads a `T`, and no byte past it.
pub(crate) fn read_one<F: Format, T: Deserialize>(
    source: &mut dyn Read,
    rules: ActiveRules,
    config: &Config,
) -> Result<T> {
    // After a failure the next byte is unknown, so no hand-written impl may go on or swallow it.
    let mut state = Ok(());
    let mut read = |out: &mut [u8]| {
        if state.is_ok() {
            state = fill(source, out);
        }
        state.clone()
    };
    let value = {
        let mut decoder = UserDecoder::new(&mut read);
        let mut reader = Reader::fed_by(InputSource::UserDecoder(&mut decoder), config);
        reader.use_rules(rules);
        reader.owned::<F, T>().map_err(|fail| reader.take_error(fail))
    };
    state.and(value)
}

fn fill(source: &mut dyn Read, out: &mut [u8]) -> Result<()> {
    let (needed, mut filled) = (out.len(), 0);
    while filled < needed {
        match source.read(&mut out[filled..]) {
            Ok(0) => break,
            Ok(read) if read <= needed - filled => filled += read,
            Ok(_) => {
                return Err(std::io::Error::other("the reader claims more bytes than fit").into());
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            // This is how a TLS or gzip reader says that its own input was cut short.
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(error.into()),
        }
    }
    if filled == needed {
        Ok(())
    } else {
        Err(SerialError::UnexpectedEof { needed, remaining: filled })
    }
}
