//! Bakes a character's impostor: its key poses, from every direction.

use glam::{UVec2, Vec2, Vec3Swizzles};
use ovation_engine::{Card, Impostor, ImpostorTexel, Mesh, PosedVertex, zone};
use rayon::prelude::*;

use super::{key_poses, raster};
use crate::{error::Result, recording::Recording};

const POSES: usize = 44;
/// About the height at which a character becomes a card on the lowest quality.
const CELL_HEIGHT: u32 = 32;
/// A simpler mesh is drawn if it strays by less than this share of a texel.
const MESH_ERROR_TEXELS: f32 = 0.8;

/// `mesh` is the recording's, with its levels of detail.
pub fn bake(recording: &Recording, mesh: &Mesh) -> Result<Impostor> {
    zone!("bake impostor");
    let (frames, pose_of_frame) = key_poses::choose(recording, POSES);
    let poses: Vec<Vec<PosedVertex>> = frames.into_iter().map(|frame| recording.frame(frame)).collect();
    let cards: [Card; 3] = std::array::from_fn(|elevation| card_around(poses.iter().flatten(), elevation));
    let texel = cards[0].size().y / CELL_HEIGHT as f32;
    let cell = UVec2::new(((cards[0].size().x / texel / 4.0).round() as u32).clamp(2, 16) * 4, CELL_HEIGHT);
    let fine_enough = mesh.levels().take_while(|(_, error)| *error <= MESH_ERROR_TEXELS * texel);
    let triangles = fine_enough.last().map_or(&mesh.triangles[..], |(triangles, _)| triangles);

    let pictures_of = |posed: &Vec<PosedVertex>| {
        let directions = (0..cards.len()).flat_map(|row| (0..Impostor::AZIMUTHS).map(move |azimuth| (azimuth, row)));
        let pictures = directions.map(|(azimuth, row)| {
            let turn = Impostor::picture_from_model(azimuth, row);
            ImpostorTexel::halve(&raster::draw(mesh, triangles, posed, turn, cards[row], 2 * cell), 2 * cell.x as usize)
        });
        pictures.collect::<Vec<Vec<ImpostorTexel>>>()
    };
    // A few at a time, since they are many times the size until they are packed.
    let batches = poses.chunks(8).flat_map(|poses| poses.par_iter().flat_map_iter(pictures_of).collect::<Vec<_>>());
    Ok(Impostor::new(cell, cards, pose_of_frame, batches)?)
}

/// What holds `vertices` from every azimuth, at one elevation.
fn card_around<'a>(vertices: impl Iterator<Item = &'a PosedVertex>, elevation: usize) -> Card {
    let (sine, cosine) = Impostor::ELEVATIONS[elevation].to_radians().sin_cos();
    vertices.fold(Card { min: Vec2::splat(-1e-3), max: Vec2::splat(1e-3) }, |card, vertex| {
        let (middle, reach) =
            (Vec2::Y * vertex.position.y * cosine, Vec2::new(1.0, sine) * vertex.position.xz().length());
        Card { min: card.min.min(middle - reach), max: card.max.max(middle + reach) }
    })
}
