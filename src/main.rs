fn main() -> std::process::ExitCode {
    votetag::cli::main()
}
