//! What an import can be told rather than infer, and what an export can be asked for.

use std::path::PathBuf;

use glam::Vec2;
use ovation_engine::Mode;

use super::ExportFormat;

/// An enum whose values have names on the command line.
macro_rules! choices {
    ($(#[$about:meta])* $kind:ident { $($(#[$meaning:meta])* $value:ident = $name:literal,)+ }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $kind { $($(#[$meaning])* $value),+ }

        impl $kind {
            /// Every choice, with its name.
            pub const ALL: &[(Self, &str)] = &[$((Self::$value, $name)),+];
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, output: &mut std::fmt::Formatter) -> std::fmt::Result {
                output.write_str(Self::ALL[*self as usize].1)
            }
        }
    };
}
pub(super) use choices;

choices! {
    /// The tool that made an export.
    SourceFormat {
        /// The OpenVAT add-on for Blender.
        OpenVat = "openvat",
        /// Houdini Labs VAT 2.x, or older.
        Houdini2 = "houdini2",
        /// Houdini Labs VAT 3.0.
        Houdini3 = "houdini3",
    }
}

choices! {
    /// The axes that a texture's vectors are in.
    Axes {
        /// Houdini's own, and those of glTF, Godot, Bevy and Ovation.
        RightYUp = "right-y-up",
        /// Unity's.
        LeftYUp = "left-y-up",
        /// Unreal's.
        LeftZUp = "left-z-up",
        /// Blender's, with rotations as Houdini's exporter is set up to write them.
        RightZUp = "right-z-up",
        /// Blender's, with rotations through a true change of axes.
        RightZUpExact = "right-z-up-exact",
    }
}

choices! {
    /// Which way is up in a mesh's own vertices.
    UpAxis {
        /// As in glTF.
        Y = "y",
        /// As in an FBX file from Blender.
        Z = "z",
    }
}

choices! {
    /// Where an export keeps its normals.
    SourceNormals {
        /// Nowhere, so they are worked out from the triangles.
        None = "none",
        /// In the position texture: its lower half in OpenVAT, and its alpha in Houdini.
        Packed = "packed",
        /// In a texture of their own.
        Separate = "separate",
        /// In a texture of their own, as a change from the mesh's.
        Difference = "difference",
    }
}

choices! {
    /// What a position texture's numbers are.
    Values {
        /// From 0 to 1, across the export's range.
        Remapped = "remapped",
        /// The distances themselves: Houdini's HDR, and OpenVAT's "No Remap".
        Raw = "raw",
    }
}

choices! {
    /// What a position is measured from.
    Positions {
        /// The mesh's vertex, or the piece's pivot.
        Offsets = "offsets",
        /// The origin.
        Absolute = "absolute",
    }
}

choices! {
    /// Which way a remapped value runs, on an axis that the target negates.
    RangeDirection {
        /// As the target's shaders read it.
        Target = "target",
        /// Along Houdini's own axis.
        Houdini = "houdini",
    }
}

choices! {
    /// What to make of a Houdini colour texture.
    ColorUse {
        /// Colours.
        Tint = "tint",
        /// Custom channels.
        Channels = "channels",
        /// Nothing.
        Ignore = "ignore",
    }
}

/// Each that is `None` is inferred.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The tool that made it.
    pub format: Option<SourceFormat>,
    /// The position texture. The other textures are found by its name.
    pub texture: Option<PathBuf>,
    /// The glTF or FBX mesh.
    pub mesh: Option<PathBuf>,
    /// The JSON file or Unity material.
    pub sidecar: Option<PathBuf>,
    /// A Houdini export's mode: any but bone.
    pub mode: Option<Mode>,
    /// The textures' axes.
    pub axes: Option<Axes>,
    /// How many of the position texture's units make a metre.
    pub units: Option<f32>,
    /// How many of the mesh's.
    pub mesh_units: Option<f32>,
    /// Which way is up in an OpenVAT mesh's vertices.
    pub mesh_up: Option<UpAxis>,
    /// The UV set that addresses the textures, counted from 0.
    pub uv_set: Option<usize>,
    /// How many frames there are.
    pub frames: Option<u32>,
    /// Frames a second, for every clip.
    pub fps: Option<f32>,
    /// The number that an OpenVAT sidecar's clips give to the first frame.
    pub first_frame: Option<i64>,
    /// Where the normals are.
    pub normals: Option<SourceNormals>,
    /// Whether positions are remapped.
    pub values: Option<Values>,
    /// What an OpenVAT export's positions, or a Houdini 2.x export's pivots, are measured from.
    pub positions: Option<Positions>,
    /// Which way remapped values run on a negated axis.
    pub range_direction: Option<RangeDirection>,
    /// What a Houdini colour texture holds.
    pub colors: Option<ColorUse>,
    /// The width and height of a sprite of size 1, in metres.
    pub card: Option<Vec2>,
    /// Leaves the mesh's materials plain, for when their textures are missing.
    pub skips_textures: bool,
}

choices! {
    /// How an OpenVAT texture lays out its vertices.
    Rows {
        /// One row for each frame.
        Single = "single",
        /// In blocks, within sides that are powers of two.
        Wrapped = "wrapped",
    }
}

choices! {
    /// The kind of file that a texture is written as.
    ImageKind {
        /// OpenEXR, in half floats.
        Exr16 = "exr16",
        /// OpenEXR, in floats.
        Exr32 = "exr32",
        /// PNG, in 16 bits.
        Png16 = "png16",
        /// PNG, in 8 bits.
        Png8 = "png8",
    }
}

choices! {
    /// The kind of file that a Houdini export's mesh is written as.
    MeshFormat {
        /// Binary glTF, with materials.
        Glb = "glb",
        /// Binary FBX, with its materials as vertex colours.
        Fbx = "fbx",
    }
}

/// How to export.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The format.
    pub format: ExportFormat,
    /// For OpenVAT. By default single, up to 8,192 vertices.
    pub rows: Option<Rows>,
    /// For OpenVAT: none, packed or separate. By default packed.
    pub normals: Option<SourceNormals>,
    /// For OpenVAT. By default half floats.
    pub image: Option<ImageKind>,
    /// For OpenVAT: the number that the sidecar's clips give to the first frame. By default 1.
    pub first_frame: Option<u32>,
    /// For Houdini. By default right-handed and Y up. Unreal's are written in centimetres.
    pub axes: Option<Axes>,
    /// For Houdini. By default FBX for Unity's and Unreal's axes, and otherwise glTF.
    pub mesh: Option<MeshFormat>,
    /// For OpenVAT and Houdini: keeps a primitive for each material, though most players move only the first.
    pub separate_materials: bool,
}

impl ExportOptions {
    /// `format`, in the form that most players read.
    pub fn new(format: ExportFormat) -> Self {
        Self {
            format,
            rows: None,
            normals: None,
            image: None,
            first_frame: None,
            axes: None,
            mesh: None,
            separate_materials: false,
        }
    }
}
