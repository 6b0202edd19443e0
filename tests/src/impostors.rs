//! The far tier: cards, and the splats beyond them.

use glam::{Vec3, Vec4};
use image::{RgbaImage, imageops};
use ovation_engine::{hecs::Entity, *};
use ovation_tools::{Character, Role};

use crate::studio::{PERSON, Studio, seconds};

/// The error that makes a card of someone who is 32 pixels tall, and the error that does not quite.
const AS_CARD: f32 = 4.0;
const AS_MESH: f32 = 2.0;

/// One person, 26 pixels tall, seen from a `bearing` and an `elevation`.
fn stage_one(character: &Character, quality: Quality, bearing: f32, elevation: f32) -> (Studio, Entity) {
    let way = glam::Quat::from_rotation_y(bearing) * Vec3::new(0.0, elevation.sin(), elevation.cos());
    let mut camera = Camera::looking(Vec3::Y * 0.8 + way * 30.0, Vec3::Y * 0.8);
    camera.vertical_fov = 2.0 * (72.0 * 1.75 / 26.0 / 60.0_f32).atan();
    let mut quality = quality;
    quality.shadow_reaches = &[40.0];
    let mut studio = Studio::new(72, quality, camera);
    studio.add_ground();
    studio.stage.palette[1..5].copy_from_slice(&[[220, 160, 120], [60, 40, 30], [200, 50, 40], [40, 60, 110]]);
    let (_, person) = studio.add(character.asset.clone(), Placement::default(), Playback::default());
    studio.stage.edit(&mut studio.world, person, |instance| instance.tints = Tints([1, 2, 3, 4])).unwrap();
    (studio, person)
}

fn drawn(studio: &mut Studio, error: f32, now: Tick) -> RgbaImage {
    studio.lod_pixel_error = Some(error);
    let report = studio.draw(now);
    assert_eq!([report.vat, report.impostor], if error == AS_CARD { [0, 1] } else { [1, 0] });
    studio.picture(now)
}

/// In blocks of three pixels, so that an outline may shift by one.
fn unlikeness(a: &RgbaImage, b: &RgbaImage) -> u32 {
    let [a, b] = [a, b].map(|picture| imageops::thumbnail(picture, 24, 24));
    a.iter().zip(b.iter()).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum::<u32>().isqrt()
}

/// The card must change the picture less than a diagonal step of so many `pixels` does.
pub fn assert_card_is_like_the_mesh(character: &Character, quality: Quality, pixels: f32) {
    for (bearing, elevation, role) in
        [(0.0, 0.1, Role::Idle), (1.7, 0.3, Role::Walk), (2.9, 0.7, Role::Cheer), (4.4, 1.2, Role::Clap)]
    {
        let (mut studio, person) = stage_one(character, quality, bearing, elevation);
        studio.play(person, |playback| {
            *playback = Playback::new(Track::new(character.asset.clips(), role.clip(), Repeat::Loop, Tick(0)))
        });
        let [full, mesh, card] = [0.0, AS_MESH, AS_CARD].map(|error| drawn(&mut studio, error, seconds(1.1)));
        let right = studio.camera.right();
        // Along the picture's own axes, or from above it would be less than a pixel.
        let nudge = (right + right.cross(studio.camera.forward)) * pixels * 1.75 / 26.0;
        studio.camera.eye += nudge;
        let nudged = drawn(&mut studio, AS_MESH, seconds(1.1));
        studio.stage.despawn(&mut studio.world, person).unwrap();
        studio.camera.eye -= nudge;
        let [error, whole] = [&card, &studio.picture(seconds(1.1))].map(|other| unlikeness(&full, other));
        let [switch, step] = [&card, &nudged].map(|other| unlikeness(&mesh, other));
        println!("{role:?}: the card is {error} from a person of {whole}; the switch is {switch}, and the step {step}");
        if 2 * error >= whole || error.max(switch) >= step {
            let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
            for (name, picture) in [("full", full), ("mesh", mesh), ("card", card)] {
                picture.save(folder.join(format!("impostor-{name}.png"))).unwrap();
            }
            panic!("see {}", folder.display());
        }
    }
}

#[test]
fn a_card_has_the_meshs_outline_colours_light_and_shadow_from_every_side() {
    assert_card_is_like_the_mesh(&PERSON, Quality::LOW, 1.0);
    assert_card_is_like_the_mesh(&PERSON, Quality::HIGH, 1.0);
}

