//! What the cull pass writes for each instance that is to be drawn, and vertex shaders read.

/// The size of `Visible` in `cull.wgsl`.
pub const VISIBLE_BYTES: u64 = 48;

/// `Visible` in `cull.wgsl`, read as `Instance` in `instance.wgsl`.
pub const INSTANCE_STREAM: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: VISIBLE_BYTES,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![7 => Float32x4, 8 => Snorm16x4, 9 => Uint16x4, 10 => Unorm16x4, 11 => Uint32x2],
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::layout_of;

    #[test]
    fn layouts_match_the_shaders() {
        let (size, written) = layout_of("cull/cull.wgsl", "Visible");
        let names = layout_of("shaders/instance.wgsl", "Instance").1.into_iter().map(|(name, _)| name);
        let read = names.zip(INSTANCE_STREAM.attributes.iter().map(|attribute| attribute.offset as usize));
        assert_eq!((size as u64, written), (VISIBLE_BYTES, read.collect()));
    }
}
