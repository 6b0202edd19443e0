//! Reports what the entities that have a [`Listener`] have passed. Those without one are never visited.

use hecs::{Entity, World};
use ovation_format::{EventKind, Listener, Playback, Tick};

use super::{Stage, asset::AssetId};

/// Something that an entity's playback has passed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlaybackEvent {
    /// Whose.
    pub entity: Entity,
    /// When, to the tick.
    pub at: Tick,
    /// The index of the clip.
    pub clip: usize,
    /// What.
    pub kind: EventKind,
}

/// System: the events of every [`Listener`] since the last call, in order of time. Call it once a frame.
///
/// During a crossfade, only the incoming clip has events.
pub fn collect_events(world: &mut World, stage: &Stage, now: Tick) -> Vec<PlaybackEvent> {
    crate::zone!("events");
    let mut events = Vec::new();
    for (entity, &asset, playback, listener) in world.query_mut::<(Entity, &AssetId, &Playback, &mut Listener)>() {
        let report =
            &mut |at: Tick, clip: usize, kind: EventKind| events.push(PlaybackEvent { entity, at, clip, kind });
        listener.catch_up(playback, stage.asset(asset).clips(), now, report);
    }
    events.sort_by_key(|event| event.at);
    events
}
