//! Ovation's `.vat.glb` file, and all that is needed to play one on the CPU. It uses neither wgpu nor hecs, so a
//! loader for any engine can be built on it. `ovation-engine` re-exports all of it.
//!
//! A [`Bake`] is a [`Mesh`], the [`Texels`] that move it and the [`Clip`]s that those make up. A [`Playback`] says which
//! frames show at any [`Tick`], and the decoder gives their vertices. To decode in a shader instead, upload the texels in
//! the bake's [`Layout`], and test against this decoder.
//!
//! ```no_run
//! use ovation_format::{Bake, ClipChoice, Tick};
//!
//! let bake = Bake::load("flag.vat.glb".as_ref())?;
//! let (playback, _) = bake.start(ClipChoice::Default, Tick(0));
//! for vertex in bake.decode_playback(&playback, Tick::from_seconds(1.5)) {
//!     println!("{} {}", vertex.position, vertex.normal);
//! }
//! # Ok::<(), ovation_format::BakeFileError>(())
//! ```
#![warn(missing_docs)]

mod atomic_write;
mod bake;
mod bounds;
mod character;
mod clip;
mod clock;
mod file;
mod glb;
mod image_decoder;
mod impostor;
mod invalid;
mod located_event;
mod material;
mod mesh;
mod out_of_range;
mod playback;
mod rig;

pub use glam;

pub use self::{
    atomic_write::{PendingFile, create_atomically, write_atomically},
    bake::{
        Bake, BakeParts, Binding, ClipChoice, Encoding, Layout, Look, Lookup, MAX_CHANNELS, MAX_CLIPS, MAX_FRAMES,
        MAX_PLANES, MeasuredError, MissingClip, Mode, Normals, PiecePose, Runs, STILL, Space, Sprite, TEXTURE_LIMITS,
        TexelRange, Texels, pack_normal,
    },
    bounds::Bounds,
    character::{BakedCharacter, MAX_JOINTS, Traits},
    clip::{Clip, ClipEvent, FramePair, Repeat},
    clock::{TICKS_PER_SECOND, Tick},
    file::{BakeFile, BakeFileError, FORMAT_VERSION},
    image_decoder::{ImageDecoder, MAX_IMAGE_SIDE, MAX_IMAGE_TEXELS},
    impostor::{Card, Crop, Impostor, ImpostorTexel, MeanLook},
    invalid::InvalidData,
    located_event::LocatedEvent,
    material::{Dissolve, Emission, Glow, Material, MetallicRoughness, NormalMap, TINT_SLOTS, Texture, Wrap},
    mesh::{Lod, MAX_LODS, Mesh, PosedVertex, Vertex},
    out_of_range::OutOfRange,
    playback::{EventKind, Listener, Playback, PlaybackState, Sample, Track, Transition},
    rig::{
        Animation, Channel, Curve, FacialFeature, Interpolation, Joint, Keyable, MAX_WEIGHTS, MorphDelta, MorphTarget,
        Node, PackedAnimation, Pose, Rig, SkinVertex, Transform,
    },
};
