//! Drawing among another game's geometry, with its camera, its textures and its shadow maps.

use glam::{
    Mat4, Vec2, Vec3, Vec4,
    camera::{lh, rh},
};
use image::{RgbaImage, imageops};
use ovation_engine::{
    wgpu::{TextureFormat, TextureUsages},
    *,
};
use ovation_tools::Shape;

use crate::{
    other_game::{BACKGROUND, Pass, Quad, Targets, read_depth, texture},
    program::assert_mentions,
    samples::{baked, options, shatter, sprites, white},
    studio::{GPU, PERSON, Studio, differing_pixels},
};

const SIDE: u32 = 160;
const EYE: Vec3 = Vec3::new(0.0, 4.0, 0.0);
const TARGET: Vec3 = Vec3::new(0.0, 1.0, -20.0);

#[derive(Clone, Copy, Debug)]
struct Lens {
    view: Mat4,
    projection: Mat4,
    is_depth_reversed: bool,
}

impl Lens {
    fn ordinary() -> Self {
        let projection = rh::proj::directx::perspective(50_f32.to_radians(), 1.0, 0.5, 900.0);
        Self { view: rh::view::look_at_mat4(EYE, TARGET, Vec3::Y), projection, is_depth_reversed: false }
    }

    fn reversed() -> Self {
        let projection = rh::proj::directx::perspective_infinite_reverse(50_f32.to_radians(), 1.0, 0.5);
        Self { projection, is_depth_reversed: true, ..Self::ordinary() }
    }

    fn left_handed() -> Self {
        let projection = lh::proj::directx::perspective(50_f32.to_radians(), 1.0, 0.5, 900.0);
        Self { view: lh::view::look_at_mat4(EYE, TARGET, Vec3::Y), projection, is_depth_reversed: false }
    }

    fn rolled(self, degrees: f32) -> Self {
        Self { view: Mat4::from_rotation_z(degrees.to_radians()) * self.view, ..self }
    }

    fn shifted(self, pixels: f32) -> Self {
        Self { projection: Mat4::from_translation(Vec3::X * 2.0 * pixels / SIDE as f32) * self.projection, ..self }
    }

    fn color_at(&self, picture: &RgbaImage, point: Vec3) -> [u8; 3] {
        let pixel = texel_of(self.projection * self.view, point, SIDE);
        let [red, green, blue, _] = picture[(pixel[0], pixel[1])].0;
        [red, green, blue]
    }

    /// The game clears and draws `before`, we draw, and the game draws `after`.
    fn draw(
        &self,
        studio: &mut Studio,
        targets: &Targets,
        draws_sky: bool,
        before: &[Quad],
        after: &[Quad],
    ) -> RgbaImage {
        let shot = Shot::new(Camera::from_matrices(self.view, self.projection).unwrap(), Tick(0));
        let (pass, mut scene) = (targets.pass(self.projection * self.view, self.is_depth_reversed), targets.scene());
        scene.draws_sky = draws_sky;
        let mut frame = studio.renderer.begin_frame(&studio.world, &mut studio.stage, &shot, scene).unwrap();
        pass.draw(frame.encoder(), true, before);
        frame.draw();
        if !after.is_empty() {
            frame.flush();
            pass.draw(frame.encoder(), false, after);
        }
        frame.submit();
        targets.read()
    }
}

fn texel_of(clip_from_world: Mat4, point: Vec3, side: u32) -> [u32; 2] {
    ((clip_from_world.project_point3(point).truncate() * Vec2::new(0.5, -0.5) + 0.5) * side as f32).as_uvec2().into()
}

fn studio(quality: Quality) -> Studio {
    Studio::new(SIDE, quality, Camera::looking(EYE, TARGET))
}

fn add_box(studio: &mut Studio, size: Vec3, foot: Vec3) {
    let mesh = Shape::Box.mesh(size, Material::plain("", Vec4::new(0.0, 0.5, 0.0, 1.0)));
    studio.add(Asset::Still(mesh), Placement::at(foot, 0.0), Playback::default());
}

/// Meshes, cards and splats.
fn add_crowd(studio: &mut Studio) {
    studio.stage.palette[0] = [90, 40, 30];
    let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
    for nth in (0..400_u16).map(f32::from) {
        let away = 7.0 + 0.001 * nth * nth;
        studio.stage.spawn(
            &mut studio.world,
            Instance::new(asset, Placement::at(Vec3::new(0.3 * away * (7.0 * nth).sin(), 0.0, -away), nth)),
            (),
        );
    }
}

