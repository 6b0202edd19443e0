//! A Houdini export's texels to frames.

use std::collections::HashMap;

use glam::{UVec2, Vec2, Vec3, Vec4};
use ovation_engine::{Bounds, Mode, PosedVertex, Sprite};

use super::{pieces, reading::Reading, source::Source};
use crate::{
    error::Result,
    exchange::{
        options::{RangeDirection, SourceNormals},
        picture::Picture,
        vat_mesh::Smoother,
    },
    geometry::smooth_normals,
    recording::{FluidFrame, Frames, Recording},
};

/// A sprite that moves by this share of the bounds in one frame is another particle in the same place.
const LEAP: f32 = 0.25;

impl Source {
    /// Some of its frames, with no clips, and the texel that each column of each frame came from.
    pub fn decode(&self, reading: &Reading, frames: &[u32]) -> Result<(Recording, Vec<UVec2>)> {
        match self.mode {
            Mode::Rigid => pieces::decode(self, reading, frames),
            Mode::Fluid => self.fluid(reading, frames),
            Mode::Sprite => Ok(self.sprites(reading, frames)),
            _ => Ok(self.soft(reading, frames)),
        }
    }

    /// A position or an offset, in our axes and in metres.
    pub fn vector(&self, reading: &Reading, at: UVec2) -> Vec3 {
        let fine = self.fine_positions.as_ref().map_or(Vec3::ZERO, |fine| fine.at(at).truncate());
        let (stored, axes) = (self.positions.at(at).truncate() + 0.01 * fine, reading.axes);
        match (self.is_hdr, self.marked, self.sidecar.positions) {
            (false, Some((bounds, _)), _) => {
                let is_turned = axes.to_theirs(Vec3::ONE).cmplt(Vec3::ZERO)
                    & glam::BVec3::splat(reading.range_direction == RangeDirection::Houdini);
                let range = axes.bounds_in_theirs(bounds);
                axes.to_ours(range.min + Vec3::select(is_turned, 1.0 - stored, stored) * range.size())
            }
            (false, None, Some([min, max])) => axes.to_ours(min + stored * (max - min)) / reading.units,
            _ => axes.to_ours(stored) / reading.units,
        }
    }

    /// A rotation's texel, still in the target's axes.
    pub fn rotation(&self, rotations: &Picture, at: UVec2) -> Vec4 {
        if self.is_hdr { rotations.at(at) } else { 2.0 * rotations.at(at) - 1.0 }
    }

    /// The first vertex that has each distinct texel, and for each vertex which of those it shares with.
    pub fn elements(&self) -> (Vec<usize>, Vec<u32>) {
        let (mut firsts, mut numbers) = (Vec::new(), HashMap::new());
        let owners = self.texels.iter().enumerate().map(|(vertex, texel)| {
            *numbers.entry(texel).or_insert_with(|| {
                firsts.push(vertex);
                firsts.len() as u32 - 1
            })
        });
        let owners = owners.collect();
        (firsts, owners)
    }

    /// `has_signed_normals` is whether the texture of normals holds them as they are.
    fn point(&self, reading: &Reading, at: UVec2, has_signed_normals: bool) -> PosedVertex {
        let normal = match (reading.normals, &self.normals, &self.rotations) {
            (SourceNormals::Separate, Some(normals), _) if has_signed_normals => {
                reading.axes.to_ours(normals.at(at).truncate())
            }
            (SourceNormals::Separate, Some(normals), _) => reading.axes.to_ours(2.0 * normals.at(at).truncate() - 1.0),
            (SourceNormals::Separate, None, Some(rotations)) => {
                reading.axes.quaternion_to_ours(self.rotation(rotations, at)) * Vec3::Y
            }
            (SourceNormals::Packed, ..) => {
                let (across, pole) = unpack_normal(self.positions.at(at).w);
                if self.marked.is_some() {
                    Vec3::new(across.x, pole, across.y)
                } else {
                    reading.axes.to_ours(across.extend(pole))
                }
            }
            _ => Vec3::Y,
        };
        PosedVertex { position: self.vector(reading, at), normal: normal.normalize_or(Vec3::Y) }
    }

    fn has_signed_normals(&self) -> bool {
        self.normals.iter().flat_map(|normals| &normals.texels).any(|texel| texel.truncate().min_element() < -0.01)
    }

    fn soft(&self, reading: &Reading, frames: &[u32]) -> (Recording, Vec<UVec2>) {
        let (rest, is_signed) = (&self.mesh.mesh.vertices, self.has_signed_normals());
        let texels: Vec<UVec2> =
            frames.iter().flat_map(|&frame| (0..rest.len()).map(move |vertex| self.at(vertex, frame))).collect();
        let posed = texels.iter().zip(rest.iter().cycle()).map(|(&at, rest)| {
            let point = self.point(reading, at, is_signed);
            PosedVertex { position: rest.position + point.position, ..point }
        });
        let mut posed: Vec<PosedVertex> = posed.collect();
        if reading.normals == SourceNormals::None {
            let smoother = Smoother::new(&self.mesh.mesh, &self.texels);
            posed.chunks_mut(rest.len()).for_each(|frame| smoother.smooth(frame));
        }
        (Recording::new(self.mesh.mesh.clone(), Vec::new(), Frames::Soft(posed)), texels)
    }

