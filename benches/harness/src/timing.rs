//! Timing that holds up on a noisy machine.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::{Case, Entrant, Rng};

/// Long enough to hide the clock's cost, short enough that many batches escape interruption.
const BATCH: Duration = Duration::from_micros(500);
const LARGE: usize = 2 << 20;
const MIN_ROUNDS: usize = 10;

/// The result of one case.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub entrant: Entrant,
    pub setup: Option<&'static str>,
    /// The time of one operation: the mean of the middle half of the rounds. Any one quantile
    /// jumps when a shared core is busy for about that part of the run.
    pub nanos: f64,
    /// The length of the encoded data in bytes.
    pub size: usize,
}

/// Times `rows` for about `budget` in all.
///
/// A round gives every case of every row one short batch, so a slow spell of the machine falls on
/// all of them alike. The order within a row is shuffled, so that no case always finds the caches
/// as the same other case left them.
pub fn time_rows(rows: impl Iterator<Item = Vec<Case>>, budget: Duration) -> Vec<Vec<Timing>> {
    settle_allocator();
    let mut samplers: Vec<Vec<Sampler>> =
        rows.map(|cases| cases.into_iter().map(Sampler::new).collect()).collect();

    let start = Instant::now();
    let (mut round, mut rng) = (0, Rng::new(0));
    while round < MIN_ROUNDS || start.elapsed() < budget {
        for row in &mut samplers {
            for turn in 0..row.len() {
                let next = rng.int(turn as i64..row.len() as i64);
                row.swap(turn, next);
                row[turn].sample();
            }
        }
        round += 1;
    }

    samplers.into_iter().map(|row| row.into_iter().map(Sampler::finish).collect()).collect()
}

/// Runs one case alone for about `budget`, which gives a profiler something to sample.
pub fn spin(case: Case, budget: Duration) -> Timing {
    let mut sampler = Sampler::new(case);
    let start = Instant::now();
    loop {
        sampler.sample();
        if start.elapsed() >= budget {
            return sampler.finish();
        }
    }
}

/// Stops the allocator from handing freed memory back to the kernel between operations.
///
/// glibc raises its mmap and trim thresholds to fit the largest block yet freed, up to 32 MiB.
/// Without this, whether a decode pays for page faults depends on which rows ran before it.
pub fn settle_allocator() {
    drop(black_box(Vec::<u8>::with_capacity(30 << 20)));
}

struct Sampler {
    case: Case,
    batch: u64,
    /// The fewest untimed repetitions before a batch.
    lead_in: u64,
    nanos: Vec<f64>,
}

impl Sampler {
    fn new(mut case: Case) -> Self {
        let mut batch = 1;
        // The better of two tries, so that one interruption cannot leave the batch tiny.
        while case.time(batch).min(case.time(batch)) < BATCH {
            batch *= 2;
        }
        // Reserved now, so that a growing vector does not rearrange the heap between rounds.
        let nanos = Vec::with_capacity(4096);
        // Data of a few megabytes takes many passes to settle in the last-level cache.
        let is_a_copy = case.size > LARGE && (0..8).any(|_| case.time(1) < 2 * BATCH);
        let lead_in = if is_a_copy { 24 } else { 1 };
        Self { case, batch, lead_in, nanos }
    }

    fn sample(&mut self) {
        // An untimed lead-in takes the caches and the heap back from the previous case.
        self.case.time(self.batch.div_ceil(4).max(self.lead_in));
        let elapsed = self.case.time(self.batch);
        self.nanos.push(elapsed.as_nanos() as f64 / self.batch as f64);
    }

    fn finish(mut self) -> Timing {
        self.nanos.sort_by(f64::total_cmp);
        let quarter = self.nanos.len() / 4;
        let middle = &self.nanos[quarter..self.nanos.len() - quarter];
        Timing {
            entrant: self.case.entrant,
            setup: self.case.setup,
            nanos: middle.iter().sum::<f64>() / (middle.len() * self.case.values) as f64,
            size: self.case.size.div_ceil(self.case.values),
        }
    }
}
