//! What the tests must do differently on each operating system.

use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::program::PROGRAM;

/// Wine passes Vulkan calls to the host's driver but offers no layers, so tests run there without validation.
/// On every real system a missing layer fails the test.
pub fn can_validate() -> bool {
    !(cfg!(windows) && std::env::var_os("WINECONFIGDIR").is_some())
}

/// The program, held to 4 GB of address space on Linux. The other systems have no such limit that a shell can set.
pub fn vblur_in_limited_memory(folder: &Path) -> Command {
    let mut command = Command::new(if cfg!(target_os = "linux") { "sh" } else { PROGRAM });
    if cfg!(target_os = "linux") {
        command.args(["-c", "ulimit -v 4000000 && exec \"$@\"", "sh", PROGRAM]);
    }
    command.current_dir(folder);
    command
}

/// Starts a program as a terminal does, so that `interrupt` can reach it.
pub fn spawn_in_group(command: &mut Command) -> Child {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    command.stderr(Stdio::piped()).spawn().unwrap()
}

/// Sends Ctrl-C to the whole process group.
#[cfg(unix)]
pub fn interrupt(child: &Child) {
    // SAFETY: sending a signal touches no memory.
    assert_eq!(unsafe { libc::killpg(child.id() as i32, libc::SIGINT) }, 0);
}

/// Delivers Ctrl-Break as a console does, on a new thread of the program. A test run may have no console to ask.
#[cfg(windows)]
pub fn interrupt(child: &Child) {
    use std::ffi::c_char;
    use std::os::windows::io::AsRawHandle;

    const CTRL_BREAK_EVENT: usize = 1;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleA(name: *const c_char) -> usize;
        fn GetProcAddress(module: usize, name: *const c_char) -> usize;
        fn CreateRemoteThread(process: usize, _: usize, _: usize, start: usize, with: usize, _: u32, _: usize)
        -> usize;
    }
    // SAFETY: the child is live, and system libraries lie at the same address in every process.
    let thread = unsafe {
        let routine = GetProcAddress(GetModuleHandleA(c"kernelbase".as_ptr()), c"CtrlRoutine".as_ptr());
        CreateRemoteThread(child.as_raw_handle() as usize, 0, 0, routine, CTRL_BREAK_EVENT, 0, 0)
    };
    assert_ne!(thread, 0);
}
