//! Links the command so that it starts sooner.

fn main() {
    // The tables of Unicode hold thousands of pointers, which would be adjusted at each start.
    if std::env::var("TARGET").is_ok_and(|target| target == "x86_64-unknown-linux-gnu") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
