//! A bake's frames as the elements of a Houdini export, still in our axes and in metres.

use std::{collections::HashMap, f32::consts::PI};

use glam::{Quat, Vec3, Vec4};
use ovation_engine::{Bake, Binding, FramePair, Look, Lookup, Mesh, Mode, PiecePose, STILL};

use crate::{
    error::{Result, ensure, unsuitable},
    exchange::{
        houdini::{markers, pieces},
        picture::MAX_TEXELS,
    },
    geometry::tangent_frames,
};

/// A point, piece or particle in one frame.
pub struct Element {
    pub position: Vec4,
    pub rotation: Vec4,
    pub look: Look,
}

pub struct Elements {
    pub mode: Mode,
    pub mesh: Mesh,
    /// Frame after frame. A fluid's are its points, and are not `per_frame` to a frame.
    pub all: Vec<Element>,
    /// How many texels the mesh addresses.
    pub per_frame: usize,
    /// Which of those each vertex does.
    pub owners: Vec<usize>,
    pub pivots: Vec<Vec3>,
    /// For each of a fluid's corners in each frame, its point.
    pub lookup: Vec<Option<usize>>,
    pub max_scale: f32,
}

impl Elements {
    pub fn of(bake: &Bake) -> Result<Self> {
        let (mesh, frames) =
            (Mesh { lods: Vec::new(), ..bake.mesh().clone() }, (0..bake.frame_count()).map(FramePair::on));
        let count = mesh.vertices.len();
        let mut elements = Self {
            mode: bake.binding().mode(),
            mesh,
            all: Vec::new(),
            per_frame: count,
            owners: (0..count).collect(),
            pivots: Vec::new(),
            lookup: Vec::new(),
            max_scale: 1.0,
        };
        let is_per_vertex = !matches!(elements.mode, Mode::Rigid | Mode::Sprite);
        ensure!(
            !is_per_vertex || count * frames.len() <= MAX_TEXELS / 2,
            "it does not fit Houdini's textures; bake fewer frames"
        );
        match bake.binding() {
            Binding::Rigid { pieces, pivots } => elements.add_pieces(bake, pieces, pivots)?,
            Binding::Sprite { particles } => elements.add_sprites(bake, particles)?,
            Binding::Fluid { lookup } => {
                // Houdini's corners run clockwise, and its mesh's indices turn them round.
                elements.owners = (0..count).map(|corner| corner / 3 * 3 + [0, 2, 1][corner % 3]).collect();
                frames.for_each(|frame| elements.add_surface(bake, lookup, frame));
            }
            _ => {
                elements.mode = Mode::Soft;
                frames.for_each(|frame| elements.add_vertices(bake, frame));
            }
        }
        Ok(elements)
    }

    fn add_vertices(&mut self, bake: &Bake, frame: FramePair) {
        let posed = bake.decode(frame);
        for (index, (turn, look)) in
            tangent_frames(Some(bake.mesh()), &posed).into_iter().zip(bake.decode_looks(frame)).enumerate()
        {
            // Shaders blend these linearly, so their signs must not flip.
            let before = self.all.len().checked_sub(self.per_frame).map_or(Vec4::W, |before| self.all[before].rotation);
            let position = (posed[index].position - bake.mesh().vertices[index].position).extend(1.0);
            self.all.push(Element { position, rotation: Vec4::from(turn) * before.dot(turn.into()).signum(), look });
        }
    }

    fn add_surface(&mut self, bake: &Bake, lookup: &Lookup, frame: FramePair) {
        let (posed, looks, mut numbers) = (bake.decode(frame), bake.decode_looks(frame), HashMap::new());
        let turns = tangent_frames(None, &posed);

        for (triangle, points) in lookup.triangles(frame.from).enumerate() {
            for (nth, corner) in [0, 2, 1].map(|nth| (nth, 3 * triangle + nth)) {
                let point = (points != Lookup::UNUSED).then(|| {
                    *numbers.entry(points[nth]).or_insert_with(|| {
                        self.all.push(Element {
                            position: posed[corner].position.extend(1.0),
                            rotation: turns[corner].into(),
                            look: looks[corner],
                        });
                        self.all.len() - 1
                    })
                });
                self.lookup.push(point);
            }
        }
    }

