//! The `.vat.glb` reader. Whatever it accepts must decode, and be written out again.

#![no_main]

use ovation_engine::{Bake, ClipChoice, Tick};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(bake) = Bake::from_glb(&resealed(bytes)) else { return };
    let (playback, _) = bake.start(ClipChoice::Default, Tick(0));
    assert_eq!(bake.decode_playback(&playback, Tick(9000)).len(), bake.mesh().vertices.len());
    for clip in bake.clips().iter().take(4) {
        bake.decode_looks(clip.frames_at(0.4));
        ovation_tools::bake_to_obj(&bake, clip.frames_at(1.0));
    }
    bake.texels().preview(8);
    Bake::from_glb(&bake.to_glb().expect("it was read")).expect("it was written just now");
});

/// With the right length and checksum, or no change would get past them.
fn resealed(bytes: &[u8]) -> Vec<u8> {
    const FIELD: &[u8] = b"\"checksum\":\"";
    let mut file: Vec<u8> = bytes.to_vec();
    let digits = bytes.windows(FIELD.len() + 8).position(|window| window.starts_with(FIELD)).map(|at| at + FIELD.len());
    if let Some(at) = digits {
        file[8..12].copy_from_slice(&(bytes.len() as u32).to_le_bytes());
        file[at..at + 8].fill(b'0');
        let sum: String = format!("{:08x}", crc32fast::hash(&file));
        file[at..at + 8].copy_from_slice(sum.as_bytes());
    }
    file
}
