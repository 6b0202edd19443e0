//! Records of one kind on the GPU, in pages that grow with them.
//!
//! Changed records go up in one packed buffer and a compute shader scatters them. A write for each
//! would cost a staging allocation for each.

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::page::{CELL_RECORDS, Page, Source};
use crate::render::{context::Context, readback, shaders::WORKGROUP_SIZE};

/// The most records that one dispatch scatters.
const BATCH: usize = 1 << 14;
/// A page holds whole workgroups of cells.
const GROWTH_STEP: u32 = CELL_RECORDS * WORKGROUP_SIZE;

pub struct Pages<T> {
    pub all: Vec<Page>,
    source: Source,
    /// How many records a full page holds.
    page_records: u32,
    pipeline: wgpu::ComputePipeline,
    /// For each page, with whether the batch has anything for it.
    scatters: Vec<(wgpu::BindGroup, bool)>,
    batch_buffer: wgpu::Buffer,
    targets_buffer: wgpu::Buffer,
    batch: Vec<T>,
    /// The batch's length, then the slot of each of its records.
    targets: Vec<u32>,
}

impl<T: Pod> Pages<T> {
    pub fn new(context: &Context, pipeline: &wgpu::ComputePipeline, source: Source, page_records: u32) -> Self {
        let storage = |label: &str, size: usize| {
            context.buffer(label, size as u64, BufferUsages::STORAGE | BufferUsages::COPY_DST)
        };
        Self {
            all: Vec::new(),
            source,
            page_records,
            pipeline: pipeline.clone(),
            scatters: Vec::new(),
            batch_buffer: storage("changed records", BATCH * size_of::<T>()),
            targets_buffer: storage("changed slots", (1 + BATCH) * size_of::<u32>()),
            batch: Vec::new(),
            targets: vec![0],
        }
    }

    pub fn clear(&mut self) {
        self.all.clear();
        self.scatters.clear();
        self.batch.clear();
        self.targets.truncate(1);
    }

    pub fn make_room(&mut self, context: &Context, count: u32) {
        for (index, first) in (0..count).step_by(self.page_records as usize).enumerate() {
            let (wanted, old) = ((count - first).min(self.page_records), self.all.get(index));
            if old.is_some_and(|old| old.capacity >= wanted) {
                continue;
            }
            // One that has grown is likely to again.
            let spare = old.map_or(0, |old| old.capacity / 4);
            let capacity = (wanted + spare).next_multiple_of(GROWTH_STEP).min(self.page_records);
            let page = Page::new(context, self.source, capacity, size_of::<T>());
            old.into_iter().for_each(|old| page.copy_from(context, old));
            let shape = [first, capacity, (size_of::<T>() / size_of::<[u32; 4]>()) as u32, 0];
            let shape = context.buffer_of("page", &shape, BufferUsages::UNIFORM);
            let buffers = [&self.batch_buffer, &self.targets_buffer, &shape, &page.records, &page.cells];
            let bindings = context.bind_buffers(&self.pipeline.get_bind_group_layout(0), buffers);
            // Only the last page can have had room to grow.
            self.all.truncate(index);
            self.scatters.truncate(index);
            self.all.push(page);
            self.scatters.push((bindings, true));
        }
    }

    /// [`scatter`](Self::scatter) must follow before the records are read.
    pub fn write(&mut self, context: &Context, slot: u32, record: T) {
        if self.batch.len() == BATCH {
            let mut encoder = context.device.create_command_encoder(&Default::default());
            self.scatter(context, &mut encoder.begin_compute_pass(&Default::default()));
            context.queue.submit([encoder.finish()]);
            // Otherwise a whole crowd would wait in staging buffers, and take its memory twice.
            _ = readback::wait(&context.device);
        }
        self.batch.push(record);
        self.targets.push(slot);
        self.scatters[(slot / self.page_records) as usize].1 = true;
    }

    /// Moves the changed records to their slots.
    pub fn scatter(&mut self, context: &Context, pass: &mut wgpu::ComputePass) {
        if self.batch.is_empty() {
            return;
        }
        self.targets[0] = self.batch.len() as u32;
        context.write(&self.batch_buffer, &self.batch);
        context.write(&self.targets_buffer, &self.targets);
        pass.set_pipeline(&self.pipeline);
        for (bindings, is_wanted) in &mut self.scatters {
            if std::mem::take(is_wanted) {
                pass.set_bind_group(0, &*bindings, &[]);
                pass.dispatch_workgroups(self.targets[0].div_ceil(WORKGROUP_SIZE), 1, 1);
            }
        }
        self.batch.clear();
        self.targets.truncate(1);
    }
}
