//! The `mdpp` command.

/// Faster than the system's allocator here, and it hands a refit's memory back.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    mdpp::run_command_line()
}
