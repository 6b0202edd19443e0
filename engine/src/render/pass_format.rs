//! What a render pass draws into, as far as its pipelines and bundles must know.

use wgpu::{CompareFunction, TextureFormat};

/// The format of the renderer's own depth textures.
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// Pushes a shadow caster back from the light by so many texels' worth of its slope.
const SHADOW_SLOPE_BIAS: f32 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PassFormat {
    /// `None` for a shadow map.
    pub color: Option<TextureFormat>,
    pub depth: TextureFormat,
    pub samples: u32,
    /// Whether what is nearer has the greater depth.
    pub is_depth_reversed: bool,
    /// Whether front faces appear clockwise.
    pub is_mirrored: bool,
}

impl PassFormat {
    pub const CASCADE: Self =
        Self { color: None, depth: DEPTH_FORMAT, samples: 1, is_depth_reversed: false, is_mirrored: false };

    pub fn far_depth(&self) -> f32 {
        f32::from(!self.is_depth_reversed)
    }

    pub fn depth_test(&self) -> wgpu::DepthStencilState {
        let (nearer, away) =
            if self.is_depth_reversed { (CompareFunction::Greater, -1.0) } else { (CompareFunction::Less, 1.0) };
        let slope_scale = if self.color.is_none() { away * SHADOW_SLOPE_BIAS } else { 0.0 };
        wgpu::DepthStencilState {
            format: self.depth,
            depth_write_enabled: Some(true),
            depth_compare: Some(nearer),
            stencil: Default::default(),
            bias: wgpu::DepthBiasState { slope_scale, ..Default::default() },
        }
    }

    /// The file that declares this depth as a texture to read.
    pub fn depth_shader(&self) -> &'static str {
        if self.samples > 1 { "shaders/depth_multisampled.wgsl" } else { "shaders/depth.wgsl" }
    }

    pub fn multisample(&self) -> wgpu::MultisampleState {
        wgpu::MultisampleState { count: self.samples, ..Default::default() }
    }

    pub fn color_target(&self, blend: Option<wgpu::BlendState>) -> Option<wgpu::ColorTargetState> {
        self.color.map(|format| wgpu::ColorTargetState { blend, ..format.into() })
    }
}
