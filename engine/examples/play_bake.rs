//! Plays a bake with `ovation-engine` alone, and saves a picture of it every half second.
//!
//!     cargo run -p ovation-engine --example play_bake -- wall.vat.glb FOLDER [CLIP]

use std::{error::Error, path::Path, process::ExitCode};

use ovation_engine::{
    Asset, Bake, Camera, ClipChoice, Gpu, Instance, Listener, Offscreen, Placement, Quality, Renderer, Shot, Stage,
    Tick, collect_events, glam::Vec3, hecs::World,
};

const SECONDS_APART: f32 = 0.5;

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match &words[..] {
        [file, folder] => play(file.as_ref(), folder.as_ref(), ClipChoice::Default),
        [file, folder, clip] => play(file.as_ref(), folder.as_ref(), ClipChoice::Name(clip)),
        _ => Err("usage: play_bake FILE.vat.glb FOLDER [CLIP]".into()),
    };
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn play(file: &Path, folder: &Path, choice: ClipChoice) -> Result<(), Box<dyn Error>> {
    let bake = Bake::load(file)?;
    let (playback, missing) = bake.start(choice, Tick(0));
    if let Some(missing) = missing {
        eprintln!("warning: {missing}");
    }
    let clip = bake.clips()[playback.active(Tick(0)).clip()].clone();
    let away = Vec3::new(-0.4, 0.3, 0.8) * clip.bounds.size().length();
    let camera = Camera::looking(clip.bounds.center() + away, clip.bounds.center());

    // The world is the program's own. The stage holds the assets, and notes what changes.
    let (mut world, mut stage) = (World::new(), Stage::default());
    let asset = stage.add_asset(Asset::Baked(bake))?;
    let instance = Instance::new(asset, Placement::default()).playing(playback);
    stage.spawn(&mut world, instance, (Listener::new(Tick(0)),));

    // Any wgpu device will do, and any texture view: a window's as well as this one.
    let gpu = Gpu::headless()?;
    let target = Offscreen::new(&gpu.device, &gpu.queue, [960, 540]);
    let mut renderer = Renderer::new(&gpu.device, &gpu.queue, Offscreen::FORMAT, Quality::HIGH);

    std::fs::create_dir_all(folder)?;
    for frame in 0..=(clip.duration / SECONDS_APART).ceil() as u32 {
        let now = Tick(0).after(frame as f32 * SECONDS_APART);
        for event in collect_events(&mut world, &stage, now) {
            println!("{:.2} s: {:?}", event.at.seconds(), event.kind);
        }
        renderer.render(&world, &mut stage, &Shot::new(camera, now), target.view())?;
        target.read()?.save(folder.join(format!("{frame:03}.png")))?;
    }
    Ok(())
}
