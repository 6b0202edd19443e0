//! Where a fall's pieces will be and when, as a map of the ground. The recording runs ahead, so this is known before it is seen.

use glam::{IVec2, Mat3, Vec2, Vec3, Vec3Swizzles};
use ovation_engine::{Bake, Binding, Bounds, FramePair, zone};

/// In metres: the side of a cell, and how far from the fall the map reaches at most.
const CELL: f32 = 0.75;
const FURTHEST: f32 = 120.0;
/// About so many seconds lie between the frames that are looked at.
const STEP_SECONDS: f32 = 0.1;
/// A piece counts once it has moved this far, unless it is a chip that is smaller than this.
const MOVED: f32 = 0.15;
const CHIP: f32 = 0.3;
/// A piece is a danger to anyone under it if it is larger than this, and otherwise only at their own height.
const LARGE: f32 = 0.5;
const HEAD_HEIGHT: f32 = 2.0;
const BODY_RADIUS: f32 = 0.3;

/// Seconds into the fall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spell {
    /// When a piece first comes over the cell.
    pub from: f32,
    /// When the last leaves it: never, if any comes to rest there.
    pub until: f32,
}

const NEVER: Spell = Spell { from: f32::INFINITY, until: f32::NEG_INFINITY };

pub struct Debris {
    /// Around all that is marked, in the world.
    pub bounds: Bounds,
    /// The seconds until none is left: never, if any comes to rest.
    pub until: f32,
    first: IVec2,
    size: IVec2,
    spells: Vec<Spell>,
}

impl Debris {
    /// Of a rigid bake that stands at `position`; `None` if nothing of any size moves.
    pub fn of(bake: &Bake, position: Vec3) -> Option<Self> {
        zone!("map debris");
        let marks = marks(bake);
        let all = marks.iter().map(|(bounds, _)| *bounds).reduce(Bounds::union)?;
        let [min, max] =
            [all.min, all.max].map(|corner| position + corner.clamp(Vec3::splat(-FURTHEST), Vec3::splat(FURTHEST)));
        let (first, size) = (cell_at(min.xz()), cell_at(max.xz()) - cell_at(min.xz()) + 1);
        let mut spells = vec![NEVER; size.element_product() as usize];
        for (Bounds { min, max }, Spell { from, until }) in marks {
            let low = (cell_at((position + min).xz()) - first).max(IVec2::ZERO);
            let high = (cell_at((position + max).xz()) - first).min(size - 1);
            for cell in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (y * size.x + x) as usize)) {
                spells[cell] = Spell { from: spells[cell].from.min(from), until: spells[cell].until.max(until) };
            }
        }
        let until = spells.iter().map(|spell| spell.until).fold(0.0, f32::max);
        Some(Self { bounds: Bounds { min, max }, until, first, size, spells })
    }

    /// All the ground under `bounds`, for one `spell`.
    pub fn over(bounds: Bounds, spell: Spell) -> Self {
        let (first, last) = (cell_at(bounds.min.xz()), cell_at(bounds.max.xz()));
        let size = last - first + 1;
        Self { bounds, until: spell.until, first, size, spells: vec![spell; size.element_product() as usize] }
    }

    pub fn spell_at(&self, point: Vec2) -> Spell {
        let cell = cell_at(point) - self.first;
        let is_inside = cell.cmpge(IVec2::ZERO).all() && cell.cmplt(self.size).all();
        if is_inside { self.spells[(cell.y * self.size.x + cell.x) as usize] } else { NEVER }
    }
}

fn cell_at(point: Vec2) -> IVec2 {
    (point / CELL).floor().as_ivec2()
}

/// The boxes that pieces sweep through or lie in, each with its spell.
fn marks(bake: &Bake) -> Vec<(Bounds, Spell)> {
    let Binding::Rigid { pieces, pivots } = bake.binding() else { return Vec::new() };
    let mut boxes: Vec<Option<Bounds>> = vec![None; pivots.len()];
    for (vertex, &piece) in bake.mesh().vertices.iter().zip(pieces) {
        let (Some(own), point) = (boxes.get_mut(piece as usize), Bounds { min: vertex.position, max: vertex.position })
        else {
            continue;
        };
        *own = Some(own.map_or(point, |own| own.union(point)));
    }
    let clip = &bake.clips()[0];
    let stride = (STEP_SECONDS * clip.intervals() as f32 / clip.duration.max(STEP_SECONDS)).max(1.0) as usize;
    let frames: Vec<u32> = (0..clip.frame_count).step_by(stride).chain([clip.frame_count - 1]).collect();
    let mut marks: Vec<(Bounds, Spell)> = Vec::new();
    for (piece, rest) in boxes.into_iter().enumerate().filter_map(|(piece, own)| Some((piece, own?))) {
        let (size, mut last): (f32, Option<Bounds>) = (rest.size().max_element(), None);
        for (nth, &frame) in frames.iter().enumerate().filter(|_| size > CHIP) {
            let pose = bake.piece_pose(FramePair::on(frame), piece);
            let center = pivots[piece] + pose.offset + pose.rotation * (rest.center() - pivots[piece]) * pose.scale;
            let half = Mat3::from_quat(pose.rotation).abs() * rest.size() / 2.0 * pose.scale + BODY_RADIUS;
            let own = Bounds { min: center - half, max: center + half };
            let is_danger =
                pose.scale > 0.0 && pose.offset.length() > MOVED && (size > LARGE || own.min.y < HEAD_HEIGHT);
            let until = frames.get(nth + 1).map_or(f32::INFINITY, |&next| clip.time_of(next));
            match (last, marks.last_mut()) {
                _ if !is_danger => {}
                (Some(last), Some((_, spell))) if last == own => spell.until = until,
                _ => marks.push((
                    last.map_or(own, |last| last.union(own)),
                    Spell { from: clip.time_of(frames[nth.saturating_sub(1)]), until },
                )),
            }
            last = is_danger.then_some(own);
        }
    }
    marks
}
