//! The glTF, FBX and OBJ readers. Whatever they accept must take a pose.

#![no_main]

use ovation_tools::Model;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name: &str = match bytes.first() {
        Some(b'{' | b'g') => "model.glb",
        Some(b';' | b'K') => "model.fbx",
        _ => "model.obj",
    };
    // An OBJ file may hold its own materials, by naming this.
    ovation_fuzz::scratch_file("model.mtl", bytes);
    let Ok(model) = Model::load(&ovation_fuzz::scratch_file(name, bytes)) else { return };
    for animation in (0..model.rig.animations.len()).take(3) {
        assert_eq!(model.pose(Some(animation), 0.3).len(), model.mesh.vertices.len());
    }
});
