//! The importers, on an export of which one mesh or texture is replaced.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ovation_fuzz::import_with(bytes, &["glb", "fbx", "exr", "png"]));
