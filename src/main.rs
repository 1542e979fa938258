//! The `isocover` command.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    isocover::cli::main(std::env::args_os().collect()).into()
}
