//! The `isocover` command.

fn main() -> std::process::ExitCode {
    isocover::cli::main()
}
