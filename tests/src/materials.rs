//! Normal maps, and materials that use a bake's colours and channels.

use glam::{Quat, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    samples::{baked, options},
    studio::{Studio, differing_pixels, seconds},
};

/// A square that faces +Z, a metre above the ground, for two frames a second apart.
fn panel(material: Material, turn: Quat) -> Recording {
    let mesh = Sketch::new(vec![material])
        .quad(Vec3::new(-1.0, -1.0, 0.0), Vec3::X * 2.0, Vec3::Y * 2.0, Vec2::ONE)
        .mesh
        .clone();
    let frame = |turn: Quat| {
        mesh.vertices
            .iter()
            .map(move |rest| PosedVertex { position: turn * rest.position + Vec3::Y * 2.0, normal: turn * rest.normal })
    };
    let frames = Frames::Soft(frame(Quat::IDENTITY).chain(frame(turn)).collect());
    Recording::new(mesh.clone(), vec![Clip::new("", 0..2, 1.0)], frames)
}

fn picture(bake: Bake, time: f64) -> RgbaImage {
    let bake = Bake::from_glb(&bake.to_glb().unwrap()).unwrap();
    let mut studio = Studio::new(128, Quality::LOW, Camera::looking(Vec3::new(0.0, 4.0, 7.0), Vec3::Y * 2.0));
    let playback = Playback::new(Track::new(bake.clips(), 0, Repeat::Clamp, Tick(0)));
    studio.add(Asset::Baked(bake), Placement::default(), playback);
    studio.add_ground();
    studio.picture(seconds(time))
}

fn grey() -> Material {
    Material::plain("", Vec4::new(0.4, 0.4, 0.4, 1.0))
}

#[test]
fn a_normal_map_stays_fixed_to_a_twisting_surface() {
    // Towards the picture's right, and less so towards its top.
    let tilt = Vec3::new(0.6, 0.3, 0.74).normalize();
    let texel = Rgba((tilt * 127.5 + 128.0).extend(255.0).to_array().map(|channel| channel as u8));
    let map = NormalMap { texture: Texture::tiling(RgbaImage::from_pixel(2, 2, texel)), strength: 1.0 };
    let shades = [0.0, 1.5, 3.0, 4.5].map(|angle| {
        let turn = Quat::from_rotation_y(0.3) * Quat::from_rotation_z(angle);
        let mut tilted = panel(grey(), turn);
        let Frames::Soft(posed) = &mut tilted.frames else { panic!() };
        posed[4..].iter_mut().for_each(|vertex| vertex.normal = turn * tilt);
        let expected = picture(baked(&tilted), 1.0)[(64, 64)];

        let mut mapped = panel(grey(), turn);
        mapped.mesh.materials[0].normal_map = Some(map.clone());
        for &normals in Normals::ALL {
            let bake = encode(&mapped, &options(|options| options.normals = Some(normals))).unwrap();
            let tangent = if normals == Normals::Tangent { turn * Vec3::X } else { Vec3::ZERO };
            assert!(bake.decode_looks(FramePair::on(1))[0].tangent.distance(tangent) < 1e-3);
            let found = picture(bake, 1.0)[(64, 64)];
            assert!(found[0].abs_diff(expected[0]) <= 2, "{normals:?} at {angle}: {found:?} {expected:?}");
        }
        expected[0]
    });
    assert!(shades[0].abs_diff(shades[2]) > 30, "{shades:?}");
}

#[test]
fn colour_and_glow_follow_their_texels() {
    let glow = Some(Glow { channel: "heat".to_owned(), color: Vec3::Y * 4.0 });
    let mut recording = panel(grey(), Quat::IDENTITY);
    recording.mesh.materials[0].glow = glow;
    let unlit = picture(baked(&recording), 1.0)[(64, 64)];
    recording.colors = [[Vec4::ONE; 4], [Vec4::new(1.0, 1.0, 0.0, 1.0); 4]].concat();
    let channel = |name: &str, [from, to]: [f32; 2]| CustomChannel {
        name: name.to_owned(),
        values: [[from; 4], [to; 4]].concat(),
    };
    recording.channels = vec![channel("other", [9.0, 0.0]), channel("heat", [0.0, 1.0])];
    let [before, after] = [0.0, 1.0].map(|time| picture(baked(&recording), time)[(64, 64)]);
    assert!(
        before == unlit && after[0] == unlit[0] && after[1] > 250 && after[2] < 20,
        "{unlit:?} {before:?} {after:?}"
    );
}

#[test]
fn a_dissolve_takes_the_surface_and_its_shadow_away_in_proportion() {
    let dissolve = Some(Dissolve { channel: "gone".to_owned(), grain: 0.15 });
    let mut recording = panel(Material::plain("", Vec4::new(0.8, 0.0, 0.0, 1.0)), Quat::IDENTITY);
    recording.mesh.materials[0].dissolve = dissolve;
    recording.channels = vec![CustomChannel { name: "gone".to_owned(), values: [[0.0; 4], [1.0; 4]].concat() }];
    let mut studio = Studio::new(128, Quality::LOW, Camera::looking(Vec3::new(0.0, 4.0, 7.0), Vec3::Y * 2.0));
    studio.add_ground();
    let empty = studio.picture(Tick(0));
    let [whole, half, gone] = [0.0, 0.5, 1.0].map(|time| {
        let picture = picture(baked(&recording), time);
        let red = picture.pixels().filter(|pixel| pixel[1] < 40).count();
        [red, differing_pixels(&picture, &empty) - red]
    });
    assert!(whole[0] > 1000 && whole[1] > 100 && gone == [0, 0], "{whole:?} {gone:?}");
    assert!((0.4..0.6).contains(&(half[0] as f32 / whole[0] as f32)) && half[1] > 0, "{whole:?} {half:?}");
}

#[test]
fn an_ember_is_whole_and_dark_then_glows_then_is_gone() {
    let bake = baked(&crate::samples::record(&Recipe::built_in("ember").unwrap()));
    assert_eq!(bake.channels(), ["heat", "dissolve"]);
    let glowing = [0.0, 0.4]
        .map(|time| picture(bake.clone(), time).pixels().filter(|pixel| pixel[0] > 220 && pixel[2] < 140).count());
    assert!(glowing[0] == 0 && glowing[1] > 200, "{glowing:?}");
    let last = bake.decode_looks(FramePair::on(bake.frame_count() - 1));
    assert!(last.iter().all(|look| look.channels.abs_diff_eq(Vec4::Y, 1e-4)));
}
