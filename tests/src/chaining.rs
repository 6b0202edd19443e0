//! A chained clip, as the GPU plays it. The crowd's own schedule is tested beside its code.

use ovation_engine::*;
use ovation_tools::Role;

use crate::studio::{PERSON, Studio, furthest_apart, seconds};

#[test]
fn a_reaction_waits_for_the_loop_to_end_and_does_not_pop() {
    let bake = PERSON.asset.bake().unwrap();
    for (reaction, handoff) in [(Role::Clap, 0.0), (Role::Cheer, 0.0), (Role::Clap, 100.0)] {
        assert_eq!(PERSON.traits.fades[reaction.clip()], 0.0, "the clips should share their first and last pose");
        let idle = Track::new(bake.clips(), Role::Idle.clip(), Repeat::Loop, Tick(0)).with_phase(0.4).with_speed(1.1);
        let (cue, mut playback) = (seconds(0.2), Playback::new(idle));
        let end = idle.next_end(cue);
        assert!(end.seconds_since(cue) > 1.5);
        playback.chain(Track::new(bake.clips(), reaction.clip(), Repeat::Loop, end), 0.0, cue);

        // The record is uploaded once, so it is the GPU that waits and switches.
        let mut studio = Studio::small();
        studio.handoff.distance = handoff;
        let (asset, _) = studio.add(PERSON.asset.clone(), Placement::default(), playback);
        let still_idling = |now| bake.decode_playback(&Playback::new(idle), now);
        for now in (cue.0..end.0).step_by(4000).map(Tick) {
            assert!(
                furthest_apart(&studio.vertices(asset, now), &still_idling(now)) < 1e-3,
                "left the idle at {now:?}"
            );
        }
        let [before, after, later] = [end + -1, end, end.after(1.0)].map(|now| studio.vertices(asset, now));
        assert!(furthest_apart(&before, &after) < 1e-3);
        assert!(furthest_apart(&later, &still_idling(end.after(1.0))) > 0.3);
    }
}
