//! Switches on the tests that need other people's files, when `OVATION_DATA` says where those are.

fn main() {
    println!("cargo::rerun-if-env-changed=OVATION_DATA");
    println!("cargo::rustc-check-cfg=cfg(outside_data)");
    if std::env::var_os("OVATION_DATA").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=outside_data");
    }
}
