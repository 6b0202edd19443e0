//! The two buffers that render bundles name: the visible instances, and the draws' arguments.
//!
//! Each asset keeps its ranges of them for as long as its plan stands, so its bundles outlast changes to the others.

use std::ops::Range;

use wgpu::{BufferUsages, util::DrawIndexedIndirectArgs};

use super::buckets::Plan;
use crate::render::{RenderError, context::Context, instance::VISIBLE_BYTES};

/// Room for plans that come or grow later: a few dozen props, or a hundred copies of each of several.
const SPARE_INSTANCES: u32 = 1 << 15;
const SPARE_DRAWS: u32 = 1 << 11;
pub const ARGUMENT_BYTES: u64 = size_of::<DrawIndexedIndirectArgs>() as u64;

pub struct DrawBuffers {
    pub visible: wgpu::Buffer,
    pub arguments: wgpu::Buffer,
}

impl DrawBuffers {
    /// How many instances all the plans together may have room for.
    pub fn most_instances(context: &Context) -> u32 {
        let limits = context.device.limits();
        (limits.max_storage_buffer_binding_size.min(limits.max_buffer_size) / VISIBLE_BYTES).min(1 << 30) as u32
            - SPARE_INSTANCES
    }

    /// New buffers that hold all of `plans`, which are moved to their places.
    pub fn holding(context: &Context, plans: &mut [Plan]) -> Result<Self, RenderError> {
        let (mut instances, mut draws) = (0, 0);
        for plan in plans.iter_mut() {
            plan.move_to(instances, draws);
            instances = instances.max(plan.instance_range().end);
            draws = draws.max(plan.draw_range().end);
        }
        let visible = context.storage(
            "visible instances",
            u64::from(instances + SPARE_INSTANCES) * VISIBLE_BYTES,
            BufferUsages::VERTEX,
        )?;
        let arguments = context.storage(
            "draws",
            u64::from(draws + SPARE_DRAWS) * ARGUMENT_BYTES,
            BufferUsages::INDIRECT | BufferUsages::COPY_DST,
        )?;
        let buffers = Self { visible, arguments };
        plans.iter().for_each(|plan| buffers.write_arguments(context, plan));
        Ok(buffers)
    }

    /// Moves `plan` to ranges that `others` leave free. Returns whether there were any.
    pub fn place(&self, context: &Context, plan: &mut Plan, others: &[&Plan]) -> bool {
        let gap = |range: fn(&Plan) -> Range<u32>, capacity: u64| {
            first_gap(others.iter().map(|other| range(other)).collect(), range(plan).len() as u32, capacity as u32)
        };
        let instances = gap(Plan::instance_range, self.visible.size() / VISIBLE_BYTES);
        let Some((instances, draws)) = instances.zip(gap(Plan::draw_range, self.arguments.size() / ARGUMENT_BYTES))
        else {
            return false;
        };
        plan.move_to(instances, draws);
        self.write_arguments(context, plan);
        true
    }

    /// All but the instance counts, which the cull pass fills in.
    fn write_arguments(&self, context: &Context, plan: &Plan) {
        let arguments = plan.draws.iter().map(|draw| DrawIndexedIndirectArgs {
            index_count: draw.indices.len() as u32,
            first_index: draw.indices.start,
            ..Default::default()
        });
        let offset = u64::from(plan.draw_range().start) * ARGUMENT_BYTES;
        context.write_at(&self.arguments, offset, &arguments.collect::<Vec<DrawIndexedIndirectArgs>>());
    }
}

fn first_gap(mut taken: Vec<Range<u32>>, length: u32, capacity: u32) -> Option<u32> {
    taken.sort_unstable_by_key(|range| (range.start, range.end));
    let starts = std::iter::once(0).chain(taken.iter().map(|range| range.end));
    let ends = taken.iter().map(|range| range.start).chain([capacity]);
    starts.zip(ends).find(|(start, end)| start + length <= *end).map(|(start, _)| start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_gap_that_is_long_enough_is_taken() {
        let gaps = [2, 3, 5, 6].map(|length| first_gap(vec![9..15, 2..6, 0..0], length, 20));
        assert_eq!(gaps, [Some(0), Some(6), Some(15), None]);
    }
}
