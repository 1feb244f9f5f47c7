//! The `gaugewire` command.

fn main() -> std::process::ExitCode {
    gaugewire::run()
}
