//! `ovation view`: one bake on a floor, at its own size and place.

mod panels;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use glam::{Vec3, Vec4};
use ovation_engine::{
    Asset, AssetId, Bake, Bounds, Clip, EventKind, Handoff, Instance, Material, Mode, Placement, Repeat, Shot, Space,
    TINT_SLOTS, Tick, Tints, collect_events, update_handoff, update_poses,
};
use ovation_tools::{ImportOptions, PeopleSettings, Sketch, find_clip};
use winit::keyboard::KeyCode;

use crate::{
    app::{App, Controls, Event, Steering, Viewpoint},
    bake_player::{BakePlayer, Transport},
    flag_names::with_flags,
    load_bake::load_bake,
    scene::Scene,
    stats::FrameStats,
    widgets,
};

/// For a character.
const HANDOFF: Handoff = Handoff::new(12.0, 1.0, 256);

const KEYS: &[(&str, &str)] = &[
    ("drag", "orbit"),
    ("wheel", "zoom"),
    ("Space", "pause"),
    ("Left, Right", "step a frame"),
    ("H", "hide panels"),
    ("Esc", "quit"),
];

/// What to show, and how.
pub struct ViewerOptions<'a> {
    pub file: &'a Path,
    pub import: ImportOptions,
    /// Bakes that follow each instance.
    pub parts: &'a [PathBuf],
    pub clip: Option<&'a str>,
    pub instances: u32,
    pub repeat: Option<Repeat>,
    pub speed: f32,
    pub is_stepped: bool,
    pub start: Tick,
}

pub struct Viewer {
    scene: Scene,
    player: BakePlayer,
    framing: Framing,
    /// Whether the camera has yet to be moved to a bake that was dropped on the window.
    has_new_subject: bool,
    texture: Option<egui::TextureHandle>,
    notes: Vec<String>,
}

struct Framing {
    /// The box that the camera frames.
    subject: Bounds,
    /// The diagonal of one instance's share of it.
    size: f32,
}

impl Viewer {
    pub fn open(options: &ViewerOptions) -> Result<Self> {
        let asset = load_subject(options.file, &options.import)?;
        let bake = asset.bake().expect("loaded from a bake");
        let clip = options.clip.map(|clip| find_clip(bake.clips().iter().map(|clip| clip.name.as_str()), clip));
        let clip = clip.transpose().with_context(|| options.file.display().to_string())?.unwrap_or(bake.default_clip());
        let mut transport =
            Transport { speed: options.speed, is_stepped: options.is_stepped, ..Transport::of_clip(bake, clip) };
        transport.repeat = options.repeat.unwrap_or(transport.repeat);
        transport.seconds = if options.speed < 0.0 { bake.clips()[clip].duration } else { 0.0 };

        let mut scene = Scene::default();
        let (player, framing) = arrange(&mut scene, asset, options.instances, transport, Tick(0))?;
        player.listen(&mut scene, options.start);
        options
            .parts
            .iter()
            .try_for_each(|part| player.add_part(&mut scene, movable(load_bake(part, &ImportOptions::default())?)?))?;
        Ok(Self { scene, player, framing, has_new_subject: false, texture: None, notes: Vec::new() })
    }

    /// Shows another file instead. If that cannot be read, nothing changes.
    fn replace(&mut self, path: &Path, now: Tick) -> Result<()> {
        let asset = load_subject(path, &ImportOptions::default())?;
        let bake = asset.bake().expect("loaded from a bake");
        let transport = Transport::of_clip(bake, bake.default_clip());
        self.scene.clear();
        (self.player, self.framing) = arrange(&mut self.scene, asset, 1, transport, now)?;
        self.player.listen(&mut self.scene, now);
        (self.has_new_subject, self.texture) = (true, None);
        Ok(())
    }

    fn change_transport(&mut self, now: Tick, change: impl FnOnce(&mut Transport, &Clip)) {
        let mut transport = self.player.transport(&self.scene.stage, now);
        let clip = &self.player.bake(&self.scene.stage).clips()[transport.clip];
        change(&mut transport, clip);
        self.player.set_transport(&mut self.scene, transport, now);
    }

    fn step(&mut self, frames: f32, now: Tick) {
        self.change_transport(now, |transport, clip| {
            let interval = clip.time_of(clip.first_frame + 1).max(f32::MIN_POSITIVE);
            (transport.seconds, transport.is_paused) =
                (((transport.seconds / interval).round() + frames) * interval, true);
        });
    }
}

