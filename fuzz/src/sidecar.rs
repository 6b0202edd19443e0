//! The importers, on an export whose JSON sidecar or Unity material is replaced.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ovation_fuzz::import_with(bytes, &["json", "mat"]));
