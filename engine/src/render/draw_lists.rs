//! Keeps the GPU's assets, their plans and their bundles in step with the stage, redoing only those that have changed.

use super::{
    RenderError,
    bundles::{self, Bindings, Bundle},
    context::Context,
    cull::{
        CullPipelines, Culler,
        buckets::{BLENDED_ORDER, Bucket, Plan},
        draw_buffers::DrawBuffers,
        records::Records,
    },
    globals::Globals,
    gpu_asset::GpuAsset,
    layouts::Layouts,
    merged_bundles::MergedBundles,
    pass_format::PassFormat,
    pipelines::Pipelines,
    readback,
};
use crate::stage::Stage;

/// Beyond this, uploads are waited for before the next asset. Otherwise a whole scene would take its memory twice.
const MOST_STAGED_BYTES: u64 = 2 << 20;

pub struct DrawLists {
    cull_pipelines: CullPipelines,
    pub culler: Culler,
    /// For each view, every asset's bundles in the order of drawing.
    pub bundles: Vec<Vec<wgpu::RenderBundle>>,
    /// The camera's that are blended, which are not among those.
    pub blended: Vec<wgpu::RenderBundle>,
    /// How many draws have been recorded since this was last cleared.
    pub recorded_draws: u32,
    /// Whether a bucket that could fill has been planned, for instances that have not been counted, since this was last cleared.
    pub has_untried_buckets: bool,
    buffers: DrawBuffers,
    assets: Vec<Option<Entry>>,
    merged: MergedBundles,
    /// What the bundles were recorded for: each view's format, and the joint texture.
    formats: Vec<PassFormat>,
    joint_bindings: Option<wgpu::BindGroup>,
    /// Whether the culler and the order are behind the entries. It outlasts an update that fails.
    is_stale: bool,
}

/// An asset on the GPU. Its plan and its bundles are `None` while they are out of date.
struct Entry {
    revision: u64,
    uploaded: GpuAsset,
    was_replaced: bool,
    plan: Option<Plan>,
    /// What each of its buckets has grown to, for as long as it has the same buckets.
    capacities: Vec<u32>,
    bundles: Option<Vec<Bundle>>,
}

impl DrawLists {
    pub fn new(context: &Context, layouts: &Layouts) -> Self {
        let mut cull_pipelines = CullPipelines::new(context);
        let buffers = DrawBuffers::holding(context, &mut []).expect("an empty plan fits any device");
        let culler = Culler::new(context, layouts, &mut cull_pipelines, [].iter(), Plan::default(), &buffers)
            .expect("an empty plan fits any device");
        Self {
            cull_pipelines,
            culler,
            bundles: Vec::new(),
            blended: Vec::new(),
            recorded_draws: 0,
            has_untried_buckets: false,
            buffers,
            assets: Vec::new(),
            merged: MergedBundles::default(),
            formats: Vec::new(),
            joint_bindings: None,
            is_stale: true,
        }
    }

    /// `formats` has one for each view.
    pub fn update(
        &mut self,
        context: &Context,
        pipelines: &mut Pipelines,
        globals: &Globals,
        records: &Records,
        stage: &Stage,
        formats: &[PassFormat],
    ) -> Result<(), RenderError> {
        self.upload_assets(context, &pipelines.layouts, stage)?;
        self.forget_outdated(globals, stage, formats);
        if !self.is_stale && self.culler.pages.iter().map(|bound| &bound.page).eq(records.pages()) {
            self.merge_if_due(context, pipelines, globals);
            return Ok(());
        }
        crate::zone!("plan draws");
        context.images.borrow_mut().keep_those_of(stage.assets().flat_map(|(_, asset)| &asset.mesh().materials));
        self.plan(context, stage)?;
        let plan = Plan::join(self.assets.iter().map(|entry| entry.as_ref()?.plan.as_ref()));
        self.culler =
            Culler::new(context, &pipelines.layouts, &mut self.cull_pipelines, records.pages(), plan, &self.buffers)?;
        self.record(context, pipelines, globals);
        self.is_stale = false;
        Ok(())
    }

    /// Doubles each bucket that `counts` has nearly filled, as far as the device allows. If it returns true, an update must follow.
    pub fn grow(&mut self, context: &Context, counts: &[u32]) -> bool {
        let planned = self.culler.plan.buckets.iter().map(|bucket| bucket.instances.len() as u32).sum();
        let (mut spare, mut counts, mut has_grown) =
            (DrawBuffers::most_instances(context).saturating_sub(planned), counts.iter(), false);
        for entry in self.assets.iter_mut().flatten() {
            let (Some(plan), mut is_outgrown) = (&entry.plan, false) else { continue };
            entry.capacities.resize(plan.buckets.len(), 0);
            for ((bucket, capacity), &count) in plan.buckets.iter().zip(&mut entry.capacities).zip(&mut counts) {
                let old = bucket.instances.len() as u32;
                let more = count.saturating_mul(2).min(bucket.room).saturating_sub(old).min(spare);
                if count > old - old / 4 && more > 0 {
                    (*capacity, spare, is_outgrown) = (old + more, spare - more, true);
                }
            }
            has_grown |= entry.plan.take_if(|_| is_outgrown).is_some();
        }
        has_grown
    }

    pub fn bindings<'a>(&'a self, globals: &'a Globals, bucket: &Bucket) -> Bindings<'a> {
        let entry = self.assets[bucket.asset].as_ref().expect("buckets are planned only for uploaded assets");
        Bindings { globals, buffers: &self.buffers, asset: &entry.uploaded }
    }

