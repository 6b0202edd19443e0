//! The confetti cannons around the clearing.

use anyhow::Result;
use glam::Vec3;
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Instance, Placement, Playback, Repeat, Tick, Track, zone};
use ovation_tools::{LiveRecorder, Recipe, RecorderEvent};

use crate::{output::complain, scene::Scene};

const CANNONS: [[f32; 2]; 5] = [[-4.5, 14.0], [5.0, 14.0], [-13.0, 7.0], [13.0, 7.0], [0.0, -12.0]];

#[derive(Default)]
pub struct Confetti {
    recorder: Option<LiveRecorder>,
    asset: Option<AssetId>,
    /// When the bursts that are in the air, or are to come, begin.
    start: Option<Tick>,
    bursts: Vec<Entity>,
}

impl Confetti {
    pub fn record(&mut self) {
        self.recorder = Some(LiveRecorder::start_whole(Recipe::built_in("confetti").expect("built in")));
    }

    /// Does nothing while they are in the air already.
    pub fn fire(&mut self, start: Tick) {
        self.start = self.start.filter(|_| !self.bursts.is_empty()).or(Some(start));
    }

    pub fn wait(&mut self, scene: &mut Scene) -> Result<()> {
        self.receive(scene, LiveRecorder::wait)
    }

    pub fn update(&mut self, scene: &mut Scene, now: Tick) {
        zone!("confetti");
        if let Err(error) = self.receive(scene, LiveRecorder::poll) {
            complain(format_args!("error: confetti: {error:#}"));
        }
        let Some((asset, start)) = self.asset.zip(self.start) else { return };
        let clips = scene.stage.asset(asset).clips().to_vec();
        if now.seconds_since(start) > clips[0].duration + 1.0 {
            self.start = None;
            self.bursts.drain(..).for_each(|burst| _ = scene.stage.despawn(&mut scene.world, burst));
        } else if now >= start && self.bursts.is_empty() {
            self.bursts.extend(CANNONS.into_iter().zip(0_u8..).map(|([x, z], nth)| {
                let playback = Playback::new(Track::new(&clips, 0, Repeat::Clamp, start.after(0.17 * f32::from(nth))));
                let place = Placement { scale: 1.3, ..Placement::at(Vec3::new(x, 0.0, z), 1.3 * f32::from(nth)) };
                scene.stage.spawn(&mut scene.world, Instance::new(asset, place).playing(playback), ())
            }));
        }
    }

    fn receive(&mut self, scene: &mut Scene, next_event: fn(&mut LiveRecorder) -> Option<RecorderEvent>) -> Result<()> {
        match self.recorder.as_mut().and_then(next_event) {
            Some(RecorderEvent::Finished { bake, .. }) => self.asset = Some(scene.stage.add_asset(Asset::Baked(bake))?),
            Some(RecorderEvent::Failed(error)) => return Err(error.into()),
            _ => {}
        }
        Ok(())
    }
}