#[test]
fn each_hides_the_other_whatever_the_lens_the_depth_format_and_the_samples() {
    let mut studio = studio(Quality::LOW);
    add_box(&mut studio, Vec3::new(4.0, 4.0, 1.0), Vec3::new(0.0, 0.0, -15.5));
    // Each is two centimetres from the box's front, and overhangs its side.
    let in_front = Quad::upright(Vec3::new(-2.0, 3.0, -14.98), 1.0, 0.6, Vec3::X);
    let behind = Quad::upright(Vec3::new(2.0, 3.0, -15.02), 1.0, 0.6, Vec3::Z);
    let lowered = |quad: Quad| Quad { center: quad.center.with_y(1.0), ..quad };
    let front = Lens::reversed().color_at(&studio.picture(Tick(0)), Vec3::new(0.0, 2.0, -15.0));
    for (lens, depth, samples) in [
        (Lens::ordinary(), TextureFormat::Depth32Float, 1),
        (Lens::reversed(), TextureFormat::Depth32Float, 4),
        (Lens::ordinary().rolled(130.0).shifted(20.0), TextureFormat::Depth24PlusStencil8, 4),
        (Lens::left_handed(), TextureFormat::Depth24Plus, 1),
    ] {
        let targets = Targets::new(SIDE, depth, samples);
        for draws_sky in [false, true] {
            let picture =
                lens.draw(&mut studio, &targets, draws_sky, &[in_front, behind], &[in_front, behind].map(lowered));
            for height in [3.0, 1.0] {
                let [over, hidden, beside] =
                    [-1.5, 1.5, 2.5].map(|x| lens.color_at(&picture, Vec3::new(x, height, -15.0)));
                assert_eq!([over, beside], [[255, 0, 0], [0, 0, 255]], "{lens:?}");
                assert!(
                    hidden.iter().zip(front).all(|(own, alone)| own.abs_diff(alone) <= 1),
                    "{hidden:?} {front:?} {lens:?}"
                );
            }
            assert_eq!(lens.color_at(&picture, Vec3::new(0.0, 6.0, -15.0)) == BACKGROUND, !draws_sky, "{lens:?}");
        }
    }
}

#[test]
fn every_tier_and_the_sky_look_as_they_do_alone_through_any_lens() {
    for (mut quality, samples) in [(Quality::LOW, 1), (Quality::HIGH, 4)] {
        // A shared scene has none unless it asks.
        quality.ambient_occlusion = false;
        let mut studio = studio(quality);
        studio.add_ground();
        let bare = studio.picture(Tick(0));
        add_crowd(&mut studio);
        // A bake with no normals is lit by its pixels' own slopes, which a mirror turns round.
        let faceted =
            ovation_tools::encode(&shatter(), &options(|options| options.normals = Some(Normals::None))).unwrap();
        studio.add(Asset::Baked(faceted), Placement::at(Vec3::new(4.0, 2.0, -14.0), 0.5), Playback::default());
        let alone = studio.picture(Tick(0));
        let (report, own) = (studio.draw(Tick(0)), differing_pixels(&alone, &bare));
        assert!(
            report.vat > 10
                && report.tier_triangles[2] > 100
                && u64::from(report.impostor) > report.tier_triangles[2] / 4 + 50
                && own > 3000,
            "{report:?} {own}"
        );

        let targets = Targets::new(SIDE, TextureFormat::Depth32Float, samples);
        let mut draw = |lens: Lens| lens.draw(&mut studio, &targets, true, &[], &[]);
        // Samples are not laid out symmetrically, so with them every edge differs a little in a turned picture.
        let unlike = |a: &RgbaImage, b: &RgbaImage| {
            a.pixels().zip(b.pixels()).filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 40)).count()
        };
        for lens in [Lens::reversed(), Lens::ordinary()] {
            let differing = differing_pixels(&draw(lens), &alone);
            assert!(100 * differing < own, "{differing} of {own} {lens:?}");
        }
        let shifted = imageops::crop_imm(&draw(Lens::ordinary().shifted(16.0)), 16, 0, SIDE - 16, SIDE).to_image();
        for (name, picture) in [
            ("shifted", shifted),
            ("rolled", imageops::rotate90(&draw(Lens::ordinary().rolled(90.0)))),
            ("mirrored", imageops::flip_horizontal(&draw(Lens::left_handed()))),
        ] {
            let differing = unlike(&picture, &imageops::crop_imm(&alone, 0, 0, picture.width(), SIDE).to_image());
            println!("{name}, {samples} samples: {differing} of {own}");
            assert!(20 * differing < own, "{name}, {samples} samples: {differing} of {own}");
        }
    }
}

