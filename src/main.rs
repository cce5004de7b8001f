//! The `vblur` program.

fn main() -> std::process::ExitCode {
    vblur::run_program()
}
