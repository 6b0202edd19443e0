use image::RgbaImage;
use ovation_engine::{Camera, Gpu, Offscreen};

use super::*;
use crate::app::{FrameRunner, PictureArgs, ViewArgs};

pub fn demo_of(people: u32) -> Demo {
    let mut config = Config::load(None).unwrap();
    config.crowd.people = people;
    Demo::new(&config, Tick(0)).unwrap()
}

pub fn view(quality: &str, size: [u32; 2]) -> ViewArgs {
    ViewArgs::unsaved(PictureArgs {
        camera: None,
        size: Some(size),
        quality: clap::ValueEnum::from_str(quality, false).unwrap(),
    })
}

pub fn draw(demo: &mut Demo, runner: &mut FrameRunner, [eye, target]: [Vec3; 2], now: Tick, picture: &Offscreen) {
    demo.finish_background_work(now).unwrap();
    let started = Instant::now();
    runner.draw(demo, Camera::looking(eye, target), now, picture.view()).unwrap();
    runner.wait().unwrap();
    runner.end_frame(demo, started, None).unwrap();
}

#[test]
fn the_city_looks_the_same_with_only_webgpus_default_limits_and_no_optional_features() {
    let full = Gpu::headless().unwrap();
    let (device, queue) = pollster::block_on(full.adapter.request_device(&Default::default())).unwrap();
    assert!(device.features().is_empty() && device.limits() == wgpu::Limits::default());
    let (mut demo, args) = (demo_of(300_000), view("high", [320, 180]));
    demo.cue(0.0, Cue::Demolition);
    demo.tuning.handoff.distance = 6.0;
    let [with_all, with_core]: [(RgbaImage, FrameStats); 2] =
        [full.clone(), Gpu { device, queue, ..full }].map(|gpu| {
            let (mut runner, plaza) = (FrameRunner::new(&gpu, Offscreen::FORMAT, &args), demo.frame(Viewpoint::Plaza));
            let picture = Offscreen::new(&gpu.device, &gpu.queue, args.picture.size());
            draw(&mut demo, &mut runner, plaza, Tick::from_seconds(2.0), &picture);
            (picture.read().unwrap(), runner.latest)
        });
    let differing = with_all.0.pixels().zip(with_core.0.pixels()).filter(|(a, b)| a != b).count();
    assert!(differing < 320 * 180 / 100, "{differing}");
    let FrameStats { skinned, vat, impostor, gpu_ms, .. } = with_core.1;
    assert!(skinned.min(vat).min(impostor) > 0 && gpu_ms.is_none(), "{:?}", with_core.1);
    let waiting_for_the_display = FrameStats { frame_ms: f32::MAX, ..with_core.1.clone() };
    assert!((with_core.1.cpu_ms.next_up()..=with_core.1.frame_ms).contains(&waiting_for_the_display.cost_ms()));
}

#[test]
fn a_player_on_foot_is_kept_out_of_trees_and_lamps_but_not_off_the_pavement() {
    use crate::demo::city::layout::{FURNITURE_LINE, PLAZA_FLOOR, WALKING_LINE, block_center};
    let demo = demo_of(0);
    let is_free = |point: Vec3| demo.collide(point, Tick(0)).distance(point) < 0.01;
    for center in [0, 5, 17, 60].map(block_center) {
        assert!([11.0, 18.0].iter().all(|&x| !is_free(center + Vec3::new(x, 1.7, FURNITURE_LINE))));
        assert!(is_free(center + Vec3::new(11.0, 1.7, WALKING_LINE)));
    }
    assert!(!is_free(Vec3::new(0.0, 1.7, PLAZA_FLOOR + 2.0)) && is_free(Vec3::new(0.0, 1.7, 5000.0)));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "the soak takes over half an hour; see docs/development.md"]
fn memory_stays_flat_through_an_hour_of_demolitions_loads_and_resizing() {
    const ROUND_SECONDS: u32 = 360;
    let resident_megabytes = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB")).unwrap();
        kibibytes.trim().parse::<f64>().unwrap() * 1024.0 / 1e6
    };
    crate::process::prepare();
    let folder = tempfile::tempdir().unwrap();
    let files = ["pyramid.obj", "jelly.toml", "flag.vat.glb"].map(|name| folder.path().join(name));
    std::fs::write(&files[0], "v 0 0 0\nv 1 0 0\nv 0 0 1\nv 0 1 0\nf 1 2 3\nf 1 4 2\nf 2 4 3\nf 3 4 1").unwrap();
    std::fs::write(&files[1], "[jelly]\nresolution = 3").unwrap();
    let flag = ovation_tools::LiveRecorder::start_whole(ovation_tools::Recipe::built_in("flag").unwrap()).wait();
    let Some(ovation_tools::RecorderEvent::Finished { bake, .. }) = flag else { panic!() };
    bake.save(&files[2]).unwrap();

    let (gpu, mut demo, args) = (Gpu::headless().unwrap(), demo_of(10_000), view("low", [160, 90]));
    let mut runner = FrameRunner::new(&gpu, Offscreen::FORMAT, &args);
    let picture = Offscreen::new(&gpu.device, &gpu.queue, args.picture.size());
    demo.start_tour(Tick(0));
    let mut peaks = [0.0_f64; 3600 / ROUND_SECONDS as usize];
    for second in 0..3600 {
        let (now, nth) = (Tick::from_seconds(second.into()), second as usize / 60);
        match second % 60 {
            0 => demo.load(files[nth % files.len()].clone()),
            10 => demo.props.record(demo.props.selected, &demo.scene.stage, now),
            20 => demo.tuning.people = [2000, 60_000, 0, 30_000, 500, 10_000][nth % 6],
            30 => demo.cue(second.into(), Cue::Ovation),
            40 => demo.cue(second.into(), Cue::Demolition),
            50 => demo.cue(second.into(), Cue::BuildingDemolition),
            _ => {}
        }
        let toured = demo.advance_tour(now).unwrap();
        draw(&mut demo, &mut runner, toured, now, &picture);
        let peak = &mut peaks[(second / ROUND_SECONDS) as usize];
        *peak = peak.max(resident_megabytes());
    }
    println!("the most MB held in each {ROUND_SECONDS} s: {peaks:.0?}");
    assert!(peaks[2..].iter().all(|&peak| peak < 1.05 * peaks[1]));
}
