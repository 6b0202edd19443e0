//! Normal maps, reflection, emission, blending and occlusion, and materials that use a bake's colours and channels.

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

#[test]
fn a_blended_surface_lets_through_its_share_of_what_is_behind() {
    let pixel = |material: Material| picture(baked(&panel(material, Quat::IDENTITY)), 0.0)[(64, 64)].0;
    let red = || Material::plain("", Vec4::new(0.8, 0.0, 0.0, 1.0)).shadowless();
    let [behind, half, solid] = [0.0, 0.5, 1.0].map(|opacity| pixel(red().blended(opacity)));
    let light = |pixel: [u8; 4]| settings::Color([pixel[0], pixel[1], pixel[2]]).linear();
    assert!(solid == pixel(red()) && behind[1] > 100, "{solid:?} {behind:?}");
    assert!(light(half).abs_diff_eq(light(behind).midpoint(light(solid)), 0.01), "{half:?}");
}

#[test]
fn metal_glints_only_where_it_mirrors_the_sun_and_emission_needs_no_light() {
    let halfway = (Lighting::default().to_sun.normalize() + Vec3::new(0.0, 2.0, 7.0).normalize()).normalize();
    let brightness = |material: Material, facing: Vec3| {
        picture(baked(&panel(material, Quat::from_rotation_arc(Vec3::Z, facing))), 1.0)[(64, 64)][1]
    };
    let [metal, matte] =
        [grey().reflective(1.0, 0.2), grey()].map(|own| [halfway, Vec3::Z].map(|way| brightness(own.clone(), way)));
    assert!(metal[0] > 245 && matte[0] < 220 && metal[1] + 20 < matte[1], "{metal:?} {matte:?}");
    let mut lamp = Material::plain("", Vec4::W);
    lamp.emission = Some(Emission { color: Vec3::Y * 3.0, texture: None });
    assert!(brightness(lamp, Vec3::Z) > 245);
}

#[test]
fn a_material_comes_whole_through_a_bake_and_gltf_and_a_plain_one_stays_version_1() {
    let map = |level: u8| Some(Texture::tiling(RgbaImage::from_pixel(2, 2, Rgba([255, level, 255, 255]))));
    let mut material = grey().blended(0.5);
    material.metallic_roughness = Some(MetallicRoughness { metallic: 0.75, roughness: 0.3, texture: map(100) });
    material.emission = Some(Emission { color: Vec3::new(5.0, 1.0, 0.0), texture: map(200) });
    let (folder, bake) = (crate::program::Folder::new(), baked(&panel(material.clone(), Quat::IDENTITY)));
    bake.save(&folder.path("a.vat.glb")).unwrap();
    assert!(Bake::load(&folder.path("a.vat.glb")).unwrap().mesh().materials == [material.clone()]);
    for format in ["gltf", "openvat"] {
        folder.run(&format!("export a.vat.glb --format {format} -o {format}"));
        assert!(
            Model::load(&folder.path(&format!("{format}/a.glb"))).unwrap().mesh.materials[0] == material,
            "{format}"
        );
    }
    folder.run("export a.vat.glb --format houdini --mesh-format fbx -o fbx");
    let emission = Model::load(&folder.path("fbx/a_mesh.fbx")).unwrap().mesh.materials[0].emission.clone().unwrap();
    assert!(emission.color.x == 5.0 && emission.texture.unwrap().image[(0, 0)].0 == [255, 200, 255, 255]);
    let version_1 = |bake: &Bake| bake.to_glb().unwrap().windows(12).any(|bytes| bytes == b"\"version\":1,");
    assert!(!version_1(&bake) && version_1(&baked(&panel(grey(), Quat::IDENTITY))));
}

#[test]
fn ambient_occlusion_darkens_the_foot_of_a_wall_and_not_open_ground() {
    let [without, with] = [false, true].map(|is_on| {
        let mut quality = Quality::HIGH;
        quality.ambient_occlusion = is_on;
        let mut studio = Studio::new(128, quality, Camera::looking(Vec3::new(0.0, 3.0, 5.0), Vec3::ZERO));
        let wall = Sketch::new(vec![grey()]).cuboid(Vec3::new(-3.0, 0.0, -1.0), Vec3::new(3.0, 2.0, 0.0)).mesh.clone();
        studio.add(Asset::Still(wall), Placement::default(), Playback::default());
        studio.add_ground();
        studio.picture(Tick(0))
    });
    let [foot, open] = [65, 115].map(|y| without[(64, y)][1] - with[(64, y)][1]);
    assert!(foot > 10 && open == 0, "{foot} {open}");
}

#[test]
fn a_picture_that_two_assets_share_is_uploaded_once_and_again_after_both_have_gone() {
    let picture = Texture::tiling(image::RgbaImage::from_pixel(256, 256, image::Rgba([200, 40, 40, 255])));
    let mesh = ovation_tools::Shape::Box.mesh(Vec3::ONE, Material::plain("", Vec4::ONE).textured(picture));
    let mut studio = Studio::small();
    for _ in 0..2 {
        let added = [true, false].map(|is_uploaded| {
            let added = studio.add(Asset::Still(mesh.clone()), Placement::default(), Playback::default());
            assert_eq!(studio.draw(Tick(0)).upload_bytes > 4 * 256 * 256, is_uploaded);
            added
        });
        for (asset, entity) in added {
            studio.stage.despawn(&mut studio.world, entity).unwrap();
            studio.stage.remove_asset(asset);
        }
        studio.draw(Tick(0));
    }
}
