//! How much of a thing a demolition brought down.

use ovation_engine::{Bake, Binding};

/// A piece that ends up more than this many metres from where it stood has fallen.
const FALL_METRES: f32 = 0.3;

/// In cubic metres, by `seconds` into the bake. Pieces are closed, so each triangle adds the cone from it to
/// its piece's pivot.
pub fn fallen_volume(bake: &Bake, seconds: f32) -> f32 {
    let Binding::Rigid { pieces, pivots } = bake.binding() else { return 0.0 };
    let clip = &bake.clips()[0];
    let end = clip.frames_at(seconds / clip.duration.max(f32::MIN_POSITIVE));
    let has_fallen: Vec<bool> =
        (0..pivots.len()).map(|piece| bake.piece_pose(end, piece).offset.length() > FALL_METRES).collect();
    let cones = bake.mesh().triangles.iter().filter_map(|triangle| {
        let piece =
            Some(pieces[triangle[0] as usize] as usize).filter(|&piece| has_fallen.get(piece) == Some(&true))?;
        let [a, b, c] = triangle.map(|corner| bake.mesh().vertices[corner as usize].position - pivots[piece]);
        Some(a.dot(b.cross(c)) / 6.0)
    });
    cones.sum::<f32>().max(0.0)
}
