//! Works out what the sidecar does not record: the UV set, the rows, and where the normals are.

use glam::UVec2;

use super::sidecar::Sidecar;
use crate::{
    error::{Result, ensure, unsuitable},
    exchange::{
        notes::Notes,
        options::{ImportOptions, SourceNormals},
        picture::Picture,
        vat_mesh::VatMesh,
    },
    limits::check_recording,
};

pub struct Layout {
    /// Each vertex's texel in the first frame.
    pub texels: Vec<UVec2>,
    pub frames: u32,
    /// From one frame to the next.
    rows_per_frame: u32,
    /// How far below an offset its normal is, if the texture has room for normals and they are there.
    pub packed_normals: Option<u32>,
}

impl Layout {
    pub fn new(
        mesh: &VatMesh,
        picture: &Picture,
        sidecar: &Sidecar,
        may_be_packed: bool,
        options: &ImportOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (height, extras) = (picture.size.y, &sidecar.extras);
        ensure!(
            extras.size.is_none_or(|size| size == picture.size),
            "its size is {}, but its sidecar says {}",
            picture.size,
            extras.size.unwrap_or_default()
        );
        let last = mesh.uv_sets.len().saturating_sub(1);
        let fitting = (0..=last).rfind(|&set| mesh.texels(set, picture.size).is_ok());
        let set =
            notes.note("uv-set", options.uv_set, (fitting.unwrap_or(last), "the last that lies on texel centres"));
        let texels = mesh.texels(set, picture.size)?;
        let mut starts: Vec<u32> = texels.iter().map(|texel| texel.y).collect();
        starts.sort_unstable();
        starts.dedup();

        let rows_per_frame = extras.rows_per_frame.unwrap_or(1);
        let mut layout = Self { texels, frames: 1, rows_per_frame, packed_normals: None };
        let block = starts.get(1).filter(|_| rows_per_frame == 1).copied();
        let lower_half =
            extras.normal_row.or(Some(height / 2).filter(|_| height.is_multiple_of(2))).filter(|_| may_be_packed);
        let lower_half = lower_half.filter(|&half| half > 0 && starts.last().is_some_and(|last| last + half < height));
        let is_said_packed =
            options.normals.map(|normals| normals == SourceNormals::Packed).or(extras.has_packed_normals);
        layout.packed_normals =
            lower_half.filter(|&half| is_said_packed.unwrap_or_else(|| layout.holds_normals(picture, sidecar, half)));
        ensure!(
            layout.packed_normals.is_some() || options.normals != Some(SourceNormals::Packed),
            "it has no room for packed normals"
        );

        let room = layout.packed_normals.unwrap_or(height);
        let counted = sidecar.frames.map(|frames| (frames, "the sidecar says so"));
        let counted = counted.or(block.map(|rows| (rows, "the distance between the blocks of rows")));
        layout.frames = notes.note(
            "frame-count",
            options.frames,
            counted.unwrap_or((room / rows_per_frame, "the texture's height")),
        );
        let (frames, needed) = (
            layout.frames,
            u64::from(layout.frames.max(1) - 1) * u64::from(rows_per_frame) + u64::from(starts[starts.len() - 1]) + 1,
        );
        // Only a wrapped texture, whose sides are powers of two, has rows to spare.
        let is_exact = needed == u64::from(room) || picture.size.x.is_power_of_two() && height.is_power_of_two();
        let is_believed = options.frames.is_some() || is_exact && block.is_none_or(|rows| rows == frames);
        if frames == 0 || needed > u64::from(room) || !is_believed {
            let held = block.unwrap_or(room / rows_per_frame);
            return Err(unsuitable!(
                "it is laid out for {held} frames, not the {frames} that were given; `ImportOptions::frames` overrides the sidecar"
            ));
        }
        check_recording(layout.texels.len(), frames as usize)?;
        Ok(layout)
    }

    pub fn at(&self, vertex: usize, frame: u32) -> UVec2 {
        self.texels[vertex] + UVec2::Y * frame * self.rows_per_frame
    }

    /// Whether the first frame's texels, `rows` further down, are unit vectors in either way of storing them.
    fn holds_normals(&self, picture: &Picture, sidecar: &Sidecar, rows: u32) -> bool {
        let super::sidecar::Contents::Offsets(range) = sidecar.contents else { return false };
        let units = self.texels.iter().filter(|&&texel| {
            let stored = picture.at(texel + UVec2::Y * rows).truncate();
            [stored, (stored - range.min) / range.size()]
                .iter()
                .any(|value| ((2.0 * value - 1.0).length() - 1.0).abs() < 0.05)
        });
        4 * units.count() > 3 * self.texels.len()
    }
}
