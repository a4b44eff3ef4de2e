//! The `vinea` program.

fn main() -> std::process::ExitCode {
    vinea::cli::main()
}