    fn add_sprites(&mut self, bake: &Bake, particles: &[u32]) -> Result<()> {
        let firsts = self.assign(particles, bake.texels().columns() as usize);
        let sprites: Vec<_> = (0..bake.frame_count()).map(|frame| bake.sprites(FramePair::on(frame))).collect();
        // Houdini's cards are a metre wide.
        let width = bake.mesh().bounds().size().x;
        self.set_max_scale(sprites.iter().flatten().map(|sprite| sprite.size * width))?;
        for (frame, sprites) in (0..).zip(&sprites) {
            let looks = bake.decode_looks(FramePair::on(frame));
            for (sprite, first) in sprites.iter().zip(&firsts) {
                let position = if sprite.is_alive() {
                    sprite.center.extend(sprite.size * width / self.max_scale)
                } else {
                    Vec4::ZERO
                };
                self.all.push(Element {
                    position,
                    rotation: Vec4::W,
                    look: first.map_or_else(Look::default, |first| looks[first]),
                });
            }
        }
        Ok(())
    }

    fn add_pieces(&mut self, bake: &Bake, vertex_pieces: &[u32], pivots: &[Vec3]) -> Result<()> {
        // Whatever never moves is one more piece.
        self.pivots = pivots
            .iter()
            .copied()
            .chain(vertex_pieces.contains(&STILL).then(|| bake.mesh().bounds().center()))
            .collect();
        let firsts = self.assign(vertex_pieces, self.pivots.len());
        let pose = |frame: u32, piece: usize| {
            if piece < pivots.len() { bake.piece_pose(FramePair::on(frame), piece) } else { PiecePose::REST }
        };
        let (frames, count) = (bake.frame_count(), self.per_frame);
        self.set_max_scale((0..frames).flat_map(|frame| (0..count).map(move |piece| pose(frame, piece).scale)))?;
        for frame in 0..frames {
            let looks = bake.decode_looks(FramePair::on(frame));
            for (piece, first) in firsts.iter().enumerate() {
                let [now, next] = [frame, (frame + 1).min(frames - 1)].map(|frame| pose(frame, piece));
                let (kept, stored, alpha) = pieces::pack(now.rotation, (now.scale / self.max_scale).clamp(0.0, 1.0));
                self.all.push(Element {
                    position: (self.pivots[piece] + now.offset).extend(alpha),
                    rotation: kept.extend(revolutions(now.rotation, stored, next.rotation)),
                    look: first.map_or_else(Look::default, |first| looks[first]),
                });
            }
        }
        Ok(())
    }

    /// Gives each vertex its element, with [`STILL`] as the last. Returns a vertex of each element that has any.
    fn assign(&mut self, owners: &[u32], count: usize) -> Vec<Option<usize>> {
        (self.per_frame, self.owners) = (count, owners.iter().map(|&owner| (owner as usize).min(count - 1)).collect());
        let mut firsts = vec![None; count];
        self.owners.iter().enumerate().for_each(|(vertex, &owner)| firsts[owner] = Some(vertex));
        firsts
    }

    fn set_max_scale(&mut self, scales: impl Iterator<Item = f32>) -> Result<()> {
        let largest = scales.fold(0.0, f32::max);
        // Less a little, since rounding in the bake leaves a scale of 1 just above it.
        self.max_scale = markers::scale_for(largest * 0.9999)
            .ok_or_else(|| unsuitable!("a scale of {largest} is more than Houdini's format holds"))?;
        Ok(())
    }
}

/// The revolutions to the next frame, negative if its stored quaternion must be negated to get there.
fn revolutions(now: Quat, stored: Quat, next: Quat) -> f32 {
    let sign = stored.dot(now).signum() * pieces::pack(next, 1.0).1.dot(next).signum();
    now.dot(next).clamp(-1.0, 1.0).acos() / PI * sign
}
