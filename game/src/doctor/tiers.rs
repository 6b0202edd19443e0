//! One person in each way that a crowd draws them.

use anyhow::{Result, ensure};
use glam::{Vec2, Vec3};
use image::RgbaImage;
use ovation_engine::*;
use ovation_tools::{Character, Role, settings::Color};

use super::test_scene::TestScene;

/// In metres.
const TOLERANCE: f32 = 3e-3;
/// How far a card's or a splat's darkness may be from its mesh's, as a factor.
const LEAST_LIKENESS: f32 = 0.7;

/// As an extra, as a VAT entity and skinned, against the CPU decoder.
pub fn check_meshes(scene: &mut TestScene, person: &Character) -> Result<String> {
    scene.clear();
    let (asset, clips) = (scene.stage.add_asset(person.asset.clone())?, person.asset.clips());
    let circuit = Circuit { center: Vec3::ZERO, half: Vec2::splat(1.5), corner_radius: 1.0, turns_left: true };
    let mut extra = Extra::new(asset, Course::Walking { circuit, distance: 0.0, speed: 1.3 });
    extra.clip = Role::Walk.clip() as u8;
    let (id, now) = (scene.stage.add_extra(&extra, None)?, scene.shot.now.after(1.3));
    let extra = scene.stage.extra(id).unwrap_or(extra);
    let (place, playback) = (extra.placement(clips, now), extra.playback(clips, now));
    let decoded = person.asset.bake().map(|bake| bake.decode_playback(&playback, now)).unwrap_or_default();
    let placed =
        |vertex: &PosedVertex| PosedVertex { position: place.position + place.rotation * vertex.position, ..*vertex };
    let expected: Vec<PosedVertex> = decoded.iter().map(placed).collect();

    scene.shot = Shot::new(Camera::looking(Vec3::new(0.0, 2.0, 9.0), Vec3::Y), now);
    scene.shot.lod_pixel_error = Some(0.0);
    let mut errors = vec![("an extra", scene.error_against(asset, &expected)?)];
    scene.stage.remove_extra(id);
    scene.stage.spawn(&mut scene.world, Instance::new(asset, place).playing(playback), ());
    errors.push(("a VAT", scene.error_against(asset, &expected)?));
    scene.handoff.distance = place.position.distance(scene.shot.camera.eye) + 0.01;
    errors.push(("a skinned person", scene.error_against(asset, &expected)?));
    let skinned = scene.draw()?.skinned;
    scene.handoff.distance = 0.0;
    ensure!(skinned == 1, "{skinned} people were counted as skinned, of one");
    for (what, error) in &errors {
        ensure!(*error < TOLERANCE, "as {what}, a vertex is {:.1} mm from the CPU's", 1e3 * error);
    }
    Ok(format!(
        "an extra, a VAT and a skinned person are within {:.2} mm",
        1e3 * errors.iter().map(|own| own.1).fold(0.0, f32::max)
    ))
}

/// A row of people against the sky, as cards and as splats, against their meshes.
pub fn check_impostors(scene: &mut TestScene, person: &Character, height: u32) -> Result<String> {
    const PEOPLE: u8 = 9;
    let mut shares = Vec::new();
    for (what, pixels) in [("cards", 20.0), ("splats", 4.0)] {
        scene.clear();
        let away = 1.75 / pixels * height as f32 / (2.0 * (scene.shot.camera.vertical_fov / 2.0).tan());
        scene.shot.camera = Camera::looking(Vec3::new(0.0, -0.02, 1.0) * away, Vec3::Y);
        let (asset, (_, sky)) = (scene.stage.add_asset(person.asset.clone())?, scene.picture()?);
        scene.stage.palette[0] = [40; 3];
        for nth in (0..PEOPLE).map(f32::from) {
            let place = Placement::at(Vec3::new(1.13 * (nth - 4.0), 0.31 * nth, 0.0), nth);
            scene.stage.spawn(&mut scene.world, Instance::new(asset, place), ());
        }
        let mut draw = |error: f32| {
            scene.shot.lod_pixel_error = Some(error);
            scene.picture()
        };
        let ((_, meshes), (report, impostors)) = (draw(0.0)?, draw(4.0)?);
        ensure!(report.impostor == u32::from(PEOPLE), "{} {what} were counted, of {PEOPLE}", report.impostor);
        let share = darkness(&impostors, &sky) / darkness(&meshes, &sky);
        ensure!(
            (LEAST_LIKENESS..=LEAST_LIKENESS.recip()).contains(&share),
            "{what} are {share:.2} times as dark as their meshes"
        );
        shares.push(format!("{what} are {share:.2}"));
    }
    Ok(format!("{} times as dark as meshes", shares.join(" and ")))
}

/// How much light `picture` has taken from `bare`.
fn darkness(picture: &RgbaImage, bare: &RgbaImage) -> f32 {
    let light = |pixel: &image::Rgba<u8>| Color([pixel[0], pixel[1], pixel[2]]).linear().truncate().element_sum();
    picture.pixels().zip(bare.pixels()).map(|(own, bare)| light(bare) - light(own)).sum()
}
