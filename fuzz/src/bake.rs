//! The `.vat.glb` reader. Whatever it accepts must decode, and be written out again.

#![no_main]

use ovation_engine::{Bake, ClipChoice, Tick};
use ovation_fuzz::resealed;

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
