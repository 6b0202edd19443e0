//! The CPU decoder: the reference that each `deform_*.wgsl` is tested against.

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};

use super::{
    Bake,
    binding::{Binding, STILL},
    normals::{Normals, unpack_normal},
};
use crate::{
    clip::FramePair,
    clock::Tick,
    mesh::{PosedVertex, Vertex},
    playback::Playback,
};

/// Where a rigid piece is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PiecePose {
    /// How far its pivot is from where it rests.
    pub offset: Vec3,
    /// Its rotation from rest. The sign matters: it says which way round the piece came.
    pub rotation: Quat,
    /// Its size, relative to rest.
    pub scale: f32,
}

impl PiecePose {
    /// Where the rest mesh has it.
    pub const REST: Self = Self { offset: Vec3::ZERO, rotation: Quat::IDENTITY, scale: 1.0 };

    /// Moves a vertex of the piece whose pivot rests at `pivot`.
    pub fn apply(&self, vertex: &Vertex, pivot: Vec3) -> PosedVertex {
        // Summed as a change from rest, so that neighbours which have not moved still meet exactly.
        let arm = vertex.position - pivot;
        PosedVertex {
            position: vertex.position + (self.offset + (self.rotation * arm * self.scale - arm)),
            normal: self.rotation * vertex.normal,
        }
    }
}

/// A particle in one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sprite {
    /// Where it is.
    pub center: Vec3,
    /// How much its card is scaled by; 0 before its birth and after its death.
    pub size: f32,
}

impl Sprite {
    /// Whether it is drawn.
    pub fn is_alive(&self) -> bool {
        self.size > 0.0
    }

    /// Part of the way to `other`. It grows or shrinks on the spot if one of the two is not alive.
    pub fn lerp(self, other: Self, blend: f32) -> Self {
        let center = self.center.lerp(other.center, self.blend_among_living(other, blend));
        Self { center, size: self.size + (other.size - self.size) * blend }
    }

    /// Moves a corner of its card, as a camera that looks along -Z would see it.
    pub fn apply(&self, corner: &Vertex) -> PosedVertex {
        PosedVertex { position: self.center + corner.position * self.size, normal: corner.normal }
    }

    /// `blend`, unless that would mix in what a dead particle's texels happen to hold.
    pub(crate) fn blend_among_living(self, other: Self, blend: f32) -> f32 {
        match (self.is_alive(), other.is_alive()) {
            (true, false) => 0.0,
            (false, true) => 1.0,
            _ => blend,
        }
    }
}

impl Bake {
    /// Every vertex, at a moment of the timeline. A bake with no normals gives the rest mesh's.
    ///
    /// A fluid's unused triangles and a dead particle's card have no area. Cards face +Z.
    pub fn decode(&self, frames: FramePair) -> Vec<PosedVertex> {
        let (vertices, columns) = (&self.mesh().vertices, 0..self.texels().columns() as usize);
        match self.binding() {
            Binding::Soft { columns } => {
                let place = |(vertex, &column): (&Vertex, &u32)| match column {
                    STILL => vertex.into(),
                    _ => self.point(frames, vertex.into(), column as usize),
                };
                vertices.iter().zip(columns).map(place).collect()
            }
            Binding::Rigid { pieces, pivots } => {
                let poses: Vec<PiecePose> = columns.map(|piece| self.piece_pose(frames, piece)).collect();
                let place = |(vertex, &piece): (&Vertex, &u32)| match piece {
                    STILL => vertex.into(),
                    _ => poses[piece as usize].apply(vertex, pivots[piece as usize]),
                };
                vertices.iter().zip(pieces).map(place).collect()
            }
            Binding::Bone { skin } => {
                let matrices: Vec<Affine3A> = columns.map(|joint| self.joint_matrix(frames, joint)).collect();
                skin.iter().map(|vertex| vertex.pose(&matrices)).collect()
            }
            Binding::Fluid { lookup } => {
                let (frames, origin) = (frames.stepped(), PosedVertex { position: Vec3::ZERO, normal: Vec3::Y });
                let points: Vec<PosedVertex> = columns.map(|point| self.point(frames, origin, point)).collect();
                lookup.triangles(frames.from).flatten().map(|point| points[point as usize]).collect()
            }
            Binding::Sprite { particles } => {
                let sprites = self.sprites(frames);
                vertices
                    .iter()
                    .zip(particles)
                    .map(|(corner, &particle)| sprites[particle as usize].apply(corner))
                    .collect()
            }
        }
    }

