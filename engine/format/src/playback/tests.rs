use proptest::{prelude::*, test_runner::RngSeed};

use super::*;
use crate::clip::{ClipEvent, Repeat};

fn clips() -> [Clip; 3] {
    let mut idle = Clip::new("idle", 0..61, 2.0);
    idle.events = [("start", 0.0), ("step", 0.5), ("end", 2.0)].map(|(name, time)| ClipEvent::new(name, time)).into();
    let mut clap = Clip::new("clap", 61..92, 1.0);
    clap.events = vec![ClipEvent::new("raise", 0.0)];
    [idle, clap, Clip::new("pose", 92..93, 0.0)]
}

fn at(seconds: f64) -> Tick {
    Tick::from_seconds(seconds)
}

fn track(clip: usize, repeat: Repeat, start: f64) -> Track {
    Track::new(&clips(), clip, repeat, at(start))
}

/// How much of each clip shows, and at what phase.
fn mix(playback: &Playback, now: Tick) -> Vec<(usize, f32, f32)> {
    let (shown, incoming) = playback.blend(now);
    let both = [(shown, 1.0 - incoming.map_or(0.0, |(_, weight)| weight))].into_iter().chain(incoming);
    both.map(|(sample, weight)| (sample.clip, sample.phase, weight)).collect()
}

/// A stand-in for a pose, which is continuous wherever the playback is.
fn pose(playback: &Playback, now: Tick) -> f32 {
    let wave =
        |(clip, phase, weight): (usize, f32, f32)| weight * (clip as f32 + (phase * std::f32::consts::TAU).sin());
    mix(playback, now).into_iter().map(wave).sum()
}

fn hear(listener: &mut Listener, playback: &Playback, now: Tick) -> Vec<(Tick, String)> {
    let mut heard = Vec::new();
    listener.catch_up(playback, &clips(), now, &mut |at, _, kind| {
        heard.push((at, if let EventKind::Named(name) = kind { name } else { "|".to_owned() }))
    });
    heard
}

