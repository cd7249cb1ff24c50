//! The `force` program. All of it is in `cli`.

/// It also replaces `malloc`, in which clingo's grounder spends a third of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    force::cli::main()
}
