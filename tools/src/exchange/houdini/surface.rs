//! A Houdini export's colour textures, which as often hold other data.

use glam::{UVec2, Vec4};
use ovation_engine::{MAX_CHANNELS, Mode};

use super::{reading::Reading, source::Source};
use crate::{
    error::Result,
    exchange::{
        folder::Folder,
        notes::Notes,
        options::{ColorUse, ImportOptions, SourceNormals},
    },
    recording::{CustomChannel, Recording},
};

/// `texels` are where each column of each frame of `recording` came from.
pub fn add(
    recording: &mut Recording,
    source: &Source,
    reading: &Reading,
    texels: &[UVec2],
    folder: &Folder,
    options: &ImportOptions,
    notes: &mut Notes,
) -> Result<()> {
    let values_of = |suffix: &str| -> Result<Option<Vec<Vec4>>> {
        let path = folder.picture(&[suffix]).filter(|_| options.colors != Some(ColorUse::Ignore));
        let picture = path.map(|path| source.positions.load_twin(path)).transpose()?;
        Ok(picture.map(|picture| texels.iter().map(|&at| picture.at(at)).collect()))
    };
    if let Some(colors) = values_of("_col")? {
        let inferred = if colors.iter().all(|color| color.truncate().abs_diff_eq(glam::Vec3::ONE, 1e-3)) {
            (ColorUse::Ignore, "it is all white")
        } else if colors.iter().all(|color| color.min_element() >= 0.0 && color.max_element() <= 1.001) {
            (ColorUse::Tint, "it lies within 0 to 1")
        } else {
            (ColorUse::Channels, "it holds values that are not colours")
        };
        match notes.note("colors", options.colors, inferred) {
            ColorUse::Tint => {
                // The mesh's own are those of the first frame over again.
                recording.mesh.vertices.iter_mut().for_each(|vertex| vertex.color = [1.0; 4]);
                recording.colors = colors;
            }
            ColorUse::Channels => add_channels(recording, "col", &colors),
            ColorUse::Ignore => {}
        }
    }
    if let Some(spare) = values_of("_col2")? {
        add_channels(recording, "col2", &spare);
    }
    if source.mode == Mode::Soft && source.marked.is_some() && reading.normals == SourceNormals::None {
        add_channel(
            recording,
            "alpha".to_owned(),
            texels.iter().map(|&at| source.scale(source.positions.at(at).w)).collect(),
        );
    }
    if recording.channels.len() > MAX_CHANNELS {
        let extra: Vec<String> = recording.channels.drain(MAX_CHANNELS..).map(|channel| channel.name).collect();
        notes
            .warnings
            .push(format!("a bake holds {MAX_CHANNELS} custom channels, so these are left out: {}", extra.join(", ")));
    }
    Ok(())
}

fn add_channels(recording: &mut Recording, texture: &str, values: &[Vec4]) {
    for (index, letter) in "rgba".chars().enumerate() {
        add_channel(recording, format!("{texture}.{letter}"), values.iter().map(|value| value[index]).collect());
    }
}

/// One that is all 0 or all 1 was never set.
fn add_channel(recording: &mut Recording, name: String, values: Vec<f32>) {
    if ![0.0, 1.0].iter().any(|blank| values.iter().all(|value| value == blank)) {
        recording.channels.push(CustomChannel { name, values });
    }
}