fn names(listener: &mut Listener, playback: &Playback, seconds: f64) -> String {
    hear(listener, playback, at(seconds)).into_iter().map(|(_, name)| name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_loop_steps_evenly_after_a_month_and_across_the_wrap() {
    let idle = track(0, Repeat::Loop, 0.0);
    for now in [Tick(0), at(30.0 * 86_400.0), Tick((1 << 32) - 200)] {
        let step = (idle.phase(now + 400) - idle.phase(now)).rem_euclid(1.0);
        assert!((step - 1.0 / 120.0).abs() < 1e-6, "{step} at {now:?}");
    }
}

#[test]
fn each_repeat_does_its_own_thing_at_the_end_either_way() {
    let expected = [[0.25, 0.25], [0.25, 0.75], [0.25, 1.0], [0.25, 0.0]];
    let expected_backwards = [[0.75, 0.75], [0.75, 0.25], [0.75, 0.0], [0.75, 0.0]];
    for ((&repeat, forwards), backwards) in Repeat::ALL.iter().zip(expected).zip(expected_backwards) {
        let clap = track(1, repeat, 5.0);
        for (track, expected) in [(clap, forwards), (clap.reversed(), backwards)] {
            let phases = [5.25, 6.25].map(|seconds| (track.phase(at(seconds)) * 1e3).round() / 1e3);
            assert_eq!(phases, expected, "{track:?}");
        }
    }
    assert_eq!([0.0, 1e7].map(|seconds| track(1, Repeat::Clamp, 5.0).phase(at(seconds))), [0.0, 1.0]);
    assert_eq!(track(0, Repeat::Loop, 0.0).with_offset(2.5).phase(Tick(0)), 0.25);
}

#[test]
fn next_end_is_the_first_tick_of_a_new_pass() {
    let idle = track(0, Repeat::Loop, 0.0).with_phase(0.25).with_speed(1.5);
    let end = idle.next_end(at(0.1));
    assert!((end.seconds() - 1.0).abs() < 1e-3);
    assert!(idle.phase(end) < 1e-4 && idle.phase(end + -1) > 0.9999);
    assert!((idle.with_speed(-1.0).next_end(Tick(0)).seconds() - 0.5).abs() < 1e-3);
}

#[test]
fn a_single_frame_never_moves_or_keeps_anyone_waiting() {
    let still = track(2, Repeat::Loop, 0.0);
    assert_eq!((still.phase(Tick(999)), still.next_end(Tick(999))), (0.0, Tick(999)));
    assert_eq!(names(&mut Listener::new(Tick(0)), &Playback::new(still), 9.0), "|");
}

#[test]
fn a_chained_track_waits_then_fades_in() {
    let mut playback = Playback::new(track(0, Repeat::Clamp, 0.0));
    playback.chain(track(1, Repeat::Clamp, 2.0), 0.5, Tick(0));
    assert_eq!(mix(&playback, at(1.0)), [(0, 0.5, 1.0)]);
    assert_eq!(mix(&playback, at(2.25)), [(0, 1.0, 0.5), (1, 0.25, 0.5)]);
    assert_eq!(mix(&playback, at(2.5)), [(1, 0.5, 1.0)]);
}

#[test]
fn a_third_clip_asked_for_in_mid_fade_shows_within_a_tenth_of_a_second_with_no_jump() {
    for asked in [0.1, 0.49, 0.51, 0.95] {
        let mut playback = Playback::new(track(0, Repeat::Loop, 0.0));
        playback.chain(track(1, Repeat::Loop, 0.0), 1.0, Tick(0));
        let mut before = pose(&playback, at(asked));
        playback.chain(track(2, Repeat::Loop, asked), 0.3, at(asked));
        for now in (at(asked).0..at(asked + 0.5).0).map(Tick) {
            let step = pose(&playback, now) - before;
            assert!(step.abs() < 2e-3, "{step} at {now:?}");
            before += step;
        }
        assert_eq!((playback.active(at(asked + 0.1)).clip(), before), (2, 2.0));
    }
}

#[test]
fn a_track_chained_at_the_end_waits_through_pauses_seeks_and_changes_of_speed() {
    let mut playback = Playback::new(track(0, Repeat::Loop, 0.0));
    playback.chain_at_end(track(1, Repeat::Clamp, 0.0), 0.0, at(0.5));
    let mut due_after = |change: fn(&mut Playback)| {
        change(&mut playback);
        playback.settles_at().map(|tick| (tick.seconds() * 100.0).round() / 100.0)
    };
    assert_eq!(due_after(|_| {}), Some(2.0));
    assert_eq!(due_after(|playback| playback.set_speed(0.5, at(1.0))), Some(3.0));
    assert_eq!(due_after(|playback| playback.pause(at(2.0))), None);
    assert_eq!(due_after(|playback| playback.resume(at(12.0))), Some(13.0));
    assert!(due_after(|playback| playback.set_speed(0.0, at(12.0))) > Some(1e9));
    assert_eq!(due_after(|playback| playback.set_speed(-1.0, at(20.0))), Some(21.5));
    assert_eq!(due_after(|playback| playback.seek(0.25, at(21.0))), Some(21.25));
    assert_eq!(mix(&playback, playback.settles_at().unwrap()), [(1, 0.0, 1.0)]);
}

#[test]
fn events_fire_once_a_crossing_and_in_order_over_several_passes() {
    for (repeat, forwards, backwards) in [
        (Repeat::Loop, "start step end | start step end | start step", "end step start | end step start | end"),
        (Repeat::PingPong, "start step end | step start | step", "end step start | step end |"),
        (Repeat::Clamp, "start step end |", "end step start |"),
        (Repeat::Once, "start step end |", "end step start |"),
    ] {
        let idle = track(0, repeat, 0.0);
        for (track, expected) in [(idle, forwards), (idle.reversed(), backwards)] {
            assert_eq!(names(&mut Listener::new(Tick(0)), &Playback::new(track), 5.0), expected, "{track:?}");
        }
    }
}

#[test]
fn events_follow_changes_made_between_two_calls() {
    let (mut listener, mut playback) = (Listener::new(Tick(0)), Playback::new(track(0, Repeat::Loop, 0.0)));
    assert_eq!(names(&mut listener, &playback, 0.0), "start");
    playback.set_speed(-1.0, at(0.6));
    assert_eq!(names(&mut listener, &playback, 0.8), "step step");
    playback.set_speed(1.0, at(0.8));
    playback.seek(1.0, at(0.8));
    playback.pause(at(0.8));
    assert_eq!(names(&mut listener, &playback, 9.0), "");
    playback.resume(at(9.0));
    playback.chain_at_end(track(1, Repeat::Once, 0.0), 0.2, at(9.0));
    assert_eq!(names(&mut listener, &playback, 20.0), "end | raise |");
    playback = Playback::new(track(1, Repeat::Clamp, 20.0));
    assert_eq!(names(&mut listener, &playback, 20.5), "raise");
}

fn any_track() -> impl Strategy<Value = Track> {
    let repeat = prop::sample::select(Repeat::ALL);
    (0..2_usize, repeat, -4.0..4.0_f32, 0.0..1.0_f32)
        .prop_map(|(clip, repeat, speed, phase)| track(clip, repeat, 0.0).with_speed(speed).with_phase(phase))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_change_but_a_seek_makes_the_pose_jump(
        first in any_track(),
        epoch in 0..1_i64 << 45,
        changes in prop::collection::vec((0..30_000_i64, 0..6, any_track(), 0.05..1.0_f32), 1..12),
    ) {
        let (mut playback, mut now) = (Playback::new(first.delayed(epoch)), Tick(epoch));
        for (wait, change, track, fade) in changes {
            now = now + wait;
            let before = pose(&playback, now);
            match change {
                0 => playback.pause(now),
                1 => playback.resume(now),
                2 => playback.set_speed(track.speed(), now),
                3 => playback.set_repeat(track.repeat(), now),
                4 => playback.chain(track.delayed(now.0), fade, now),
                _ => playback.chain_at_end(track, fade, now),
            }
            prop_assert!((pose(&playback, now) - before).abs() < 2e-3);
            prop_assert!(!playback.is_paused() || mix(&playback, now + 9999) == mix(&playback, now));
        }
    }

    #[test]
    fn events_are_the_same_however_the_time_is_cut_up(
        [first, second] in [any_track(), any_track()],
        steps in prop::collection::vec(prop_oneof![0..3_i64, Just(12_000), 0..200_000_i64], 1..40),
    ) {
        let mut playback = Playback::new(first);
        playback.chain_at_end(second, 0.3, Tick(0));
        let (mut listener, mut now, mut in_steps) = (Listener::new(Tick(0)), Tick(0), Vec::new());
        for step in steps {
            now = now + step;
            in_steps.extend(hear(&mut listener, &playback, now));
        }
        let at_once = hear(&mut Listener::new(Tick(0)), &playback, now);
        prop_assert!(at_once.is_sorted_by_key(|(at, _)| *at));
        prop_assert_eq!(in_steps, at_once);
    }

    #[test]
    fn anchoring_a_loop_afresh_loses_and_repeats_no_event(
        speed in -4.0..4.0_f32,
        repeat in prop::sample::select(&[Repeat::Loop, Repeat::PingPong]),
        steps in prop::collection::vec(1..50_000_i64, 1..40),
    ) {
        let untouched = Playback::new(track(0, repeat, 0.0).with_speed(speed));
        let (mut playback, mut listener, mut now, mut heard) = (untouched.clone(), Listener::new(Tick(0)), Tick(0), Vec::new());
        heard.extend(hear(&mut listener, &playback, now));
        for step in steps {
            now = now + step;
            playback.set_speed(speed, now);
            heard.extend(hear(&mut listener, &playback, now));
        }
        prop_assert_eq!(playback.phase(now), untouched.phase(now));
        prop_assert_eq!(heard, hear(&mut Listener::new(Tick(0)), &untouched, now));
    }
}

#[test]
fn a_crossfade_that_would_be_clamped_is_refused_and_changes_nothing() {
    let (before, next) = (Playback::new(track(0, Repeat::Loop, 0.0)), track(1, Repeat::Loop, 1.0));
    let mut playback = before.clone();
    for fade in [2.74, -0.1, f32::NAN] {
        assert!(playback.try_chain(next, fade, Tick(0)).unwrap_err().to_string().contains("from 0 to 2.73"));
        assert!(playback.try_chain_at_end(next, fade, Tick(0)).is_err() && playback == before);
    }
    playback.try_chain(next, 2.73, Tick(0)).unwrap();
    assert_eq!(playback.settles_at(), Some(at(3.73)));
}

#[test]
fn a_retimed_playback_goes_on_from_the_same_second() {
    let lasting = |seconds: f32| [Clip { repeat: Repeat::Clamp, ..Clip::new("", 0..2, seconds) }];
    let second_after = |old: f32, repeat: Repeat, pauses: bool| {
        let mut playback = Playback::new(Track::new(&lasting(old), 0, repeat, Tick(0)));
        if pauses {
            playback.pause(at(1.0));
        }
        playback.retime(&lasting(old), &lasting(10.0), at(3.0));
        (1e3 * playback.phase(at(3.5))).round() / 1e2
    };
    assert_eq!([0.0, 2.0, 4.0].map(|old| second_after(old, Repeat::Clamp, false)), [0.5, 2.5, 3.5]);
    assert_eq!(
        [Repeat::Loop, Repeat::PingPong, Repeat::Once].map(|repeat| second_after(2.0, repeat, false)),
        [1.5, 0.5, 0.0]
    );
    assert_eq!(second_after(2.0, Repeat::Clamp, true), 1.0);

    let mut playback = Playback::new(Track::new(&lasting(2.0), 0, Repeat::Clamp, Tick(0)));
    playback.retime(&lasting(2.0), &[Clip::new("", 0..2, 4.0)], at(1.0));
    assert_eq!((playback.active(at(1.0)).repeat(), playback.phase(at(1.0))), (Repeat::Loop, 0.25));
}
