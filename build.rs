//! The migrations are embedded, and Cargo does not otherwise notice a new one.

fn main() {
    println!("cargo:rerun-if-changed=migrations");
}
