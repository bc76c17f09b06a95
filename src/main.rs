//! The `necsniff` program.

fn main() -> std::process::ExitCode {
    necsniff::run()
}
