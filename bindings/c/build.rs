//! Tells the linker how the shared library is installed and loaded.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // The interface only ever grows, so this number stays.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libvinea.so.0");
        // The pool's threads outlive any call, so `dlclose` must not unload their code.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
