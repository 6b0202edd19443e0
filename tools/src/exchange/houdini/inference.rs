//! Chooses among the ways to read a Houdini export that its files leave open.

use glam::{Vec2, Vec3};
use ovation_engine::Mode;

use super::{pieces, reading::Reading, source::Source};
use crate::{
    error::{Result, ensure, unsuitable},
    exchange::{
        notes::{Notes, Reasoned, ambiguity},
        options::{Axes, ImportOptions, Positions, RangeDirection, SourceNormals},
        plausibility::{self, AGREEING_NORMALS, is_clearly_better},
    },
    recording::Recording,
};

impl Reading {
    pub fn choose(source: &Source, options: &ImportOptions, notes: &mut Notes) -> Result<Self> {
        let has_normal_texture = source.normals.is_some() || source.rotations.is_some() && source.marked.is_some();
        ensure!(options.normals != Some(SourceNormals::Difference), "Houdini's normals are none, packed or separate");
        ensure!(
            options.normals != Some(SourceNormals::Separate) || has_normal_texture,
            "the texture of its normals is missing"
        );
        let mut reading = Self {
            axes: Axes::RightYUp,
            units: notes.note("units", options.units, infer_units(source)),
            range_direction: options.range_direction.unwrap_or(RangeDirection::Target),
            positions: Positions::Absolute,
            normals: options.normals.unwrap_or(if has_normal_texture {
                SourceNormals::Separate
            } else {
                SourceNormals::None
            }),
            card: Vec2::ONE,
        };
        reading.axes = notes.decide("axes", options.axes, || reading.infer_axes(source))?;
        let is_negated = reading.axes.to_theirs(Vec3::ONE) != Vec3::ONE;
        if is_negated && source.marked.is_some() && !source.is_hdr {
            reading.range_direction =
                notes.decide("range-direction", options.range_direction, || reading.infer_direction(source))?;
        }
        match source.mode {
            Mode::Rigid if source.marked.is_none() => {
                reading.positions =
                    notes.note("positions", options.positions, pieces::infer_positions(source, &reading)?);
            }
            Mode::Rigid if reading.axes == Axes::RightZUp && options.axes.is_none() => {
                notes.warnings.push(
                    "if its pieces turn the wrong way, import it with `ImportOptions::axes` right-z-up-exact"
                        .to_owned(),
                );
            }
            Mode::Soft | Mode::Fluid => {
                reading.normals = notes.decide("source-normals", options.normals, || reading.infer_normals(source))?;
            }
            Mode::Sprite => {
                let said = source.sidecar.card.map(|card| (card / reading.units, "the sidecar says so"));
                let card = said.unwrap_or((Vec2::ONE, "no sidecar gives one"));
                reading.card = options.card.unwrap_or(card.0);
                notes.note(
                    "card",
                    options.card.map(|_| String::new()),
                    (format!("{}x{}", reading.card.x, reading.card.y), card.1),
                );
            }
            _ => {}
        }
        Ok(reading)
    }

    fn trial(&self, source: &Source) -> Result<Recording> {
        Ok(source.decode(self, &plausibility::sample_frames(source.frames))?.0)
    }

    fn implausibility(&self, source: &Source) -> Result<f32> {
        let trial = self.trial(source)?;
        let overflow = source.marked.map_or(0.0, |(bounds, _)| plausibility::overflow(&trial, bounds));
        Ok(match (source.mode, self.normals) {
            (Mode::Rigid, _) => pieces::misplacement(source, &trial),
            (Mode::Sprite, _) => {
                source.marked.map_or(0.0, |(bounds, _)| super::decode::sprite_overflow(&trial, bounds))
            }
            (_, SourceNormals::Separate) => overflow + plausibility::normal_disagreement(&trial),
            (Mode::Soft, _) => overflow + plausibility::strain(&trial),
            _ => overflow + plausibility::inside_outness(&trial),
        })
    }

    fn infer_axes(&self, source: &Source) -> Result<Reasoned<Axes>> {
        let (sidecar, is_v3) = (&source.sidecar, source.marked.is_some());
        let candidates: &[Axes] = match (sidecar.axes, is_v3, sidecar.is_material) {
            (Some(Axes::RightZUp), ..) if source.mode != Mode::Rigid => &[Axes::RightZUp, Axes::RightZUpExact],
            (Some(axes), ..) => return Ok((axes, "the sidecar says so")),
            (None, true, true) => return Ok((Axes::LeftYUp, "it has a Unity material")),
            (None, true, false) => &[Axes::RightYUp, Axes::LeftYUp, Axes::LeftZUp, Axes::RightZUp],
            (None, false, true) => &[Axes::LeftZUp, Axes::LeftYUp],
            (None, false, false) if sidecar.is_for_unity => {
                return Ok((Axes::LeftYUp, "the sidecar has Unity's shape"));
            }
            (None, false, false) => return Ok((Axes::LeftZUp, "the default in 2.x")),
        };
        let scores = candidates.iter().map(|&axes| Ok((Self { axes, ..*self }.implausibility(source)?, axes)));
        let scores: Vec<(f32, Axes)> = scores.collect::<Result<_>>()?;
        let (least, best) =
            scores.iter().copied().min_by(|a, b| a.0.total_cmp(&b.0)).ok_or_else(|| unsuitable!("no axes fit"))?;
        // A rival is no matter if it gives the same picture.
        let chosen = Self { axes: best, ..*self }.trial(source)?;
        let mut rivals = vec![best];
        for &(_, axes) in scores.iter().filter(|&&(score, axes)| axes != best && !is_clearly_better(least, score)) {
            rivals.extend((!moves_alike(&chosen, &Self { axes, ..*self }.trial(source)?)).then_some(axes));
        }
        if rivals.len() > 1 {
            return Err(ambiguity("no sidecar gives its axes, and several fit", "axes", rivals));
        }
        Ok((best, "they fit the mesh best"))
    }

    fn infer_direction(&self, source: &Source) -> Result<Reasoned<RangeDirection>> {
        let [target, houdini] = [RangeDirection::Target, RangeDirection::Houdini]
            .map(|range_direction| Self { range_direction, ..*self }.implausibility(source));
        Ok(match is_clearly_better(houdini?, target?) {
            true => (RangeDirection::Houdini, "that fits the mesh better"),
            false => (RangeDirection::Target, "as the target's shader reads it"),
        })
    }

    fn infer_normals(&self, source: &Source) -> Result<Reasoned<SourceNormals>> {
        if self.normals == SourceNormals::Separate {
            return Ok((SourceNormals::Separate, "there is a texture of them"));
        }
        let from_alpha = Self { normals: SourceNormals::Packed, ..*self }.trial(source)?;
        Ok(match source.positions.has_alpha && plausibility::normal_disagreement(&from_alpha) < AGREEING_NORMALS {
            true => (SourceNormals::Packed, "the positions' alpha agrees with the triangles"),
            false => (SourceNormals::None, "no texture holds any"),
        })
    }
}

fn infer_units(source: &Source) -> Reasoned<f32> {
    match (source.marked, source.sidecar.is_for_unity) {
        (Some(_), _) => (source.mesh_units, "the same as the mesh's"),
        (None, true) => (1.0, "Unity's"),
        (None, false) => (100.0, "the default in 2.x"),
    }
}

fn moves_alike(a: &Recording, b: &Recording) -> bool {
    let tolerance = 1e-3 * a.mesh.bounds().size().length();
    (0..a.frame_count()).all(|frame| {
        a.frame(frame).iter().zip(b.frame(frame)).all(|(a, b)| a.position.distance(b.position) <= tolerance)
    })
}
