//! Times each job with criterion, so that filters and baselines work. `ratios` compares the jobs with each other.

mod common;
mod jobs;

use std::time::Duration;

use criterion::{Criterion, Throughput};

fn main() {
    let mut criterion =
        Criterion::default().warm_up_time(Duration::from_secs(1)).configure_from_args();
    for job in jobs::all() {
        let mut group = criterion.benchmark_group(&job.group);
        if let Some(bytes) = job.bytes {
            group.throughput(Throughput::Bytes(bytes as u64));
        }
        group.bench_function(&job.function, |bencher| bencher.iter(&job.run));
    }
    criterion.final_summary();
}
