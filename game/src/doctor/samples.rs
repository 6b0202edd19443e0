//! A tiny recording in each mode, in which everything moves in every frame.

use anyhow::Result;
use glam::{Affine3A, Quat, Vec2, Vec3, Vec4};
use ovation_engine::{Clip, Material, Mesh, PiecePose, PosedVertex, SkinVertex, Sprite, Vertex};
use ovation_tools::{FluidFrame, Frames, Recording};

const COLUMNS: u32 = 12;
/// More than one run of an adaptive texture.
const FRAMES: u32 = 70;

pub fn of_every_mode() -> Result<[Recording; 5]> {
    let (material, clips) = (Material::plain("", Vec4::ONE), vec![Clip::new("", 0..FRAMES, 2.0)]);
    let pivots: Vec<Vec3> = (0..COLUMNS).map(|column| wander(column * FRAMES)).collect();
    let corners = pivots.iter().flat_map(|&pivot| Vec3::AXES.map(|arm| Vertex::new(pivot + 0.3 * arm, arm, 0)));
    let triangles: Vec<[u32; 3]> = (0..COLUMNS).map(|column| [0, 1, 2].map(|corner| 3 * column + corner)).collect();
    let mesh = Mesh {
        vertices: corners.collect(),
        triangles: triangles.clone(),
        lods: Vec::new(),
        materials: vec![material.clone()],
    };

    let point = |sample: u32| PosedVertex { position: wander(sample), normal: wander(sample + 1).normalize() };
    let pose = |sample: u32| {
        let rotation = Quat::from_axis_angle(wander(sample % COLUMNS + 1).normalize(), 0.2 * (sample / COLUMNS) as f32);
        PiecePose { offset: wander(sample), rotation, scale: 1.0 }
    };
    let poses: Vec<PiecePose> = (0..COLUMNS * FRAMES).map(pose).collect();
    let skin = (0..).zip(&mesh.vertices).map(|(index, vertex): (u16, &Vertex)| {
        SkinVertex::new(vertex.position, vertex.normal, &mut [(index / 3, 0.75), (index % 3, 0.25)])
    });
    let matrices = poses.iter().map(|pose| Affine3A::from_rotation_translation(pose.rotation, pose.offset)).collect();
    let surface = |frame: u32| {
        let points = (0..3 * COLUMNS).map(|nth| point(nth + 7 * frame)).collect();
        FluidFrame::new(points, triangles[frame as usize % 3..].to_vec())
    };
    let sprites =
        (0..COLUMNS * FRAMES).map(|sample| Sprite { center: wander(sample), size: 0.1 * (sample % 5) as f32 });
    let of = |frames: Frames| Recording::new(mesh.clone(), clips.clone(), frames);
    Ok([
        of(Frames::Soft((0..3 * COLUMNS * FRAMES).map(point).collect())),
        of(Frames::Bone { skin: skin.collect(), joints: COLUMNS as usize, matrices }),
        of(Frames::Rigid { pieces: (0..3 * COLUMNS).map(|vertex| vertex / 3).collect(), pivots, poses }),
        Recording::of_fluid(&(0..FRAMES).map(surface).collect::<Vec<FluidFrame>>(), material.clone(), clips.clone())?,
        Recording::of_sprites(COLUMNS as usize, sprites.collect(), Vec2::ONE, material, clips.clone()),
    ])
}

fn wander(seed: u32) -> Vec3 {
    Vec3::new(1.7, 0.31, 2.9).map(|rate| (seed as f32 * rate).sin())
}