#[test]
fn sprites_face_a_mirrored_camera() {
    let mut studio = studio(Quality::LOW);
    let bare = studio.picture(Tick(0));
    let place = Placement { scale: 4.0, ..Placement::at(Vec3::new(0.0, 2.0, -15.0), 0.0) };
    studio.add(Asset::Baked(baked(&sprites(30, 4))), place, Playback::default());
    let alone = studio.picture(Tick(0));
    let mirrored =
        Lens::left_handed().draw(&mut studio, &Targets::new(SIDE, TextureFormat::Depth32Float, 1), true, &[], &[]);
    let [own, differing] = [bare, imageops::flip_horizontal(&mirrored)].map(|other| differing_pixels(&alone, &other));
    assert!(own > 500 && 20 * differing < own, "{differing} of {own}");
}

#[test]
fn the_games_wall_hides_cards_and_splats_and_they_hide_its_backdrop() {
    let mut studio = studio(Quality::LOW);
    add_crowd(&mut studio);
    let wall = |away: f32| [Quad::upright(Vec3::new(0.0, 0.0, -away), away, 2.0 * away, Vec3::Z)];
    for (lens, depth, samples) in
        [(Lens::ordinary(), TextureFormat::Depth24PlusStencil8, 4), (Lens::reversed(), TextureFormat::Depth32Float, 1)]
    {
        let targets = Targets::new(SIDE, depth, samples);
        // Beyond 61 m, everyone is a splat.
        let horizon = texel_of(lens.projection * lens.view, Vec3::new(0.0, 1.8, -61.0), SIDE)[1];
        let [near, before_splats, behind_all] = [3.0, 40.0, 400.0].map(|away| {
            let picture = lens.draw(&mut studio, &targets, false, &wall(away), &[]);
            let covered = || picture.enumerate_pixels().filter(|(.., pixel)| pixel.0 != [0, 0, 255, 255]);
            (covered().count(), covered().filter(|&(_, y, _)| y < horizon).count())
        });
        assert!(
            near == (0, 0) && before_splats.0 > 1000 && before_splats.1 == 0 && behind_all.1 > 50,
            "{near:?} {before_splats:?} {behind_all:?}"
        );
    }
}

#[test]
fn instances_of_every_tier_are_drawn_into_the_games_shadow_maps_even_from_out_of_view() {
    let mut studio = studio(Quality::LOW);
    let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
    // Skinned, a VAT mesh, a card, a splat, and behind the camera.
    let feet = [-5.0, -8.0, -30.0, -150.0, 40.0].map(|z| Vec3::Z * z);
    feet.iter().for_each(|&foot| {
        _ = studio.stage.spawn(&mut studio.world, Instance::new(asset, Placement::at(foot, 0.0)), ())
    });
    studio.handoff.distance = 7.0;
    let report = studio.draw(Tick(0));
    assert_eq!([report.skinned, report.vat, report.impostor], [1, 1, 2]);

    let targets = Targets::new(SIDE, TextureFormat::Depth32Float, 1);
    for foot in feet {
        let (chest, light) = (foot + Vec3::Y * 1.2, foot + Vec3::new(0.0, 1.2, 2.0));
        let view = rh::view::look_at_mat4(light, chest, Vec3::Y);
        let maps = [
            (rh::proj::directx::orthographic(-2.0, 2.0, -2.0, 2.0, 0.1, 2.9), false),
            (rh::proj::directx::orthographic(2.0, -2.0, -2.0, 2.0, 2.9, 0.1), true),
            (rh::proj::directx::perspective(1.5, 1.0, 0.1, 2.9), false),
        ]
        .map(|(projection, is_depth_reversed)| {
            let mut map = ShadowMap::new(
                &texture(128, TextureFormat::Depth32Float, 1, TextureUsages::COPY_SRC),
                projection * view,
            );
            map.is_depth_reversed = is_depth_reversed;
            map
        });
        let (shot, scene) = (Shot::new(studio.camera, Tick(0)), targets.scene().casting_into(&maps));
        let mut frame = studio.renderer.begin_frame(&studio.world, &mut studio.stage, &shot, scene).unwrap();
        let own = Quad::upright(foot + Vec3::new(1.2, 1.2, 0.0), 0.2, 0.2, Vec3::ONE);
        maps.iter().for_each(|map| Pass::of_shadow(map).draw(frame.encoder(), true, &[own]));
        frame.draw_shadow_casters();
        frame.submit();
        for map in &maps {
            let depths = read_depth(&map.depth);
            let z_at = |point: Vec3| {
                let [x, y] = texel_of(map.clip_from_world, point, 128);
                let stored = map.clip_from_world.project_point3(point).with_z(depths[(128 * y + x) as usize]);
                map.clip_from_world.as_dmat4().inverse().project_point3(stored.as_dvec3()).z as f32 - foot.z
            };
            let [body, theirs, empty] = [chest, own.center, chest - Vec3::X * 1.2].map(z_at);
            assert!(
                (0.03..0.2).contains(&body) && theirs.abs() < 0.01 && empty < -0.8,
                "{foot} {body} {theirs} {empty}"
            );
        }
    }
    while studio.renderer.take_report().is_some() {}
    let report = studio.draw(Tick(0));
    assert_eq!([report.skinned, report.vat, report.impostor], [1, 1, 2]);
}

