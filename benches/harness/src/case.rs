//! One timed operation of one entrant.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::Entrant;

/// An operation that is ready to be timed, its result already checked.
///
/// Every result is dropped inside the timed region, before the next repetition starts. An owned
/// decode therefore pays for freeing what it allocated, as it would in a server's read loop, and
/// that cost is the same for every entrant that builds the same value.
pub struct Case {
    pub entrant: Entrant,
    /// Tells apart the set-ups of an entrant that has several. The table shows the fastest.
    pub setup: Option<&'static str>,
    /// The length of the encoded data in bytes.
    pub size: usize,
    /// How many values one run of the operation takes in turn. Times and sizes are shown for one.
    pub values: usize,
    repeat: Box<dyn FnMut(u64)>,
}

impl Case {
    /// Wraps `operation` in a loop of its own, so that a batch costs one dynamic call.
    ///
    /// The operation passes its input through [`black_box`]; the loop does so for its result.
    pub fn new<R>(
        entrant: Entrant,
        setup: Option<&'static str>,
        size: usize,
        mut operation: impl FnMut() -> R + 'static,
    ) -> Self {
        let repeat = Box::new(move |count| {
            for _ in 0..count {
                // By reference: a move would copy the result, and stall on the stores that built it.
                black_box(&operation());
            }
        });
        Self { entrant, setup, size, values: 1, repeat }
    }

    /// Runs `operation` on each of `inputs`, whose encodings take `size` bytes in all.
    pub fn for_each<T, R>(
        entrant: Entrant,
        setup: Option<&'static str>,
        size: usize,
        inputs: &'static [T],
        mut operation: impl FnMut(&'static T) -> R + 'static,
    ) -> Self {
        let all =
            move || black_box(inputs).iter().for_each(|input| _ = black_box(&operation(input)));
        Self { values: inputs.len(), ..Self::new(entrant, setup, size, all) }
    }

    /// The entrant's name, followed by the set-up if it has several: `postcard:slice`.
    pub fn label(&self) -> String {
        match self.setup {
            Some(setup) => format!("{}:{setup}", self.entrant.name()),
            None => self.entrant.name().to_owned(),
        }
    }

    /// Runs the operation `count` times and returns the total time.
    pub fn time(&mut self, count: u64) -> Duration {
        let start = Instant::now();
        (self.repeat)(count);
        start.elapsed()
    }
}