    /// Every vertex, as `playback` shows it at `now`. A fluid switches half-way through a crossfade.
    ///
    /// # Panics
    /// If `playback` names a clip that this bake lacks.
    pub fn decode_playback(&self, playback: &Playback, now: Tick) -> Vec<PosedVertex> {
        self.crossfade(playback, now, Self::decode, PosedVertex::lerp)
    }

    /// Every particle of a sprite bake, alive or not; none in any other mode.
    pub fn sprites(&self, frames: FramePair) -> Vec<Sprite> {
        let particles = if matches!(self.binding(), Binding::Sprite { .. }) { self.texels().columns() } else { 0 };
        let blended = |particle: usize| {
            let [from, to] = self.sprite_pair(frames, particle);
            from.lerp(to, frames.blend)
        };
        (0..particles as usize).map(blended).collect()
    }

    pub(super) fn sprite_pair(&self, frames: FramePair, particle: usize) -> [Sprite; 2] {
        let texels = [frames.from, frames.to].map(|frame| self.texels().value(frame, particle, 0));
        texels.map(|texel| Sprite { center: texel.truncate(), size: texel.w })
    }

    pub(super) fn crossfade<T: Copy>(
        &self,
        playback: &Playback,
        now: Tick,
        decode: fn(&Self, FramePair) -> Vec<T>,
        lerp: fn(T, T, f32) -> T,
    ) -> Vec<T> {
        let (shown, incoming) = playback.blend(now);
        let mut decoded = decode(self, shown.frames(self.clips()));
        if let Some((incoming, weight)) = incoming {
            let weight = if self.lookup().is_some() { weight.round() } else { weight };
            for (own, target) in decoded.iter_mut().zip(decode(self, incoming.frames(self.clips()))) {
                *own = lerp(*own, target, weight);
            }
        }
        decoded
    }

    /// A column of a soft or fluid bake. Twin of `point_between` in `points.wgsl`.
    fn point(&self, frames: FramePair, rest: PosedVertex, column: usize) -> PosedVertex {
        let texels = self.texels();
        let [from, to] = [frames.from, frames.to].map(|frame| match (self.normals(), self.normal_texels()) {
            (Normals::Packed, _) => {
                unpack_normal(texels.codes(frame, column, 0).w, texels.encoding().packed_normal_bits())
            }
            (Normals::Tangent, Some(turns)) => turns.rotation(frame, column, 0) * Vec3::Y,
            (_, Some(normals)) => normals.value(frame, column, 0).truncate(),
            (_, None) => rest.normal,
        });
        PosedVertex {
            position: rest.position + texels.blended(frames, column, 0).truncate(),
            normal: from.lerp(to, frames.blend).normalize_or(rest.normal),
        }
    }

    /// Where one piece of a rigid bake is.
    ///
    /// # Panics
    /// If the bake is not rigid, or has no such piece.
    pub fn piece_pose(&self, frames: FramePair, piece: usize) -> PiecePose {
        assert!(matches!(self.binding(), Binding::Rigid { .. }), "only a rigid bake has pieces");
        let [from, mut to] = [frames.from, frames.to].map(|frame| Vec4::from(self.texels().rotation(frame, piece, 1)));
        // Signs are continuous along the timeline, but say nothing about the step from last to first.
        if frames.to < frames.from && from.dot(to) < 0.0 {
            to = -to;
        }
        let place = self.texels().blended(frames, piece, 0);
        PiecePose { offset: place.truncate(), rotation: turn_between(from, to, frames.blend), scale: place.w }
    }

    /// The skinning matrix of one joint of a bone bake.
    ///
    /// # Panics
    /// If the bake is not a bone bake, or has no such joint.
    pub fn joint_matrix(&self, frames: FramePair, joint: usize) -> Affine3A {
        assert!(matches!(self.binding(), Binding::Bone { .. }), "only a bone bake has joints");
        let [x, y, z] = [0, 1, 2].map(|row| self.texels().blended(frames, joint, row));
        Affine3A::from_mat4(Mat4::from_cols(x, y, z, Vec4::W).transpose())
    }
}

/// Spherical interpolation that follows the signs given, and so can turn by more than 180 degrees.
fn turn_between(from: Vec4, to: Vec4, blend: f32) -> Quat {
    let cosine = from.dot(to);
    let blended = if cosine.abs() > 0.995 {
        from.lerp(to * cosine.signum(), blend)
    } else {
        let angle = cosine.acos();
        from * ((1.0 - blend) * angle).sin() + to * (blend * angle).sin()
    };
    Quat::from_vec4(blended.normalize())
}