#[test]
fn a_card_shows_the_right_clip_and_phase() {
    let (mut studio, person) = stage_one(&PERSON, Quality::HIGH, 1.05, 0.09);
    let moments = [(Role::Idle, 0.0), (Role::Walk, 0.0), (Role::Walk, 0.5), (Role::Cheer, 0.5), (Role::Flinch, 0.3)];
    let pictures = moments.map(|(role, phase)| {
        let track = Track::new(PERSON.asset.clips(), role.clip(), Repeat::Loop, Tick(0)).with_phase(phase);
        studio.play(person, |playback| *playback = Playback::new(track));
        [AS_MESH, AS_CARD].map(|error| drawn(&mut studio, error, Tick(0)))
    });
    for (nth, [_, card]) in pictures.iter().enumerate() {
        assert_eq!((0..moments.len()).min_by_key(|&other| unlikeness(card, &pictures[other][0])), Some(nth));
    }
}

/// How much darker than the bare ground a picture is, in linear light, summed over its pixels.
fn ink(picture: &RgbaImage, bare: &RgbaImage) -> f32 {
    let linear = |pixel: &image::Rgba<u8>| {
        ovation_tools::settings::Color([pixel[0], pixel[1], pixel[2]]).linear().dot(Vec4::new(1.0, 1.0, 1.0, 0.0))
    };
    picture.pixels().zip(bare.pixels()).map(|(pixel, bare)| linear(bare) - linear(pixel)).sum()
}

#[test]
fn people_smaller_than_a_pixel_add_up_to_the_crowd_that_meshes_make_and_do_not_sparkle() {
    let camera = |shift: f32| Camera::looking(Vec3::new(shift, 110.0, 110.0), Vec3::X * shift);
    let crowd = |side: u32| {
        let mut quality = Quality::HIGH;
        (quality.shadow_reaches, quality.shadow_map_size) = (&[160.0], 4096);
        let mut studio = Studio::new(side, quality, camera(0.0));
        studio.add_ground();
        let bare = studio.picture(Tick(0));
        studio.stage.palette[0] = [70, 60, 60];
        let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
        for nth in (0..300_u16).map(f32::from) {
            let place = Placement::at(glam::Quat::from_rotation_y(2.4 * nth) * Vec3::Z * 2.0 * nth.sqrt(), nth);
            studio.stage.spawn(&mut studio.world, Instance::new(asset, place), ());
        }
        (studio, bare)
    };
    let (mut fine, bare) = crowd(640);
    fine.lod_pixel_error = Some(0.0);
    let expected = ink(&fine.picture(Tick(0)), &bare) / 100.0;

    // Here a person is three quarters of a pixel tall, and a pixel is over 2 m wide.
    let (mut coarse, bare) = crowd(64);
    let report = coarse.draw(Tick(0));
    assert!(report.impostor == 300 && report.triangles < 10);
    let pictures: Vec<RgbaImage> = (0..12_u8)
        .map(|step| {
            coarse.camera = camera(0.2 * f32::from(step));
            coarse.picture(Tick(0))
        })
        .collect();
    let inks: Vec<f32> = pictures.iter().map(|picture| ink(picture, &bare)).collect();
    println!("{expected} {inks:?}");
    let middle = |picture: &RgbaImage| imageops::crop_imm(picture, 20, 24, 24, 16).to_image();
    assert!(
        pictures
            .windows(2)
            .all(|pair| middle(&pair[0]).iter().zip(middle(&pair[1]).iter()).all(|(a, b)| a.abs_diff(*b) <= 3))
    );
    assert!((inks[0] / expected - 1.0).abs() < 0.25);
}

#[test]
fn a_crowd_keeps_its_place_and_its_darkness_as_cards_become_splats() {
    for (quality, elevation) in [(Quality::LOW, 0.25_f32), (Quality::HIGH, 0.25), (Quality::HIGH, 0.9)] {
        // From so far off that everyone is the same size, which is a little under five pixels.
        let mut camera = Camera::looking(400.0 * Vec3::new(0.0, elevation.sin(), elevation.cos()), Vec3::ZERO);
        camera.vertical_fov = 2.0 * (128.0 * 1.8 / 4.5 / 800.0_f32).atan();
        let mut quality = quality;
        quality.shadow_reaches = &[500.0];
        let mut studio = Studio::new(128, quality, camera);
        studio.add_ground();
        let bare = studio.picture(Tick(0));
        studio.stage.palette[0] = [70, 60, 60];
        let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
        for nth in (0..100_u16).map(f32::from) {
            let place = Placement::at(glam::Quat::from_rotation_y(2.4 * nth) * Vec3::Z * 2.0 * nth.sqrt(), nth);
            studio.stage.spawn(&mut studio.world, Instance::new(asset, place), ());
        }
        // The first error puts the switch at four pixels, and the second at five.
        let [cards, splats] = [(1.0, 400), (4.0, 0)].map(|(error, triangles)| {
            studio.lod_pixel_error = Some(error);
            let report = studio.draw(Tick(0));
            assert_eq!((report.impostor, report.tier_triangles[2]), (100, triangles));
            studio.picture(Tick(0))
        });
        let middle = |picture: &RgbaImage| {
            let rows = (0..128).map(|y| {
                ink(
                    &imageops::crop_imm(picture, 0, y, 128, 1).to_image(),
                    &imageops::crop_imm(&bare, 0, y, 128, 1).to_image(),
                )
            });
            (0_u8..).zip(rows).map(|(y, ink)| f32::from(y) * ink).sum::<f32>() / ink(picture, &bare)
        };
        let (darkness, shift) = (ink(&splats, &bare) / ink(&cards, &bare), middle(&splats) - middle(&cards));
        println!("splats are {darkness} times as dark as cards, and {shift} pixels lower");
        assert!((0.8..1.25).contains(&darkness) && shift.abs() < 1.0, "{darkness} {shift}");
    }
}

