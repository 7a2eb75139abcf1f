//! The `mdpp` command.

fn main() -> std::process::ExitCode {
    mdpp::run_command_line()
}
