//! Names the shared library, so that programs look for it by name and not by the path that they were linked with.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => {}
        Ok("macos" | "ios") => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libvblur.dylib"),
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libvblur.so"),
    }
}