#[test]
fn everyone_is_drawn_exactly_once_at_every_distance_and_walls_hide_splats() {
    let mut studio = Studio::new(200, Quality::LOW, Camera::looking(Vec3::Y * 2.0, Vec3::new(0.0, 2.0, -1.0)));
    let empty = studio.picture(Tick(0));
    let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
    for nth in (0..3000_u16).map(f32::from) {
        studio.stage.spawn(
            &mut studio.world,
            Instance::new(asset, Placement::at(Vec3::new(nth.sin(), 0.0, -5.0 - 0.1 * nth), 0.0)),
            (),
        );
    }
    let report = studio.draw(Tick(0));
    assert!(
        report.vat > 20 && report.vat + report.impostor == 3000 && report.tier_triangles[2] < 4 * 1000,
        "{report:?}"
    );
    assert!(studio.picture(Tick(0)) != empty);

    let wall =
        || Asset::Still(ovation_tools::Shape::Box.mesh(Vec3::new(9.0, 9.0, 0.1), crate::samples::white().shadowless()));
    let mut alone = Studio::new(200, Quality::LOW, studio.camera);
    let [crowded, alone] = [&mut studio, &mut alone].map(|studio| {
        studio.add(wall(), Placement::at(Vec3::new(0.0, -2.0, -1.0), 0.0), Playback::default());
        studio.picture(Tick(0))
    });
    assert!(crowded == alone);
}

#[test]
fn cards_and_splats_shine_reflect_and_let_light_through_as_their_meshes_do() {
    let mut lamp = Material::plain("", Vec4::W);
    lamp.emission = Some(Emission { color: Vec3::new(0.0, 3.0, 0.0), texture: None });
    let dark = || Material::plain("", Vec4::new(0.3, 0.15, 0.05, 1.0));
    let figure = &ovation_tools::PeopleSettings::built_in().figures[0];
    let pictures = [dark(), lamp, dark().reflective(1.0, 0.25), dark().blended(0.3)].map(|material| {
        let mut model = figure.model().unwrap();
        model.mesh.materials.fill(material.shadowless());
        model.mesh.vertices.iter_mut().for_each(|vertex| vertex.color = [1.0; 4]);
        let mut options = ovation_tools::CharacterOptions::default();
        options.tinting = ovation_tools::Tinting::Materials(Vec::new());
        let mut quality = Quality::HIGH;
        quality.ambient_occlusion = false;
        let (mut studio, _) = stage_one(&Character::new(model, &options).unwrap(), quality, 0.4, 0.1);
        // A card would lay a shadow on the ground, so there is none in view.
        studio.camera.eye.y = -0.1;
        studio.camera.forward = (Vec3::Y * 0.8 - studio.camera.eye).normalize();
        let [mesh, card] = [AS_MESH, AS_CARD].map(|error| drawn(&mut studio, error, Tick(0)));
        studio.camera.eye *= Vec3::new(7.0, 1.0, 7.0);
        studio.camera.forward = (Vec3::Y * 0.8 - studio.camera.eye).normalize();
        [mesh, card, studio.picture(Tick(0))]
    });
    for (nth, [_, card, _]) in pictures.iter().enumerate() {
        assert_eq!((0..pictures.len()).min_by_key(|&other| unlikeness(card, &pictures[other][0])), Some(nth));
    }
    let [lamp, ghost] = [1, 3].map(|nth| ink(&pictures[nth][2], &pictures[0][2]));
    assert!(lamp < -0.3 && ghost < -0.3, "each should be lighter than the matte splat: {lamp} {ghost}");
}
