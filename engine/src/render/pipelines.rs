//! Every render pipeline, each built the first time that a pass of its format needs it.

use std::collections::HashMap;

use super::{
    context::Context,
    impostor::pipelines::CardPipelines,
    layouts::Layouts,
    mesh::pipelines::{MeshPipelines, PipelineKey},
    occlusion::AmbientOcclusion,
    pass_format::PassFormat,
    shot::Quality,
    sky::Sky,
    splat::pipelines::SplatPipelines,
};

pub struct Pipelines {
    pub layouts: Layouts,
    pub quality: Quality,
    meshes: MeshPipelines,
    cards: HashMap<(PassFormat, bool), CardPipelines>,
    skies: HashMap<PassFormat, Sky>,
    occlusions: HashMap<PassFormat, AmbientOcclusion>,
    splats: HashMap<(PassFormat, u32), SplatPipelines>,
}

impl Pipelines {
    pub fn new(context: &Context, quality: Quality) -> Self {
        Self {
            layouts: Layouts::new(context),
            quality,
            meshes: MeshPipelines::default(),
            cards: HashMap::new(),
            skies: HashMap::new(),
            occlusions: HashMap::new(),
            splats: HashMap::new(),
        }
    }

    pub fn mesh(&mut self, context: &Context, key: PipelineKey) -> &wgpu::RenderPipeline {
        self.meshes.get(context, &self.layouts, &self.quality, key)
    }

    pub fn cards(&mut self, context: &Context, format: PassFormat, has_finishes: bool) -> &CardPipelines {
        let build = || CardPipelines::new(context, &self.layouts, &self.quality, format, has_finishes);
        self.cards.entry((format, has_finishes)).or_insert_with(build)
    }

    pub fn splats(&mut self, context: &Context, format: PassFormat, target_samples: u32) -> &SplatPipelines {
        let build = || SplatPipelines::new(context, &self.layouts, &self.quality, format, target_samples);
        self.splats.entry((format, target_samples)).or_insert_with(build)
    }

    pub fn occlusion(&mut self, context: &Context, format: PassFormat) -> &mut AmbientOcclusion {
        self.occlusions.entry(format).or_insert_with(|| AmbientOcclusion::new(context, &self.layouts, format))
    }

    pub fn sky(&mut self, context: &Context, format: PassFormat) -> &Sky {
        self.skies.entry(format).or_insert_with(|| Sky::new(context, &self.layouts, format))
    }
}
