//! Lays out the two kinds of recording whose mesh is not the thing that is seen.

use glam::{Vec2, Vec3, Vec4};
use ovation_engine::{Clip, Lookup, Material, Mesh, PosedVertex, Sprite, Vertex};

use super::{Frames, Recording};
use crate::{
    error::{Result, ensure},
    limits::check_recording,
};

/// One frame of a surface whose points and triangles come and go.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FluidFrame {
    /// Its points.
    pub points: Vec<PosedVertex>,
    /// Linear RGBA for each point; white if there are none.
    pub colors: Vec<Vec4>,
    /// Corners, anticlockwise from the front.
    pub triangles: Vec<[u32; 3]>,
}

impl FluidFrame {
    /// A white surface.
    pub fn new(points: Vec<PosedVertex>, triangles: Vec<[u32; 3]>) -> Self {
        Self { points, colors: Vec::new(), triangles }
    }
}

impl Recording {
    /// A fluid, or anything else whose topology changes. Its mesh at rest is the frame with most triangles.
    pub fn of_fluid(frames: &[FluidFrame], material: Material, clips: Vec<Clip>) -> Result<Self> {
        for (index, frame) in frames.iter().enumerate() {
            let exists = |&point: &u32| (point as usize) < frame.points.len();
            ensure!(
                frame.triangles.as_flattened().iter().all(exists),
                "a triangle of frame {index} joins a missing point"
            );
        }
        let none = FluidFrame::default();
        let busiest = frames.iter().max_by_key(|frame| frame.triangles.len()).unwrap_or(&none);
        let (points, per_frame) =
            (frames.iter().map(|frame| frame.points.len()).max().unwrap_or(0), busiest.triangles.len());
        ensure!(per_frame > 0, "the fluid has no surface in any frame");
        check_recording(points.max(per_frame), frames.len())?;
        let corners = busiest.triangles.as_flattened().iter().map(|&point| busiest.points[point as usize]);
        let mesh = Mesh {
            vertices: corners.map(|point| Vertex::new(point.position, point.normal, 0)).collect(),
            triangles: (0..per_frame as u32).map(|triangle| [0, 1, 2].map(|corner| 3 * triangle + corner)).collect(),
            lods: Vec::new(),
            materials: vec![material],
        };
        // Filled out with a real point, so that the padding does not widen the range.
        let vertices = padded(frames, |frame| &frame.points, points, busiest.points[0]);
        let triangles = padded(frames, |frame| &frame.triangles, per_frame, Lookup::UNUSED);
        let mut recording = Self::new(mesh, clips, Frames::Fluid { points, vertices, triangles });
        if frames.iter().any(|frame| !frame.colors.is_empty()) {
            recording.colors = padded(frames, |frame| &frame.colors, points, Vec4::ONE);
        }
        Ok(recording)
    }

    /// Particles, `particles` to a frame, each drawn as a card of `card` times its size.
    pub fn of_sprites(
        particles: usize,
        sprites: Vec<Sprite>,
        card: Vec2,
        material: Material,
        clips: Vec<Clip>,
    ) -> Self {
        let corners = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|step| Vertex {
            uv: step.with_y(1.0 - step.y),
            ..Vertex::new(((step - 0.5) * card).extend(0.0), Vec3::Z, 0)
        });
        let firsts = (0..particles as u32).map(|particle| 4 * particle);
        let mesh = Mesh {
            vertices: corners.repeat(particles),
            triangles: firsts
                .flat_map(|first| [[first, first + 1, first + 2], [first, first + 2, first + 3]])
                .collect(),
            lods: Vec::new(),
            materials: vec![material],
        };
        Self::new(mesh, clips, Frames::Sprite { particles, sprites })
    }
}

fn padded<T: Copy>(frames: &[FluidFrame], part: fn(&FluidFrame) -> &[T], length: usize, filler: T) -> Vec<T> {
    frames.iter().flat_map(|frame| part(frame).iter().copied().chain(std::iter::repeat(filler)).take(length)).collect()
}
