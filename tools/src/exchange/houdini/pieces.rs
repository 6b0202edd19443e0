//! The rigid mode: pivots, and quaternions that 3.0 stores without their largest part.

use glam::{Quat, UVec2, Vec3, Vec4};
use ovation_engine::{Bounds, PiecePose};

use super::{reading::Reading, source::Source};
use crate::{
    error::{Result, unsuitable},
    exchange::{notes::Reasoned, options::Positions},
    recording::{Frames, Recording},
};

/// Each quarter of a position's alpha says which part was dropped, and this much of it holds the scale.
const SCALE_SHARE: f32 = 0.998;

pub fn decode(source: &Source, reading: &Reading, frames: &[u32]) -> Result<(Recording, Vec<UVec2>)> {
    let ((firsts, pieces), mut mesh) = (source.elements(), source.mesh.mesh.clone());
    let pivots: Vec<Vec3> = firsts.iter().map(|&vertex| pivot(source, reading, vertex)).collect::<Result<_>>()?;
    let rotations = source.rotations.as_ref().expect("the survey requires them");
    let texels: Vec<UVec2> =
        frames.iter().flat_map(|&frame| firsts.iter().map(move |&vertex| source.at(vertex, frame))).collect();

    let mut poses: Vec<PiecePose> = Vec::with_capacity(texels.len());
    for (sample, &at) in texels.iter().enumerate() {
        let (stored, alpha) = (source.rotation(rotations, at), source.positions.at(at).w);
        let (mut rotation, scale) = match source.marked {
            Some((_, codes)) => {
                let (dropped, share) = split_alpha(alpha, source.positions.step);
                (unpack(reading.axes.rotation_to_ours(stored.truncate()), dropped), share * codes.max_scale)
            }
            None => (reading.axes.quaternion_to_ours(stored), source.scale(alpha)),
        };
        if let Some(before) = sample.checked_sub(firsts.len()) {
            // A rotation's alpha is the revolutions to the next frame, of which whole ones cannot be kept.
            let turns = source.marked.map_or(0.0, |(_, codes)| {
                source.rotation(rotations, texels[before]).w * if source.is_hdr { 1.0 } else { codes.max_turns }
            });
            let goes_the_long_way = turns.abs().fract() > 0.5;
            rotation =
                if (rotation.dot(poses[before].rotation) < 0.0) == goes_the_long_way { rotation } else { -rotation };
        }
        let origin = if reading.positions == Positions::Absolute { pivots[sample % firsts.len()] } else { Vec3::ZERO };
        poses.push(PiecePose { offset: source.vector(reading, at) - origin, rotation, scale });
    }
    if source.marked.is_none() {
        mesh.vertices.iter_mut().for_each(|vertex| vertex.color = [1.0; 4]);
    }
    Ok((Recording::new(mesh, Vec::new(), Frames::Rigid { pieces, pivots, poses }), texels))
}

fn pivot(source: &Source, reading: &Reading, vertex: usize) -> Result<Vec3> {
    if source.marked.is_none() {
        let [min, max] =
            source.sidecar.pivots.ok_or_else(|| unsuitable!("its sidecar gives no range for its pivots"))?;
        return Ok(reading
            .axes
            .to_ours(min + Vec3::from_slice(&source.mesh.mesh.vertices[vertex].color) * (max - min))
            / reading.units);
    }
    let [first, second] = [source.mesh.uvs(2)?[vertex], source.mesh.uvs(3)?[vertex]];
    Ok(if has_packed_pivots(source) {
        source.vector(reading, source.at(vertex, 0))
    } else {
        Vec3::new(first.x, second.x, second.y) / source.mesh_units
    })
}

/// The "Very High" accuracy spreads a pivot's bits over its UVs. The first frame has the same pivots plainly.
fn has_packed_pivots(source: &Source) -> bool {
    source.mesh.uv_sets.get(2).is_some_and(|uvs| uvs[0].y.abs() >= 1.5)
}