    fn upload_assets(&mut self, context: &Context, layouts: &Layouts, stage: &Stage) -> Result<(), RenderError> {
        self.is_stale |= self.assets.len() != stage.assets.len();
        self.assets.resize_with(stage.assets.len(), || None);
        let mut flushed = context.uploaded();
        for (entry, staged) in self.assets.iter_mut().zip(&stage.assets) {
            if entry.as_ref().map(|entry| entry.revision) == staged.as_ref().map(|staged| staged.revision) {
                continue;
            }
            self.is_stale = true;
            let former = entry.take().map(|old| old.uploaded.id);
            let Some(staged) = staged else { continue };
            if context.uploaded() - flushed > MOST_STAGED_BYTES {
                flushed = context.uploaded();
                context.queue.submit([]);
                readback::wait(&context.device)?;
            }
            let uploaded = GpuAsset::new(context, layouts, staged.id, &staged.asset)?;
            *entry = Some(Entry {
                revision: staged.revision,
                uploaded,
                was_replaced: former == Some(staged.id),
                plan: None,
                capacities: Vec::new(),
                bundles: None,
            });
        }
        Ok(())
    }

    /// A frame with fewer views than the last outdates nothing, so a game's shadow maps may come and go.
    fn forget_outdated(&mut self, globals: &Globals, stage: &Stage, formats: &[PassFormat]) {
        let has_more_views = formats.len() > self.formats.len();
        let binds_anew =
            !self.formats.starts_with(formats) || self.joint_bindings.as_ref() != Some(&globals.joint_bindings);
        if binds_anew {
            self.formats.splice(..formats.len().min(self.formats.len()), formats.iter().copied());
            self.joint_bindings = Some(globals.joint_bindings.clone());
            self.is_stale = true;
        }
        for (entry, staged) in self.assets.iter_mut().flatten().zip(stage.assets.iter().flatten()) {
            entry.plan.take_if(|plan| has_more_views || !plan.has_room_for(staged));
            if has_more_views {
                entry.capacities.clear();
            }
            entry.bundles.take_if(|_| binds_anew || entry.plan.is_none());
            self.is_stale |= entry.bundles.is_none();
        }
    }

    fn plan(&mut self, context: &Context, stage: &Stage) -> Result<(), RenderError> {
        let mut all_fit = true;
        for (index, staged) in stage.assets.iter().enumerate() {
            let Some((staged, Entry { uploaded, plan: None, capacities, .. })) =
                staged.as_ref().zip(self.assets[index].as_ref())
            else {
                continue;
            };
            let mut plan = Plan::of_asset(staged, uploaded, self.formats.len(), capacities);
            self.has_untried_buckets |= plan.buckets.iter().any(Bucket::could_fill);
            let others: Vec<&Plan> = self.assets.iter().flatten().flat_map(|entry| &entry.plan).collect();
            all_fit = all_fit && self.buffers.place(context, &mut plan, &others);
            self.assets[index].as_mut().expect("found just now").plan = Some(plan);
        }
        if all_fit {
            return Ok(());
        }
        // They are taken out, so that none is left with a place in buffers that could not be made.
        let mut plans: Vec<Plan> = self.assets.iter_mut().flatten().flat_map(|entry| entry.plan.take()).collect();
        self.buffers = DrawBuffers::holding(context, &mut plans)?;
        for (entry, plan) in self.assets.iter_mut().flatten().zip(plans) {
            entry.plan = Some(plan);
            entry.bundles = None;
        }
        Ok(())
    }

    fn record(&mut self, context: &Context, pipelines: &mut Pipelines, globals: &Globals) {
        let unchanged = self.assets.iter().flatten().filter(|entry| entry.bundles.is_some());
        self.merged.keep_if_among(unchanged.map(|entry| entry.revision));
        for Entry { uploaded, plan, bundles, .. } in self.assets.iter_mut().flatten() {
            let (Some(plan), None) = (plan, &bundles) else { continue };
            let bindings = Bindings { globals, buffers: &self.buffers, asset: uploaded };
            *bundles = Some(bundles::record(context, pipelines, [(&*plan, bindings)], &self.formats));
            self.recorded_draws += plan.draws.len() as u32;
        }
        self.put_in_order();
    }

    fn merge_if_due(&mut self, context: &Context, pipelines: &mut Pipelines, globals: &Globals) {
        let steady = self.assets.iter().flatten().filter(|entry| !entry.was_replaced);
        if !self.merged.is_due(steady.clone().count()) {
            return;
        }
        let assets = steady.clone().filter_map(|entry| {
            Some((entry.plan.as_ref()?, Bindings { globals, buffers: &self.buffers, asset: &entry.uploaded }))
        });
        self.recorded_draws += assets.clone().map(|(plan, _)| plan.draws.len() as u32).sum::<u32>();
        self.merged
            .replace(bundles::record(context, pipelines, assets, &self.formats), steady.map(|entry| entry.revision));
        self.put_in_order();
    }

    fn put_in_order(&mut self) {
        let apart = self.assets.iter().flatten().filter(|entry| !self.merged.holds(entry.revision));
        let mut all: Vec<&Bundle> =
            self.merged.bundles.iter().chain(apart.flat_map(|entry| &entry.bundles).flatten()).collect();
        all.sort_by_key(|bundle| bundle.order);
        let blended = all.split_off(all.partition_point(|bundle| bundle.order < BLENDED_ORDER));
        self.blended = blended.into_iter().map(|bundle| bundle.commands.clone()).collect();
        self.bundles = vec![Vec::new(); self.formats.len()];
        all.into_iter().for_each(|bundle| self.bundles[bundle.view].push(bundle.commands.clone()));
    }
}
