//! Finding the end of a value that arrives in pieces.

use super::error::Fault;
use super::item::{self, Children};
use super::{DEFAULT_DEPTH, Result};

/// Checks a value as its bytes arrive, looking at each once. `DEPTH` is the nesting limit.
///
/// Starting a [`Reader`](super::Reader) afresh for each piece would take quadratic time. A list
/// has no greatest length in bytes, so cap your buffer too.
///
/// ```
/// use pack_io::neopack::{Error, Scanner};
///
/// let list = [0x20, 2, 0, 0x03, 7, 0x03, 9];
/// let mut scanner = Scanner::new();
/// assert_eq!(scanner.scan(&list[..6]), Err(Error::Pending(1)));
/// assert_eq!(scanner.scan(&list), Ok(7));
/// ```
#[derive(Debug, Clone)]
pub struct Scanner<const DEPTH: usize = DEFAULT_DEPTH> {
    /// The bytes that have been checked.
    checked: usize,
    /// What each open container still owes, outermost first.
    open: [Children; DEPTH],
    depth: usize,
    /// Whether the key of the innermost map's next entry is among the checked bytes.
    has_key: bool,
}

impl Scanner {
    /// Makes a scanner that allows 128 levels. For another limit, use `Scanner::<N>::default()`.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<const DEPTH: usize> Default for Scanner<DEPTH> {
    fn default() -> Self {
        Self { checked: 0, open: [Children::default(); DEPTH], depth: 0, has_key: false }
    }
}

impl<const DEPTH: usize> Scanner<DEPTH> {
    /// Returns the length of the value that `bytes` starts with, and is then ready for another.
    /// Until then, each call's `bytes` must start with the previous call's.
    ///
    /// # Errors
    /// [`Pending`](super::Error::Pending) while the value is not all there, or what
    /// [`Reader::skip`](super::Reader::skip) would find wrong with it.
    pub fn scan(&mut self, bytes: &[u8]) -> Result<usize> {
        let mut rest = bytes.get(self.checked..).unwrap_or_default();
        loop {
            let innermost = self.depth.checked_sub(1);
            if !self.has_key && innermost.is_some_and(|at| self.open[at].keyed) {
                item::key(&mut rest)?;
                (self.checked, self.has_key) = (bytes.len() - rest.len(), true);
            }
            if let Some(children) = item::head(&mut rest)? {
                *self.open.get_mut(self.depth).ok_or(Fault::TooDeep)? = children;
                self.depth += 1;
            }
            (self.checked, self.has_key) = (bytes.len() - rest.len(), false);
            if let Some(at) = innermost {
                self.open[at].count -= 1;
            }
            self.depth = self.open[..self.depth]
                .iter()
                .rposition(|open| open.count > 0)
                .map_or(0, |at| at + 1);
            if self.depth == 0 {
                return Ok(core::mem::take(&mut self.checked));
            }
        }
    }
}
