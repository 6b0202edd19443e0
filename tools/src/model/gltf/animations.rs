//! Reads animations: curves for nodes, and for morph target weights.

use glam::{Quat, Vec3};
use gltf::json::{
    self,
    animation::{self, Property},
};
use ovation_engine::{Animation, Channel, Curve, Interpolation, Keyable};

use super::{Document, geometry::NodeMorph, skeleton::Skeleton, valid};
use crate::error::{Result, ensure, unsuitable};

pub fn read(document: &Document, skeleton: &Skeleton, morphs: &mut [NodeMorph]) -> Result<Vec<Animation>> {
    let animations = document.root.animations.iter().enumerate().map(|(index, source)| {
        read_one(document, skeleton, morphs, index, source).map_err(|cause| unsuitable!("animation {index}: {cause}"))
    });
    animations.collect()
}

fn read_one(
    document: &Document,
    skeleton: &Skeleton,
    morphs: &mut [NodeMorph],
    index: usize,
    source: &json::Animation,
) -> Result<Animation> {
    let mut animation = Animation { name: source.name.clone().unwrap_or_default(), ..Animation::default() };
    for channel in &source.channels {
        let sampler = source
            .samplers
            .get(channel.sampler.value())
            .ok_or_else(|| unsuitable!("a channel names a missing sampler"))?;
        let keys = Keys {
            times: document.floats::<1>(sampler.input)?.into_flattened(),
            kind: valid(&sampler.interpolation, "interpolation")?,
        };
        animation.duration = keys.times.iter().copied().fold(animation.duration, f32::max);
        let vectors = || keys.curve(document.floats(sampler.output)?.into_iter().map(Vec3::from).collect());
        let curve = match valid(&channel.target.path, "animated property")? {
            Property::Translation => Channel::Translation(vectors()?),
            Property::Scale => Channel::Scale(vectors()?),
            Property::Rotation => Channel::Rotation(
                keys.curve(document.floats(sampler.output)?.into_iter().map(Quat::from_array).collect())?,
            ),
            Property::MorphTargetWeights => {
                let weights = document.floats::<1>(sampler.output)?.into_flattened();
                let targets = (weights.len() / keys.values_needed().max(1)).max(1);
                for morph in morphs.iter_mut().filter(|morph| morph.node == channel.target.node) {
                    document.copied.spend(keys.values_needed(), size_of::<[f32; 2]>())?;
                    let own = weights.iter().skip(morph.target).step_by(targets).copied();
                    morph.morph.curves.push((index, keys.curve(own.collect())?));
                }
                continue;
            }
        };
        animation.channels.push((skeleton.place(channel.target.node)?, curve));
    }
    Ok(animation)
}

struct Keys {
    times: Vec<f32>,
    kind: animation::Interpolation,
}

impl Keys {
    fn values_needed(&self) -> usize {
        self.times.len() * if self.kind == animation::Interpolation::CubicSpline { 3 } else { 1 }
    }

    fn curve<T: Keyable>(&self, values: Vec<T>) -> Result<Curve<T>> {
        ensure!(
            values.len() == self.values_needed(),
            "a curve has {} keys but {} values",
            self.times.len(),
            values.len()
        );
        let (values, interpolation) = match self.kind {
            animation::Interpolation::Step => (values, Interpolation::Step),
            animation::Interpolation::Linear => (values, Interpolation::Linear),
            animation::Interpolation::CubicSpline => {
                let (values, tangents) = values
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&[incoming, value, outgoing]| (value, [incoming, outgoing]))
                    .unzip();
                (values, Interpolation::Cubic(tangents))
            }
        };
        Ok(Curve::new(self.times.clone(), values, interpolation)?)
    }
}