fn load_subject(path: &Path, overrides: &ImportOptions) -> Result<Asset> {
    match Bake::is_at(path).then(|| Asset::load(path)).transpose()? {
        Some(Asset::Baked(bake)) => movable(bake).map(Asset::Baked),
        Some(character) => Ok(character),
        None => movable(load_bake(path, overrides)?).map(Asset::Baked),
    }
}

/// The viewer puts the first instance at the origin, where both spaces agree, and must be able to move the rest.
fn movable(bake: Bake) -> Result<Bake> {
    let mut parts = bake.into_parts();
    parts.space = Space::Local;
    Ok(Bake::new(parts)?)
}

/// Puts `instances` of a bake on a floor, in rows that run away from the camera, with the first at its own place.
fn arrange(
    scene: &mut Scene,
    asset: Asset,
    instances: u32,
    transport: Transport,
    now: Tick,
) -> Result<(BakePlayer, Framing)> {
    let (action, lowest) = measure_action(asset.bake().expect("loaded from a bake"), transport.clip);
    let size = action.size().length().max(1e-6);
    let (columns, pitch) =
        ((instances as f32).sqrt().ceil() as u32, 1.1 * action.size().with_y(0.3 * size).max_element());
    let places = (0..instances)
        .map(|nth| Placement::at(Vec3::new((nth % columns) as f32, 0.0, -((nth / columns) as f32)) * pitch, 0.0));
    let places: Vec<Placement> = places.collect();
    let subject =
        Bounds::around(places.iter().flat_map(|place| [action.min + place.position, action.max + place.position]));
    add_floor(scene, subject.center().with_y(lowest - 1e-3 * size), subject.size().length().max(size))?;
    let player = BakePlayer::new(scene, asset, &places, transport, now)?;
    dress_characters(scene);
    Ok((player, Framing { subject, size }))
}

/// Gives each character colours from the demo's palettes, without which whatever has a tint slot would be white.
fn dress_characters(Scene { world, stage }: &mut Scene) {
    const OUTFITS: usize = 60;
    let palettes = PeopleSettings::built_in().palettes;
    let everyone = world.query_mut::<(hecs::Entity, &AssetId)>().into_iter();
    let characters: Vec<hecs::Entity> =
        everyone.filter(|(_, asset)| stage.asset(**asset).rig().is_some()).map(|(entity, _)| entity).collect();
    for (nth, entity) in characters.into_iter().enumerate() {
        // Entry 0 stays white, for what is no character.
        let entries: [usize; TINT_SLOTS] = std::array::from_fn(|slot| 1 + TINT_SLOTS * (nth % OUTFITS) + slot);
        for (entry, colors) in entries.into_iter().zip(palettes.by_slot()) {
            stage.palette[entry] = colors[nth % OUTFITS % colors.len()].0;
        }
        _ = stage.edit(world, entity, |instance| instance.tints = Tints(entries.map(|entry| entry as u8)));
    }
}

/// The box around the first frame and most of what follows, and how low the bake goes.
fn measure_action(bake: &Bake, clip: usize) -> (Bounds, f32) {
    const SAMPLES: u8 = 8;
    if matches!(bake.binding().mode(), Mode::Fluid | Mode::Sprite) {
        // Most of their vertices may be unused at any one time.
        return with_ground(bake.clips()[clip].bounds);
    }
    let points_at = |sample: u8| {
        bake.decode(bake.clips()[clip].frames_at(f32::from(sample) / f32::from(SAMPLES)))
            .into_iter()
            .map(|vertex| vertex.position)
    };
    let points: Vec<Vec3> = (0..=SAMPLES).flat_map(points_at).collect();
    // A few fragments fly a long way, and framing those would make the rest tiny.
    let percentile = |share: usize| {
        Vec3::from_array(std::array::from_fn(|axis| {
            let mut values: Vec<f32> = points.iter().map(|point| point[axis]).collect();
            values.sort_unstable_by(f32::total_cmp);
            values.get(values.len() * share / 100).copied().unwrap_or(0.0)
        }))
    };
    let action = Bounds::around(points_at(0).chain([percentile(6), percentile(94)]));
    // Pieces come to rest on their own ground, wherever the origin is.
    if bake.binding().mode() == Mode::Rigid { (action, action.min.y) } else { with_ground(action) }
}

