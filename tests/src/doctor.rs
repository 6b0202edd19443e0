//! `ovation doctor`.

use std::fs;

use serde_json::Value;

use crate::{
    layering::in_repository,
    program::{Folder, assert_mentions, expect_exit},
};

#[test]
fn it_finds_nothing_wrong_and_describes_the_machine() {
    let folder = Folder::new();
    folder.write("alsa.conf", "pcm.!default { type null }");
    let printed = expect_exit(folder.command("doctor").env("ALSA_CONFIG_PATH", folder.path("alsa.conf")), 0).out;
    assert_mentions(&printed, &["version 0.", "backend vulkan", "texture_side", "adaptive, bc6h, u8", "ms a frame"]);
    assert!(printed.matches(" ok: ").count() >= 8 && !printed.contains("FAILED"), "{printed}");
}

#[test]
fn wrong_shaders_fail_their_own_checks_and_no_others() {
    let folder = Folder::new();
    for (path, right, wrong) in [
        ("mesh/deform_rigid.wgsl", "* place.w - arm", "* place.w * 1.01 - arm"),
        ("mesh/deform_skinned.wgsl", "instance.frames.xy", "instance.frames.xy + 1u"),
        ("splat/resolve.wgsl", "/ FULL_COVER", "/ FULL_COVER / 2.0"),
    ] {
        let text = fs::read_to_string(in_repository(&format!("engine/src/render/{path}"))).unwrap();
        assert!(text.contains(right), "{path}");
        folder.write(&format!("edited/{path}"), text.replace(right, wrong));
    }
    let report: Value =
        serde_json::from_str(&expect_exit(&mut folder.command("doctor --json --shaders edited"), 1).out).unwrap();
    let failed = report["checks"].as_array().unwrap().iter().filter(|check| check["outcome"] == "failed");
    let names: Vec<&str> = failed.map(|check| check["name"].as_str().unwrap()).collect();
    assert_eq!((names, &report["ok"]), (vec!["rigid bakes", "near tiers", "far tiers"], &false.into()));
}

#[test]
fn a_shader_that_does_not_compile_or_a_missing_adapter_is_a_failure_with_its_cause() {
    let folder = Folder::new();
    folder.write("edited/cull/scatter.wgsl", "fn nonsense(");
    assert_mentions(
        &expect_exit(&mut folder.command("doctor --shaders edited"), 1).out,
        &["FAILED", "'scatter' parsing error"],
    );
    assert_mentions(&folder.fail("doctor --shaders nowhere", 1), &["nowhere"]);
    let mut command = folder.command("doctor");
    command.env("WGPU_BACKEND", "vulkan").env("VK_DRIVER_FILES", "none.json").env("VK_ICD_FILENAMES", "none.json");
    assert_mentions(&expect_exit(&mut command, 1).out, &["os linux", "FAILED: no graphics adapter"]);
}
