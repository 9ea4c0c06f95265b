//! Tells the crate how it is being built.
//!
//! Without optimisation, forced inlining gives every temporary a stack slot of its
//! own, and an unrolled pass would overflow a small stack.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(unoptimized)");
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimized");
    }
}