fn with_ground(action: Bounds) -> (Bounds, f32) {
    let lowest = action.min.y;
    // Something that hangs or falls from not far up has the origin for its ground.
    (action, if (0.0..4.0 * action.size().length()).contains(&lowest) { 0.0 } else { lowest })
}

fn add_floor(scene: &mut Scene, middle: Vec3, size: f32) -> Result<()> {
    let corner = Vec3::new(400.0, 0.0, 400.0) * size;
    let mut sketch = Sketch::new(vec![Material::plain("floor", Vec4::new(0.3, 0.3, 0.29, 1.0)).shadowless()]);
    sketch.lid(middle - corner, middle + corner, size);
    let floor = scene.stage.add_asset(Asset::Still(sketch.mesh))?;
    scene.stage.spawn(&mut scene.world, Instance::new(floor, Placement::default()), ());
    Ok(())
}

impl App for Viewer {
    fn scene(&mut self) -> &mut Scene {
        &mut self.scene
    }

    fn frame(&self, viewpoint: Viewpoint) -> [Vec3; 2] {
        let way = match viewpoint {
            Viewpoint::Street => Vec3::new(0.0, 0.05, 1.0),
            Viewpoint::Plaza | Viewpoint::Tour => Vec3::new(-0.5, 0.4, 1.0),
            Viewpoint::Aerial => Vec3::new(0.2, 1.6, 1.0),
            Viewpoint::Park => Vec3::new(0.0, 0.4, -1.0),
            Viewpoint::At { eye, target } => return [eye, target],
        };
        [
            self.framing.subject.center()
                + way.normalize() * 1.1 * self.framing.subject.size().length().max(self.framing.size),
            self.framing.subject.center(),
        ]
    }

    fn steering(&self) -> Steering {
        Steering::Orbit
    }

    fn steer(&mut self, controls: &mut Controls, _: f32, _: Tick) {
        if std::mem::take(&mut self.has_new_subject) {
            *controls = Controls::new(self.steering(), self.frame(Viewpoint::Plaza));
        }
    }

    /// A bake may be in millimetres or in miles, so everything with a length follows its size.
    fn update(&mut self, shot: &mut Shot, _: &mut FrameStats) {
        let extent = self.framing.subject.size().length().max(self.framing.size);
        shot.camera.near = 0.005 * self.framing.size;
        shot.lighting.haze_distance = 60.0 * extent;
        shot.shadow_scale = 0.12 * extent;
        let Scene { world, stage } = &mut self.scene;
        update_handoff(world, stage, &HANDOFF, shot.camera.eye, shot.now);
        update_poses(world, stage, shot.now);
        if let Some(event) = collect_events(&mut self.scene.world, &self.scene.stage, shot.now).pop() {
            let what =
                if let EventKind::Named(name) = event.kind { format!("{name:?}") } else { "the clip's end".to_owned() };
            self.notes = vec![format!("last event: {what}, {:.2} s into the run", event.at.seconds())];
        }
    }

    fn panels(&mut self, ui: &egui::Context, latest: &FrameStats, now: Tick) {
        panels::playback(ui, &mut self.scene, &mut self.player, latest, &self.notes, now);
        panels::texture(
            ui,
            self.player.bake(&self.scene.stage),
            self.player.transport(&self.scene.stage, now),
            &mut self.texture,
        );
        widgets::keys(ui, KEYS);
    }

    fn handle(&mut self, event: Event, shot: &Shot) {
        match event {
            Event::Key(KeyCode::Space) => self.change_transport(shot.now, |transport, clip| {
                transport.run(if transport.is_paused { transport.speed.signum() } else { 0.0 }, clip.duration);
            }),
            Event::Key(KeyCode::ArrowLeft) => self.step(-1.0, shot.now),
            Event::Key(KeyCode::ArrowRight) => self.step(1.0, shot.now),
            Event::Drop(path) => {
                self.notes = self
                    .replace(&path, shot.now)
                    .err()
                    .map(|error| with_flags(format!("{error:#}")))
                    .into_iter()
                    .collect()
            }
            Event::PanelsReset => self.texture = None,
            _ => {}
        }
    }
}
