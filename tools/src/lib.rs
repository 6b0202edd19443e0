//! Makes the bakes that `ovation-engine` plays, from models and from simulations.
//!
//! Data flows one way. A [`Model`], a [`Recipe`], [a cache](record_cache) or an [`import`] gives a [`Recording`] of plain frames, and
//! [`encode`] turns any recording into a [`Bake`](ovation_engine::Bake). A [`LiveRecorder`] does both on a thread
//! of its own while a game runs, and a [`Character`] is a model baked for a crowd.
//!
//! ```
//! use ovation_tools::{Recipe, encode};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let recipe = Recipe::parse("[shatter]\nshape = 'sphere'\npieces = 12")?;
//! let take = recipe.record(&mut |_| std::ops::ControlFlow::Continue(()))?;
//! let bake = encode(&take.recording, &recipe.encode.options())?;
//! assert!(bake.error().max_position < 0.001);
//! # Ok(())
//! # }
//! ```
#![warn(missing_docs)]

mod cache;
mod character;
mod dust;
mod encode;
mod error;
mod exchange;
mod fracture;
mod geometry;
mod lenient;
mod limits;
mod linked_files;
mod live;
mod model;
mod random;
mod recipe;
mod recording;
mod retarget;
mod rigid_recorder;
mod samples;
pub mod settings;
mod sim;
mod still;
mod text;
mod texture_sampling;

pub use ovation_engine::Traits;

pub use self::{
    cache::{CacheOptions, is_cache, record_cache},
    character::{
        CLAP_EVENT, Character, CharacterClip, CharacterOptions, CharacterReport, ClipSource, Facing, Role, Tinting,
    },
    dust::dust_of,
    encode::{EncodeOptions, encode},
    error::{Error, Result},
    exchange::{
        Axes, ColorUse, Export, ExportFormat, ExportOptions, ImageKind, Import, ImportOptions, Inference, MeshFormat,
        Positions, RangeDirection, Rows, SourceFormat, SourceNormals, UpAxis, Values, bake_to_obj, export, import,
        is_foreign_export, to_obj,
    },
    fracture::{Fracture, FractureOptions, MAX_PIECES, Pattern, Piece, fracture},
    geometry::{Hit, MovingHit, MovingTarget, Sketch, Target},
    live::{LiveRecorder, RecorderEvent},
    model::{Attachment, LoadOptions, Model, ModelRecordOptions, find_clip},
    recipe::{EncodeSettings, Recipe, Simulation},
    recording::{CustomChannel, FluidFrame, Frames, Recording},
    rigid_recorder::RigidRecorder,
    samples::{
        people::{Accessory, Figure, Palettes, PeopleSettings},
        pigeon::pigeon,
        shapes::Shape,
    },
    sim::{
        Blow, Checkpoints, Cloth, ClothPinBox, ClothShot, Collapse, Confetti, Finish, Fountain, Jelly, MAX_BLOWS,
        MeshObstacle, Observer, Obstacle, ObstacleShape, Pins, Progress, Removal, STEPS_PER_SECOND, Shatter, Take,
        Weapon,
    },
    still::{intact_bake, settled_bake},
};
