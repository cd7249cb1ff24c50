fn main() -> std::process::ExitCode {
    force::cli::main()
}
