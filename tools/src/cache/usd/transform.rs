//! A prim's stack of transform operations, and the places of a point instancer's instances.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::values::Reader;
use crate::error::{Result, unsuitable};

pub fn world_from_local(reader: Reader, world_from_parent: DAffine3) -> Result<DAffine3> {
    reader.words("xformOpOrder")?.iter().try_fold(world_from_parent, |outer, entry| {
        if entry == "!resetXformStack!" {
            return Ok(DAffine3::IDENTITY);
        }
        let name = entry.trim_start_matches("!invert!");
        let own = operation(name.split(':').nth(1).unwrap_or_default(), &reader.numbers(name)?);
        let own = own.ok_or_else(|| unsuitable!("its operation {name:?} is not understood"))?;
        Ok(outer * if name == entry { own } else { own.inverse() })
    })
}

/// For each instance, what takes its prototype to the instancer's space.
pub fn instance_places(reader: Reader) -> Result<Vec<DAffine3>> {
    let (positions, scales) = (reader.numbers("positions")?, reader.numbers("scales")?);
    let precise = reader.numbers("orientationsf")?;
    let turns = if precise.is_empty() { reader.numbers("orientations")? } else { precise };
    let places = positions.as_chunks().0.iter().enumerate().map(|(nth, &position)| {
        let scale = scales.as_chunks().0.get(nth).copied().map_or(DVec3::ONE, DVec3::from_array);
        let turn = turns.as_chunks().0.get(nth).copied().map_or(DQuat::IDENTITY, rotation);
        DAffine3::from_scale_rotation_translation(scale, turn, DVec3::from_array(position))
    });
    Ok(places.collect())
}

fn rotation([w, x, y, z]: [f64; 4]) -> DQuat {
    DQuat::from_vec4(glam::DVec4::new(x, y, z, w).normalize_or(glam::DVec4::W))
}

fn operation(kind: &str, numbers: &[f64]) -> Option<DAffine3> {
    let (verb, axes) = kind.split_at(kind.find(['X', 'Y', 'Z']).unwrap_or(kind.len()));
    let axes: Vec<usize> = axes.chars().map(|axis| "XYZ".find(axis)).collect::<Option<_>>()?;
    let about = |axis: usize, degrees: f64| DAffine3::from_axis_angle(DVec3::AXES[axis], degrees.to_radians());
    Some(match (verb, &axes[..], numbers) {
        (_, _, []) => DAffine3::IDENTITY,
        ("translate", [], &[x, y, z]) => DAffine3::from_translation(DVec3::new(x, y, z)),
        ("translate", &[axis], &[length]) => DAffine3::from_translation(DVec3::AXES[axis] * length),
        ("scale", [], &[x, y, z]) => DAffine3::from_scale(DVec3::new(x, y, z)),
        ("scale", &[axis], &[factor]) => DAffine3::from_scale(DVec3::ONE + DVec3::AXES[axis] * (factor - 1.0)),
        ("rotate", &[axis], &[degrees]) => about(axis, degrees),
        // The angles are always listed for X, Y and Z. The name gives the order in which they are applied.
        ("rotate", [_, _, _], [_, _, _]) => {
            axes.iter().fold(DAffine3::IDENTITY, |inner, &axis| about(axis, numbers[axis]) * inner)
        }
        ("orient", [], &[w, x, y, z]) => DAffine3::from_quat(rotation([w, x, y, z])),
        ("transform", [], _) if numbers.len() == 16 => DAffine3::from_mat4(DMat4::from_cols_slice(numbers)),
        _ => return None,
    })
}
