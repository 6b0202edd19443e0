//! BVH motion capture: a skeleton and one clip, in units that the file does not state.

use std::{fs, path::Path, str::FromStr, str::SplitWhitespace};

use glam::{Quat, Vec3};
use ovation_engine::{Animation, Channel, Curve, Interpolation, Node, Transform};

use super::{LoadOptions, Model};
use crate::{
    error::{Result, ensure, unsuitable},
    limits::MAX_NODE_DEPTH,
    text,
};

/// A first frame from which the joints turn by this much in all, and far more than they go on to, is not part of the motion.
const CALIBRATION_RADIANS: f32 = 1.0;

/// One number of each frame.
#[derive(Clone, Copy)]
struct Column {
    node: usize,
    axis: usize,
    is_rotation: bool,
}

struct Words<'a>(SplitWhitespace<'a>);

impl<'a> Words<'a> {
    fn word(&mut self) -> Result<&'a str> {
        self.0.next().ok_or_else(|| unsuitable!("the file is truncated"))
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        let found = self.word()?;
        ensure!(
            found.trim_end_matches(':').eq_ignore_ascii_case(wanted),
            "not a BVH file: it has {found:?} where {wanted} should be"
        );
        Ok(())
    }

    fn number<T: FromStr>(&mut self) -> Result<T> {
        let found = self.word()?;
        let number = found.parse().ok().filter(|_| found.parse().is_ok_and(f32::is_finite));
        number.ok_or_else(|| unsuitable!("it has {found:?} where a number should be"))
    }
}

pub fn read(path: &Path, _: &LoadOptions) -> Result<Model> {
    let source =
        text::decode(&fs::read(path).map_err(|error| unsuitable!("{error}"))?)?.replace('{', " { ").replace(": ", " ");
    let mut words = Words(source.split_whitespace());
    let mut model = Model { is_capture: true, ..Model::default() };
    let columns = read_hierarchy(&mut words, &mut model.rig.nodes)?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    model
        .rig
        .animations
        .push(Animation { name, ..read_motion(&mut words, &model.rig.nodes, &columns, &mut model.warnings)? });
    Ok(model)
}

fn read_hierarchy(words: &mut Words, nodes: &mut Vec<Node>) -> Result<Vec<Column>> {
    words.expect("HIERARCHY")?;
    let (mut open, mut columns): (Vec<usize>, Vec<Column>) = Default::default();
    loop {
        match (words.word()?.to_uppercase().as_str(), open.last().copied()) {
            (kind @ ("ROOT" | "JOINT" | "END"), parent) => {
                let name: Vec<&str> = words.0.by_ref().take_while(|word| *word != "{").collect();
                let name = parent
                    .filter(|_| kind == "END")
                    .map_or(name.join(" "), |parent| format!("{}_End", nodes[parent].name));
                open.push(nodes.len());
                ensure!(open.len() <= MAX_NODE_DEPTH, "its nodes are nested deeper than the limit of {MAX_NODE_DEPTH}");
                nodes.push(Node { name, parent, rest: Transform::IDENTITY });
            }
            ("OFFSET", Some(node)) => {
                nodes[node].rest.translation = Vec3::new(words.number()?, words.number()?, words.number()?)
            }
            ("CHANNELS", Some(node)) => {
                for _ in 0..words.number::<u8>()? {
                    let name = words.word()?.to_lowercase();
                    let axis = ["x", "y", "z"]
                        .iter()
                        .position(|axis| matches!(name.strip_prefix(axis), Some("position" | "rotation")));
                    let axis = axis.ok_or_else(|| {
                        unsuitable!("it has the channel {name:?}; only positions and rotations are read")
                    })?;
                    columns.push(Column { node, axis, is_rotation: name.ends_with("rotation") });
                }
            }
            ("}", Some(_)) => _ = open.pop(),
            ("MOTION", None) => return Ok(columns),
            (other, _) => return Err(unsuitable!("not a BVH file: {other:?} is out of place in its hierarchy")),
        }
    }
}

fn read_motion(words: &mut Words, nodes: &[Node], columns: &[Column], warnings: &mut Vec<String>) -> Result<Animation> {
    words.expect("Frames")?;
    let frames: u32 = words.number()?;
    ["Frame", "Time"].into_iter().try_for_each(|word| words.expect(word))?;
    let interval: f32 = words.number()?;
    ensure!(frames > 0 && interval > 0.0 && !columns.is_empty(), "it has no motion");
    let joints: Vec<&[Column]> = columns.chunk_by(|one, other| one.node == other.node).collect();
    let mut keys: Vec<(Vec<Vec3>, Vec<Quat>)> = vec![Default::default(); joints.len()];
    for frame in 1..=frames {
        for (joint, (places, turns)) in joints.iter().zip(&mut keys) {
            let (mut place, mut turn) = (nodes[joint[0].node].rest.translation, Quat::IDENTITY);
            for &Column { axis, is_rotation, .. } in *joint {
                let value: f32 = words.number().map_err(|cause| unsuitable!("frame {frame} of {frames}: {cause}"))?;
                if is_rotation {
                    turn *= Quat::from_axis_angle(Vec3::AXES[axis], value.to_radians());
                } else {
                    place[axis] = value;
                }
            }
            places.push(place);
            turns.push(turn);
        }
    }
    // Converted captures often begin with one frame of the rest pose, for calibration.
    let turning =
        |frame: usize| keys.iter().map(|(_, turns)| turns[frame].angle_between(turns[frame + 1])).sum::<f32>();
    let is_calibrated = frames > 8 && turning(0) > CALIBRATION_RADIANS + 5.0 * (1..8).map(turning).fold(0.0, f32::max);
    if is_calibrated {
        keys.iter_mut().for_each(|(places, turns)| _ = (places.remove(0), turns.remove(0)));
        warnings.push("its first frame is a pose that the motion does not go on from, and is left out".to_owned());
    }
    let frames = frames - u32::from(is_calibrated);
    let times = || (0..frames).map(|frame| frame as f32 * interval).collect();
    let mut animation = Animation { duration: (frames - 1) as f32 * interval, ..Animation::default() };
    for (joint, (places, turns)) in joints.into_iter().zip(keys) {
        let places = Channel::Translation(Curve::new(times(), places, Interpolation::Linear)?);
        let turns = Channel::Rotation(Curve::new(times(), turns, Interpolation::Linear)?);
        animation.channels.extend([places, turns].map(|channel| (joint[0].node, channel)));
    }
    Ok(animation)
}
