//! The libraries name their options as Rust does. The program's users know them as flags.

const FLAGS: &[(&str, &str)] = &[
    ("`CacheOptions::mode`", "--mode"),
    ("`CacheOptions::units`", "--units"),
    ("`ImportOptions::axes`", "--axes"),
    ("`ImportOptions::frames`", "--frame-count"),
    ("`ImportOptions::mesh`", "--mesh"),
    ("`ImportOptions::sidecar`", "--sidecar"),
    ("`ImportOptions::texture`", "--texture"),
    ("`ExportOptions::axes`", "--axes"),
    ("`ExportOptions::first_frame`", "--first-frame"),
    ("`ExportOptions::image`", "--image"),
    ("`ExportOptions::mesh`", "--mesh-format"),
    ("`ExportOptions::normals`", "--normals"),
    ("`ExportOptions::rows`", "--rows"),
    ("Houdini's format", "--format houdini"),
    ("OpenVAT's format", "--format openvat"),
];

pub fn with_flags(message: String) -> String {
    FLAGS.iter().fold(message, |message, (option, flag)| message.replace(option, flag))
}