    fn fluid(&self, reading: &Reading, frames: &[u32]) -> Result<(Recording, Vec<UVec2>)> {
        let (surfaces, texels): (Vec<FluidFrame>, Vec<Vec<UVec2>>) = {
            let is_signed = self.has_signed_normals();
            frames.iter().map(|&frame| self.surface(reading, frame, is_signed)).unzip()
        };
        let material = self.mesh.mesh.materials[self.mesh.mesh.material_of(&self.mesh.mesh.triangles[0])].clone();
        let recording = Recording::of_fluid(&surfaces, material, Vec::new())?;
        let filler = texels.iter().flatten().next().copied().unwrap_or_default();
        let padded = texels
            .into_iter()
            .flat_map(|frame| frame.into_iter().chain(std::iter::repeat(filler)).take(recording.columns()));
        let texels = padded.collect();
        Ok((recording, texels))
    }

    /// One frame of a fluid, and the texel of each of its points.
    fn surface(&self, reading: &Reading, frame: u32, has_signed_normals: bool) -> (FluidFrame, Vec<UVec2>) {
        let (mut surface, mut texels, mut numbers) = (FluidFrame::default(), Vec::new(), HashMap::new());
        for triangle in &self.mesh.mesh.triangles {
            let corners = triangle.map(|corner| self.look_up(self.at(corner as usize, frame)));
            let points = corners.map(|at| self.point(reading, at, has_signed_normals));
            // The triangles that a frame does not need have all their corners in one place.
            if points.iter().all(|point| point.position == points[0].position) {
                continue;
            }
            surface.triangles.push([0, 1, 2].map(|nth| {
                // Without a lookup table each corner has its own texel, so those that are alike are joined.
                let key: [u32; 6] = bytemuck::cast([points[nth].position, points[nth].normal]);
                *numbers.entry((key, self.lookup.as_ref().map(|_| corners[nth]))).or_insert_with(|| {
                    surface.points.push(points[nth]);
                    texels.push(corners[nth]);
                    texels.len() as u32 - 1
                })
            }));
        }
        if reading.normals == SourceNormals::None {
            let normals = smooth_normals(
                &surface.points.iter().map(|point| point.position).collect::<Vec<Vec3>>(),
                &surface.triangles,
            );
            surface.points.iter_mut().zip(normals).for_each(|(point, normal)| point.normal = normal);
        }
        (surface, texels)
    }

    fn look_up(&self, at: UVec2) -> UVec2 {
        let Some(lookup) = &self.lookup else { return at };
        let base = if self.marked.is_some_and(|(_, codes)| codes.max_turns >= 2.0) { 2048.0 } else { 255.0 };
        let [r, g, b, a] = lookup.at(at).to_array();
        (Vec2::new(r + g / base, b + a / base) * self.positions.size.as_vec2()).as_uvec2().min(self.positions.size - 1)
    }

    fn sprites(&self, reading: &Reading, frames: &[u32]) -> (Recording, Vec<UVec2>) {
        let (cards, _) = self.elements();
        let texels: Vec<UVec2> =
            frames.iter().flat_map(|&frame| cards.iter().map(move |&vertex| self.at(vertex, frame))).collect();
        let sprites = texels
            .iter()
            .map(|&at| Sprite { center: self.vector(reading, at), size: self.scale(self.positions.at(at).w).max(0.0) });
        let material = self.mesh.mesh.materials[self.mesh.mesh.material_of(&self.mesh.mesh.triangles[0])].clone();
        (Recording::of_sprites(cards.len(), sprites.collect(), reading.card, material, Vec::new()), texels)
    }

    /// What a position's alpha stands for, where that is a size.
    pub fn scale(&self, alpha: f32) -> f32 {
        match (self.marked, self.sidecar.scales) {
            (Some((_, codes)), _) => alpha * codes.max_scale,
            (None, Some([min, max])) => min + alpha * (max - min),
            (None, None) => 1.0,
        }
    }
}

/// A Lambert azimuthal projection, five bits each way: the two parts across its pole, and the part along it.
fn unpack_normal(alpha: f32) -> (Vec2, f32) {
    let packed = 1023.0 * alpha;
    let flat = 4.0 * Vec2::new((packed / 32.0).floor(), packed % 32.0) / 31.0 - 2.0;
    (flat * (1.0 - flat.length_squared() / 4.0).max(0.0).sqrt(), 1.0 - flat.length_squared() / 2.0)
}

fn living_bounds(sprites: &[Sprite]) -> Bounds {
    Bounds::around(sprites.iter().filter(|sprite| sprite.is_alive()).map(|sprite| sprite.center))
}

/// How far the particles leave `bounds`, as a share of their size.
pub fn sprite_overflow(recording: &Recording, bounds: Bounds) -> f32 {
    let Frames::Sprite { sprites, .. } = &recording.frames else { return 0.0 };
    (living_bounds(sprites).union(bounds).size() - bounds.size()).length() / bounds.size().length()
}

/// The frames in which a place passes straight from one particle to another, and so must not be blended into.
pub fn reshuffles(recording: &Recording) -> Vec<u32> {
    let Frames::Sprite { particles, sprites } = &recording.frames else { return Vec::new() };
    let (leap, frames) = (LEAP * living_bounds(sprites).size().length(), sprites.chunks(*particles));
    let leaps = |(a, b): (&Sprite, &Sprite)| a.is_alive() && b.is_alive() && a.center.distance(b.center) > leap;
    (1..)
        .zip(frames.clone().zip(frames.skip(1)))
        .filter(|(_, (before, after))| before.iter().zip(*after).any(leaps))
        .map(|(frame, _)| frame)
        .collect()
}
