//! Switches on the tests that need other people's files or programs, when a variable says where those are.

fn main() {
    for (variable, switch) in [("OVATION_DATA", "outside_data"), ("OVATION_NODE_MODULES", "gltf_validator")] {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({switch})");
        if std::env::var_os(variable).is_some_and(|folder| !folder.is_empty()) {
            println!("cargo::rustc-cfg={switch}");
        }
    }
}
