//! The Alembic reader, and numbered OBJ and PLY files. Whatever they accept must encode.

#![no_main]

use std::{ops::ControlFlow, path::PathBuf};

use ovation_fuzz::scratch_file;
use ovation_tools::{CacheOptions, EncodeOptions, encode, record_cache};

/// A few bytes can ask for the most frames that there can be.
const MOST_FRAMES_READ: u32 = 64;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path: PathBuf = if bytes.starts_with(b"O") {
        scratch_file("cache.abc", bytes)
    } else {
        let ending: &str = if bytes.starts_with(b"p") { "ply" } else { "obj" };
        let (first, second) = bytes.split_at(bytes.iter().position(|&byte| byte == b'~').unwrap_or(0));
        scratch_file(format!("{ending}/1.{ending}"), first);
        scratch_file(format!("{ending}/2.{ending}"), second.get(1..).unwrap_or_default()).with_file_name("")
    };
    let mut frames: u32 = 0;
    let take = record_cache(&path, &CacheOptions::default(), &mut |_| {
        frames += 1;
        if frames < MOST_FRAMES_READ { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    if let Ok(take) = take {
        _ = encode(&take.recording, &EncodeOptions::default());
    }
});
