//! The `mapf` command.

mod cli;

/// A solve of a millisecond spends much of it on first touches of memory, which this allocator makes rarer.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
