//! The CPU decoder: the reference that each `deform_*.wgsl` is tested against.

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};

use super::{Bake, Binding, FramePair, Normals, STILL, normals::unpack_normal};
use crate::{Playback, Tick, Track, Vertex};

/// A vertex where the animation has put it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PosedVertex {
    /// Its position.
    pub position: Vec3,
    /// Its unit normal.
    pub normal: Vec3,
}

impl From<&Vertex> for PosedVertex {
    fn from(vertex: &Vertex) -> Self {
        Self { position: vertex.position, normal: vertex.normal }
    }
}

impl PosedVertex {
    /// Part of the way to `other`.
    pub fn lerp(self, other: Self, blend: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, blend),
            normal: self.normal.lerp(other.normal, blend).normalize_or(self.normal),
        }
    }
}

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

impl Bake {
    /// Every vertex, at a moment of the timeline. A soft bake with no normals gives the rest mesh's.
    pub fn decode(&self, frames: FramePair) -> Vec<PosedVertex> {
        let (vertices, columns) = (&self.mesh().vertices, 0..self.texels().columns() as usize);
        match self.binding() {
            Binding::Soft { columns } => {
                vertices.iter().zip(columns).map(|(vertex, &column)| self.soft_vertex(frames, vertex, column)).collect()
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
        }
    }

    /// Every vertex, as `playback` shows it at `now`.
    ///
    /// # Panics
    /// If `playback` names a clip that this bake lacks.
    pub fn decode_playback(&self, playback: &Playback, now: Tick) -> Vec<PosedVertex> {
        let decode = |track: Track| self.decode(self.clips()[track.clip()].frames_at(track.phase(now)));
        let (track, incoming) = playback.blend(now);
        let mut posed = decode(track);
        if let Some((incoming, weight)) = incoming {
            for (vertex, target) in posed.iter_mut().zip(decode(incoming)) {
                *vertex = vertex.lerp(target, weight);
            }
        }
        posed
    }

    fn soft_vertex(&self, frames: FramePair, rest: &Vertex, column: u32) -> PosedVertex {
        if column == STILL {
            return rest.into();
        }
        let (texels, column) = (self.texels(), column as usize);
        let [from, to] = [frames.from, frames.to].map(|frame| match (self.normals(), self.normal_texels()) {
            (Normals::Packed, _) => {
                unpack_normal(texels.codes(frame, column, 0).w, texels.encoding().packed_normal_bits())
            }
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
        let [from, mut to] =
            [frames.from, frames.to].map(|frame| self.texels().value(frame, piece, 1).normalize_or(Vec4::W));
        // Signs are continuous along the timeline, but say nothing about the step from last to first.
        if frames.to < frames.from && from.dot(to) < 0.0 {
            to = -to;
        }
        let place = self.texels().blended(frames, piece, 0);
        PiecePose { offset: place.truncate(), rotation: turn_between(from, to, frames.blend), scale: place.w }
    }

    fn joint_matrix(&self, frames: FramePair, joint: usize) -> Affine3A {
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
