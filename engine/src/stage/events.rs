//! Reports what the entities that have a [`Listener`] have passed. Those without one are never visited.

use hecs::{Entity, World};
use ovation_format::{Clip, EventKind, Listener, Playback, Tick};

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

/// Component: what a listener passed in an asset that has been replaced since the last collection.
struct HeldEvents(Vec<PlaybackEvent>);

/// System: the events of every [`Listener`] since the last call, in order of time. Call it once a frame.
///
/// During a crossfade, only the incoming clip has events.
pub fn collect_events(world: &mut World, stage: &Stage, now: Tick) -> Vec<PlaybackEvent> {
    crate::zone!("events");
    let mut events: Vec<PlaybackEvent> =
        world.query_mut::<&mut HeldEvents>().into_iter().flat_map(|held| held.0.drain(..)).collect();
    for (entity, &asset, playback, listener) in world.query_mut::<(Entity, &AssetId, &Playback, &mut Listener)>() {
        let report =
            &mut |at: Tick, clip: usize, kind: EventKind| events.push(PlaybackEvent { entity, at, clip, kind });
        listener.catch_up(playback, stage.asset(asset).clips(), now, report);
    }
    events.sort_by_key(|event| event.at);
    events
}

/// Brings an entity's listener, if it has one, up to `now` in `clips`, and keeps what it heard for [`collect_events`].
pub(super) fn hold_events(world: &mut World, entity: Entity, clips: &[Clip], now: Tick) {
    let Ok((playback, listener, held)) =
        world.query_one_mut::<(&Playback, &mut Listener, Option<&mut HeldEvents>)>(entity)
    else {
        return;
    };
    let mut events = held.map(|held| std::mem::take(&mut held.0)).unwrap_or_default();
    listener
        .catch_up(playback, clips, now, &mut |at, clip, kind| events.push(PlaybackEvent { entity, at, clip, kind }));
    world.insert_one(entity, HeldEvents(events)).expect("found just now");
}
