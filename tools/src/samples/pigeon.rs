//! A pigeon, posed vertex by vertex: a soft bake with no skeleton behind it.

use std::f32::consts::{PI, TAU};

use glam::{Quat, Vec2, Vec3, Vec4};
use ovation_engine::{Clip, Material, Mesh, PosedVertex};

use crate::{
    geometry::{Sketch, smooth_normals},
    recording::{Frames, Recording},
    settings::Color,
};

const FPS: f32 = 30.0;
const SHOULDER: Vec3 = Vec3::new(0.04, 0.145, 0.02);
const NECK: Vec3 = Vec3::new(0.0, 0.13, 0.06);

#[derive(Clone, Copy, PartialEq)]
enum Limb {
    Body,
    Head,
    Leg,
    Wing,
}

/// Where a vertex of a limb goes, at a phase of a clip.
type Motion = fn(Limb, Vec3, f32) -> Vec3;

/// A bird 33 cm long that stands on the origin and faces +Z. Its clips are `fly` and `peck`.
pub fn pigeon() -> Recording {
    let (mesh, limbs) = shape();
    let (mut frames, mut clips) = (Vec::new(), Vec::new());
    for (name, seconds, motion) in [("fly", 1.6, fly as Motion), ("peck", 3.0, peck)] {
        let (first, count) = ((frames.len() / limbs.len()) as u32, (seconds * FPS) as u32);
        for phase in (0..count).map(|frame| frame as f32 / count as f32) {
            let points: Vec<Vec3> =
                mesh.vertices.iter().zip(&limbs).map(|(vertex, &limb)| motion(limb, vertex.position, phase)).collect();
            let normals = smooth_normals(&points, &mesh.triangles);
            frames.extend(points.into_iter().zip(normals).map(|(position, normal)| PosedVertex { position, normal }));
        }
        let mut clip = Clip::new(name, first..first + count, seconds);
        clip.wraps = true;
        clips.push(clip);
    }
    Recording::new(mesh, clips, Frames::Soft(frames))
}

fn shape() -> (Mesh, Vec<Limb>) {
    let mut sketch = Sketch::new(vec![Material::plain("feathers", Vec4::ONE).double_sided()]);
    let mut limbs: Vec<Limb> = Vec::new();
    let mut add = |limb: Limb, rgb: u32, pitch: f32, at: Vec3, draw: &dyn Fn(&mut Sketch)| {
        draw(sketch.paint(0, Color::hex(rgb).linear()));
        for vertex in &mut sketch.mesh.vertices[limbs.len()..] {
            (vertex.position, vertex.normal) =
                (at + Quat::from_rotation_x(pitch) * vertex.position, Quat::from_rotation_x(pitch) * vertex.normal);
        }
        limbs.resize(sketch.mesh.vertices.len(), limb);
    };
    let spindle = |sides: u32, profile: &'static [[f32; 2]]| {
        move |sketch: &mut Sketch| {
            _ = sketch.lathe(Vec3::ZERO, sides, &profile.iter().copied().map(Vec2::from).collect::<Vec<Vec2>>())
        }
    };
    add(
        Limb::Body,
        0x9aa2b0,
        1.35,
        Vec3::Y * 0.115,
        &spindle(6, &[[0.0, -0.14], [0.05, -0.03], [0.056, 0.04], [0.0, 0.1]]),
    );
    add(Limb::Head, 0x566a74, 0.35, NECK, &spindle(5, &[[0.036, 0.0], [0.024, 0.06], [0.024, 0.085], [0.0, 0.108]]));
    add(Limb::Head, 0xd8b890, 1.7, NECK + Vec3::new(0.0, 0.07, 0.045), &spindle(3, &[[0.008, 0.0], [0.0, 0.026]]));
    add(Limb::Body, 0x4c525e, 0.0, Vec3::ZERO, &|sketch| {
        _ = sketch.quad(Vec3::new(-0.035, 0.1, -0.09), Vec3::X * 0.07, Vec3::new(0.0, -0.02, -0.11), Vec2::ZERO)
    });
    for sign in [1.0, -1.0] {
        add(Limb::Leg, 0xc05a50, 0.0, Vec3::X * 0.02 * sign, &spindle(3, &[[0.006, 0.0], [0.005, 0.07]]));
        for (rgb, from, span, sweep) in [(0xb4bac6, 0.0, 0.14, 0.02), (0x6c7482, 0.14, 0.16, -0.07)] {
            let root = SHOULDER * Vec3::new(sign, 1.0, 1.0) + Vec3::new(sign * from, 0.0, 0.03 + from / 7.0);
            add(Limb::Wing, rgb, 0.0, root, &|sketch| {
                _ = sketch.quad(Vec3::ZERO, Vec3::new(sign * span, 0.0, sweep), Vec3::Z * -0.11, Vec2::ZERO)
            });
        }
    }
    (sketch.mesh, limbs)
}

/// Four beats, and a glide.
fn fly(limb: Limb, point: Vec3, phase: f32) -> Vec3 {
    let beat = |lag: f32| (TAU * 4.0 * ((phase - lag).clamp(0.0, 0.7) / 0.7)).sin();
    let moved = match limb {
        Limb::Wing => {
            let (sign, out) = (point.x.signum(), point.x.abs() - SHOULDER.x);
            let (rise, reach) = (0.2 + 0.8 * beat(0.1 * out)).sin_cos();
            Vec3::new(sign * (SHOULDER.x + out * reach), point.y + out * rise, point.z)
        }
        Limb::Head => NECK + Quat::from_rotation_x(0.7) * (point - NECK),
        Limb::Leg => point.with_y(0.08),
        Limb::Body => point,
    };
    moved - Vec3::Y * 0.015 * beat(0.0)
}

/// It looks about, then pecks twice.
fn peck(limb: Limb, point: Vec3, phase: f32) -> Vec3 {
    let bow = (PI * ((phase - 0.6) / 0.4).max(0.0)).sin().powi(2);
    let moved = match limb {
        Limb::Wing => {
            let out = point.x.abs() - SHOULDER.x;
            let chord = (SHOULDER.z + 0.05 - point.z) * (1.0 - 2.5 * out);
            Vec3::new(
                point.x.signum() * (0.052 - 0.12 * out + 0.12 * chord),
                0.165 - 0.18 * out - 0.5 * chord,
                0.05 - 0.62 * out,
            )
        }
        Limb::Head => {
            let glance = (3.0 * (TAU * (phase / 0.6).min(1.0)).sin()).clamp(-1.0, 1.0);
            NECK + Quat::from_rotation_y(0.6 * glance)
                * Quat::from_rotation_x(bow * (0.9 + 0.4 * (phase * 10.0 * TAU).sin()))
                * (point - NECK)
        }
        Limb::Leg => return point,
        Limb::Body => point,
    };
    Vec3::Y * 0.07 + Quat::from_rotation_x(0.7 * bow - 0.15) * (moved - Vec3::Y * 0.07)
}
