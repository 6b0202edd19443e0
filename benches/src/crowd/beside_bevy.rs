//! The same scenes in Ovation and in Bevy. Like for like comes first, and then each side at its best.

use std::path::Path;

use anyhow::Result;
use ovation_benches::{Verdict, median};
use ovation_engine::Gpu;

use crate::{
    Costs,
    bare::Bare,
    field::{Field, Rendering, Scene, Tiers},
    peer::{Culling, Peer},
    subject::Subject,
};

const SKINNED_PEOPLE: u32 = 2000;

struct Race<'a> {
    gpu: &'a Gpu,
    subject: &'a Subject,
    peer: Peer<'a>,
    folder: &'a Path,
}

pub fn run(gpu: &Gpu, subject: &Subject, folder: &Path, verdict: &mut Verdict) -> Result<()> {
    let (race, mesh) = (Race { gpu, subject, peer: Peer::build(subject, folder)?, folder }, subject.mesh());
    println!("\n{} vertices and {} triangles each", mesh.vertices.len(), mesh.triangles.len());
    println!("{:<34} {:>21} {:>21}", "", "Ovation CPU, frame", "Bevy CPU, frame");
    race.full_meshes(verdict)?;
    race.skinning(verdict)?;

    let (scene, shadowed) =
        (Scene::new(10_000, true).seen_from_eye_level(), Rendering { has_shadows: true, ..Rendering::VAT });
    let every_way = [Culling::CpuAndGpu, Culling::Gpu, Culling::GpuWithOcclusion];
    let [ours, theirs] = race.both("10,000 at eye level", &scene, shadowed, &every_way)?;
    verdict.at_least("frame, 10,000 at eye level: Bevy at its best over Ovation", theirs.frame_ms / ours.frame_ms, 5.0);

    let scene = Scene::new(1_000_000, false);
    let [ours, theirs] = race.both("1,000,000 out of view", &scene, Rendering::FULL_MESHES, &every_way[..1])?;
    verdict.at_least("CPU, 1,000,000 out of view: bevy_open_vat over Ovation", theirs.cpu_ms / ours.cpu_ms, 50.0);
    verdict.at_least("the same: the whole frame", theirs.frame_ms / ours.frame_ms, 1.0);
    Ok(())
}

impl Race<'_> {
    fn full_meshes(&self, verdict: &mut Verdict) -> Result<()> {
        let (scene, rendering) = (Scene::new(1000, true), Rendering::FULL_MESHES);
        let [ours, theirs] = self.both("1,000 full VAT meshes", &scene, rendering, &[Culling::CpuAndGpu])?;
        verdict.at_least(
            "frame, 1,000 full VAT meshes: bevy_open_vat over Ovation",
            theirs.frame_ms / ours.frame_ms,
            3.0,
        );
        let (mut field, mut bare) =
            (Field::new(self.gpu, self.subject, &scene, rendering)?, Bare::new(self.gpu, self.subject, &scene));
        let ratios =
            (0..31).map(|_| Ok(field.frame()?.frame_ms / bare.frame()?.frame_ms)).collect::<Result<Vec<f64>>>()?;
        verdict.at_most("the same: Ovation over a bare VAT draw", median(ratios), 1.15);
        bare.save(&self.folder.join("1000 full VAT meshes, bare.png"))
    }

    fn skinning(&self, verdict: &mut Verdict) -> Result<()> {
        for (tiers, name) in [(Tiers::Skinned, "skinned"), (Tiers::Fading, "skinned in the fade ring")] {
            let rendering = Rendering { tiers, ..Rendering::FULL_MESHES };
            let [one, many] = [1, SKINNED_PEOPLE].map(|people| {
                let scene = Scene::new(people, false).seen_from_afar();
                self.both(&format!("{people} {name}"), &scene, rendering, &[Culling::CpuAndGpu])
            });
            let (one, many) = (one?, many?);
            let [ours, theirs] =
                [0, 1].map(|side| 1e3 * (many[side].cpu_ms - one[side].cpu_ms) / f64::from(SKINNED_PEOPLE - 1));
            println!("each one {name}: Ovation {ours:.2} µs, Bevy {theirs:.2} µs");
            verdict.at_least(&format!("CPU for each character, {name}: Bevy over Ovation"), theirs / ours, 8.0);
        }
        let rendering = Rendering { tiers: Tiers::Skinned, ..Rendering::FULL_MESHES };
        self.both("100 skinned, in view", &Scene::new(100, true), rendering, &[Culling::CpuAndGpu]).map(drop)
    }

    /// Ours, and Bevy's with whichever of `cullings` gives it the shortest frame.
    fn both(&self, name: &str, scene: &Scene, rendering: Rendering, cullings: &[Culling]) -> Result<[Costs; 2]> {
        let picture =
            |side: &str| scene.is_in_view.then(|| self.folder.join(format!("{}, {side}.png", name.replace(',', ""))));
        let mut field = Field::new(self.gpu, self.subject, scene, rendering)?;
        let ours = Costs::of(30, || field.frame())?;
        picture("Ovation").iter().try_for_each(|path| field.save(path))?;
        drop(field);
        let mut best = Costs { cpu_ms: f64::NAN, frame_ms: f64::MAX };
        for &culling in cullings {
            let theirs = self.peer.run(scene, rendering, culling, picture(&format!("Bevy {culling:?}")))?;
            let figures = [ours.cpu_ms, ours.frame_ms, theirs.cpu_ms, theirs.frame_ms].map(|ms| format!("{ms:>10.2}"));
            println!("{name:<34} {} {culling:?}", figures.join(" "));
            best = if theirs.frame_ms < best.frame_ms { theirs } else { best };
        }
        Ok([ours, best])
    }
}