#[test]
fn what_the_game_draws_into_our_cascades_shades_our_instances() {
    let (mut studio, lens) = (studio(Quality::LOW), Lens::reversed());
    studio.add_ground();
    let (targets, shot) = (Targets::new(SIDE, TextureFormat::Depth32Float, 1), Shot::new(studio.camera, Tick(0)));
    let shaded = Vec3::new(-2.0, 0.0, -12.0);
    let roof = Quad { center: shaded + 5.0 * shot.lighting.to_sun, half_sides: [Vec3::X, Vec3::Z], color: Vec3::ONE };
    let mut frame = studio.renderer.begin_frame(&studio.world, &mut studio.stage, &shot, targets.scene()).unwrap();
    frame.cascades().iter().for_each(|cascade| Pass::of_shadow(cascade).draw(frame.encoder(), false, &[roof]));
    targets.pass(Mat4::IDENTITY, true).draw(frame.encoder(), true, &[]);
    frame.draw();
    frame.submit();
    let [shade, sun] = [shaded, shaded.with_x(2.0)].map(|point| lens.color_at(&targets.read(), point)[0]);
    assert!(shade + 40 < sun, "{shade} {sun}");
}

#[test]
fn without_tone_mapping_light_stays_linear() {
    let mut studio = studio(Quality::LOW);
    studio.add(
        Asset::Still(Shape::Box.mesh(Vec3::splat(8.0), white())),
        Placement::at(Vec3::new(0.0, 0.0, -20.0), 0.0),
        Playback::default(),
    );
    let target = Offscreen::new(&GPU.device, &GPU.queue, [8, 8]);
    let mut shot = Shot::new(studio.camera, Tick(0));
    shot.lighting.sun = Vec3::ZERO;
    shot.lighting.haze_distance = f32::INFINITY;
    [shot.lighting.sky_light, shot.lighting.ground_light] = [Vec3::splat(0.8); 2];
    let reds = [true, false].map(|is_tone_mapped| {
        shot.is_tone_mapped = is_tone_mapped;
        studio.renderer.render(&studio.world, &mut studio.stage, &shot, target.view()).unwrap();
        target.read().unwrap()[(4, 3)][0]
    });
    // 231 is 0.8 in sRGB.
    assert!(reds[0] < 215 && reds[1].abs_diff(231) <= 1, "{reds:?}");
}

#[test]
fn textures_that_do_not_suit_are_refused_with_what_to_change() {
    let mut studio = studio(Quality::LOW);
    add_crowd(&mut studio);
    let make = |side, format, samples| texture(side, format, samples, TextureUsages::TEXTURE_BINDING);
    let (color, depth) = (make(8, Offscreen::FORMAT, 1), make(8, TextureFormat::Depth32Float, 1));
    let unreadable = texture(8, TextureFormat::Depth32Float, 1, TextureUsages::empty());
    let [float, small, sampled] =
        [make(8, TextureFormat::Rgba16Float, 1), make(4, Offscreen::FORMAT, 1), make(8, Offscreen::FORMAT, 4)];
    let (flat, coloured) = ([ShadowMap::new(&depth, Mat4::ZERO)], [ShadowMap::new(&color, Mat4::IDENTITY)]);
    let many = vec![ShadowMap::new(&depth, Mat4::IDENTITY); MAX_SHADOW_MAPS + 1];
    let plain = SharedScene::new(&color, &depth);
    for (scene, words) in [
        (SharedScene::new(&float, &depth), ["Rgba16Float", "Rgba8UnormSrgb"]),
        (SharedScene::new(&small, &depth), ["[4, 4]", "[8, 8]"]),
        (SharedScene::new(&sampled, &depth), ["4 samples", "depth has 1"]),
        (SharedScene::new(&color, &color), ["depth is Rgba8", "not a depth format"]),
        (SharedScene::new(&color, &unreadable), ["depth needs", "TEXTURE_BINDING"]),
        (plain.resolving_to(&color), ["only a multisampled", "resolved"]),
        (plain.casting_into(&flat), ["shadow map", "matrix"]),
        (plain.casting_into(&coloured), ["shadow map", "depth texture"]),
        (plain.casting_into(&many), ["5 shadow maps", "limit is 4"]),
    ] {
        let outcome =
            studio.renderer.begin_frame(&studio.world, &mut studio.stage, &Shot::new(studio.camera, Tick(0)), scene);
        assert_mentions(&outcome.err().unwrap().to_string(), &words);
    }
    assert!(studio.draw(Tick(0)).vat > 10);
}
