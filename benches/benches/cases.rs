//! The table's cases under criterion: `cargo bench -p pack-io-benches -- logs/decode/pack-io`.

use criterion::{Criterion, criterion_group, criterion_main};
use pack_io_benches::{rows, settle_allocator};

fn cases(criterion: &mut Criterion) {
    settle_allocator();
    for row in rows() {
        let mut group = criterion.benchmark_group(row.name);
        for mut case in row.cases() {
            group.bench_function(case.label(), |bencher| {
                bencher.iter_custom(|count| case.time(count));
            });
        }
        group.finish();
    }
}

criterion_group!(benches, cases);
criterion_main!(benches);