/// Which part of the quaternion was dropped, and the scale from 0 to 1. `step` is the texture's precision.
fn split_alpha(alpha: f32, step: f32) -> (usize, f32) {
    // Half a step of slack, for writers that round an exact quarter down.
    let quarters = 4.0 * (alpha + step / 2.0);
    let shrinkage = if quarters.fract() <= 6.0 * step { 0.0 } else { quarters.fract() / SCALE_SHARE };
    ((quarters as usize).min(3), (1.0 - shrinkage).max(0.0))
}

/// `dropped` is 0 for w, then x, y and z. W has taken the dropped part's place.
fn unpack(kept: Vec3, dropped: usize) -> Quat {
    let mut parts = kept.extend((1.0 - kept.length_squared()).max(0.0).sqrt()).to_array();
    parts.swap(3, (dropped + 3) % 4);
    Quat::from_array(parts).normalize()
}

/// The three parts to store, the quaternion that they stand for, and the position's alpha. `scale` is from 0 to 1.
pub fn pack(rotation: Quat, scale: f32) -> (Vec3, Quat, f32) {
    let largest = Vec4::from(rotation).abs().max_position();
    let positive = rotation * Vec4::from(rotation)[largest].signum();
    let mut parts = positive.to_array();
    parts.swap(3, largest);
    (Vec3::from_slice(&parts), positive, (((largest + 1) % 4) as f32 + SCALE_SHARE * (1.0 - scale)) / 4.0)
}

/// 2.x changed from the one to the other with no flag.
pub fn infer_positions(source: &Source, reading: &Reading) -> Result<Reasoned<Positions>> {
    let Frames::Rigid { pivots, poses, .. } =
        decode(source, &Reading { positions: Positions::Absolute, ..*reading }, &[0])?.0.frames
    else {
        unreachable!("decoded as rigid")
    };
    // An object may start anywhere, so it is the spread of each that is compared.
    let spread = |points: Vec<Vec3>| match points.len() {
        1 => points[0].length(),
        _ => Bounds::around(points).size().length(),
    };
    let from_pivots = spread(poses.iter().map(|pose| pose.offset).collect());
    let from_origin = spread(poses.iter().zip(pivots).map(|(pose, pivot)| pose.offset + pivot).collect());
    Ok(match from_pivots < from_origin {
        true => (Positions::Absolute, "the first frame repeats the pivots"),
        false => (Positions::Offsets, "the first frame does not repeat the pivots"),
    })
}

/// How far the pieces' pivots are from where they should be, as a share of the mesh's size.
pub fn misplacement(source: &Source, trial: &Recording) -> f32 {
    let Frames::Rigid { pieces, pivots, poses } = &trial.frames else { return 0.0 };
    let mut sums = vec![Vec4::ZERO; pivots.len()];
    trial
        .mesh
        .vertices
        .iter()
        .zip(pieces)
        .for_each(|(vertex, &piece)| sums[piece as usize] += vertex.position.extend(1.0));
    let distance = |piece: usize| match source.marked.is_some() && !has_packed_pivots(source) {
        true => poses[piece].offset.length(),
        false => pivots[piece].distance(sums[piece].truncate() / sums[piece].w),
    };
    (0..pivots.len()).map(distance).sum::<f32>() / pivots.len() as f32 / trial.mesh.bounds().size().length()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn w_takes_the_place_of_the_dropped_part() {
        let kept = Vec3::new(0.1, 0.2, 0.3);
        let m = 0.86_f32.sqrt();
        for (dropped, parts) in
            [[0.1, 0.2, 0.3, m], [m, 0.2, 0.3, 0.1], [0.1, m, 0.3, 0.2], [0.1, 0.2, m, 0.3]].into_iter().enumerate()
        {
            assert!(unpack(kept, dropped).abs_diff_eq(Quat::from_array(parts), 1e-6));
            let (stored, _, alpha) = pack(-Quat::from_array(parts), 0.25);
            assert!(
                stored == kept
                    && split_alpha(alpha, 0.0).0 == dropped
                    && (split_alpha(alpha, 0.0).1 - 0.25).abs() < 1e-6
            );
        }
        assert_eq!(
            [64.0, 191.0, 192.0].map(|code| split_alpha(code / 255.0, 1.0 / 255.0)),
            [(1, 1.0), (3, 1.0), (3, 1.0)]
        );
    }
}
