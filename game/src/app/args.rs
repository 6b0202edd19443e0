//! The flags for whatever is watched. Their doc comments are the text of `--help`.

use std::path::PathBuf;

use clap::{ValueEnum, value_parser};
use glam::Vec3;
use ovation_engine::Tick;

use crate::values::{self, MAX_SECONDS, within};

/// Where the camera starts.
#[derive(Clone, Copy, Debug)]
pub enum Viewpoint {
    Street,
    Plaza,
    Aerial,
    Park,
    /// It moves by itself, where there is a tour.
    Tour,
    At {
        eye: Vec3,
        target: Vec3,
    },
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct PictureArgs {
    /// street, plaza, aerial, park, tour, or X,Y,Z:X,Y,Z for the eye and what it looks at [default: plaza; in the city's window, a tour]
    #[arg(long, allow_hyphen_values = true, value_parser = parse_viewpoint)]
    pub camera: Option<Viewpoint>,
    /// The picture's size in pixels [default: 1280x720; in a window, times the display's scale]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<[u32; 2]>,
    /// auto picks low on a software adapter, and otherwise high
    #[arg(long, default_value = "auto")]
    pub quality: QualityChoice,
}

impl PictureArgs {
    pub fn size(&self) -> [u32; 2] {
        self.size.unwrap_or([1280, 720])
    }

    pub fn viewpoint(&self) -> Viewpoint {
        self.camera.unwrap_or(Viewpoint::Plaza)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct ViewArgs {
    #[command(flatten)]
    pub picture: PictureArgs,
    /// Open no window, and step exactly 1/30 s a frame
    #[arg(long)]
    pub headless: bool,
    /// The time of the first frame
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = within(0.0..=MAX_SECONDS))]
    pub time: f64,
    /// Stop after this many frames [default: 1 with --headless]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub frames: Option<u32>,
    /// Save the last frame
    #[arg(long, value_name = "F.png")]
    pub screenshot: Option<PathBuf>,
    /// Save every frame in this folder
    #[arg(long, value_name = "DIR")]
    pub film: Option<PathBuf>,
    /// Save what the camera hears, for as long as the frames last
    #[arg(long, value_name = "F.wav", requires = "headless")]
    pub sound: Option<PathBuf>,
    /// Save what each frame drew and cost
    #[arg(long, value_name = "F.json")]
    pub stats: Option<PathBuf>,
    /// Keep the label and the place of each widget in this file, for scripts that work the window
    #[arg(long, value_name = "F.json", conflicts_with = "headless")]
    pub widgets: Option<PathBuf>,
}

impl ViewArgs {
    /// With no window, and nothing to save.
    pub fn unsaved(picture: PictureArgs) -> Self {
        Self {
            picture,
            headless: true,
            time: 0.0,
            frames: None,
            screenshot: None,
            film: None,
            sound: None,
            stats: None,
            widgets: None,
        }
    }

    pub fn start(&self) -> Tick {
        Tick::from_seconds(self.time)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum QualityChoice {
    Auto,
    Low,
    High,
}

fn parse_viewpoint(text: &str) -> Result<Viewpoint, String> {
    let point = |text: &str| {
        let parts: Vec<f32> = text.split(',').map(within(-1e6..=1e6)).collect::<Result<_, _>>().ok()?;
        <[f32; 3]>::try_from(parts).ok().map(Vec3::from)
    };
    let pair = text.split_once(':').and_then(|(eye, target)| point(eye).zip(point(target)));
    match (text, pair) {
        ("street", _) => Ok(Viewpoint::Street),
        ("plaza", _) => Ok(Viewpoint::Plaza),
        ("aerial", _) => Ok(Viewpoint::Aerial),
        ("park", _) => Ok(Viewpoint::Park),
        ("tour", _) => Ok(Viewpoint::Tour),
        (_, Some((eye, target))) if eye != target => Ok(Viewpoint::At { eye, target }),
        _ => Err("expected street, plaza, aerial, park, tour, or two different points as X,Y,Z:X,Y,Z".to_owned()),
    }
}
