//! The `lvf` binary. It sets the allocator and runs `lvf::cli`.

/// Indexing and validating make many small allocations, which this allocator serves faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    lvf::cli::main()
}
