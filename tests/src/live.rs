//! The live recorder.

use std::sync::mpsc;

use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::assert_mentions,
    samples::{record, scramble},
    studio::furthest_apart,
};

/// Every event of `recipe`. The simulation waits at each step until it has been polled, so that none is skipped.
fn events_of(recipe: Recipe) -> Vec<RecorderEvent> {
    let (stepped, steps) = mpsc::sync_channel(0);
    let mut recorder = LiveRecorder::start_with(recipe.encode.options(), move |observer| {
        recipe.record(&mut |progress| {
            let flow = observer(progress);
            (0..2).for_each(|_| stepped.send(()).unwrap());
            flow
        })
    });
    let mut events = Vec::new();
    while steps.recv().is_ok() {
        events.extend(recorder.poll());
        steps.recv().unwrap();
    }
    events.extend(recorder.wait());
    assert!(recorder.is_over() && recorder.progress() == 1.0 && recorder.poll().is_none() && recorder.wait().is_none());
    events
}

#[test]
fn every_kind_of_simulation_grows_and_ends_as_the_bake_that_its_recipe_gives() {
    for (text, grows) in [
        ("[shatter]\npieces = 8\nseconds = 1", true),
        ("[cloth]\nresolution = 6\nseconds = 1", true),
        ("[jelly]\nresolution = 2\nseconds = 1", true),
        ("[fountain]\nresolution = 16\nseconds = 1", true),
        ("[confetti]\ncount = 20", false),
    ] {
        let recipe = Recipe::parse(text).unwrap();
        let expected = encode(&record(&recipe), &recipe.encode.options()).unwrap();
        let events = events_of(recipe.clone());
        let [parts @ .., RecorderEvent::Finished { bake, .. }] = &events[..] else { panic!("{text}") };
        assert!(*bake == expected && (parts.len() >= 3) == grows, "{text}: {} parts", parts.len());
        // A slow simulation's first part is shorter than `FIRST_SECONDS`.
        let mut seconds = 0.0;
        for part in parts {
            let RecorderEvent::Grew(part) = part else { panic!("{text}") };
            let clip = &part.clips()[0];
            assert!(clip.duration > seconds && clip.repeat == Repeat::Clamp, "{text}");
            seconds = clip.duration;
            // Past the quarter of a loop that is blended, it shows what the whole will. A fluid's points are not in order.
            let last = FramePair::on(clip.frame_count - 1);
            let [early, late] = [part, bake].map(|bake| bake.decode(last));
            assert!((bake.clips()[0].time_of(last.from) - seconds).abs() < 1e-4, "{text}");
            assert!(seconds < 0.3 || part.lookup().is_some() || furthest_apart(&early, &late) < 2e-3, "{text}");
        }
        for start in [LiveRecorder::start, LiveRecorder::start_whole] {
            assert!(
                matches!(start(recipe.clone()).wait(), Some(RecorderEvent::Finished { bake, .. }) if bake == expected)
            );
        }
    }
}

#[test]
fn cancelling_or_dropping_it_stops_the_simulation() {
    for drops in [false, true] {
        let (sender, outcome) = mpsc::channel();
        let mut recorder = LiveRecorder::start_with(EncodeOptions::default(), move |observer| {
            let endless = std::iter::repeat_with(|| Progress::new(0.5, None).report_to(observer));
            sender
                .send((endless.filter_map(Result::err).next(), std::thread::current().name().map(str::to_owned)))
                .unwrap();
            Ok(Take::new(scramble(3, 2)))
        });
        if drops {
            drop(recorder);
        } else {
            recorder.cancel();
            assert!(matches!(recorder.poll(), Some(RecorderEvent::Cancelled)) && recorder.wait().is_none());
        }
        // The window tests watch for the thread's name, to learn when recording is over.
        assert!(matches!(outcome.recv().unwrap(), (Some(Error::Cancelled), Some(name)) if name == "recorder"));
    }
}

#[test]
fn a_failure_or_a_panic_is_an_event_with_the_reason() {
    let missing = LiveRecorder::start(Recipe::parse("[shatter]\nfile = 'nowhere.obj'").unwrap());
    let crashing = LiveRecorder::start_with(EncodeOptions::default(), |_| panic!("out of glue"));
    for (mut recorder, reason) in [(missing, "nowhere.obj"), (crashing, "the recorder crashed: out of glue")] {
        let Some(RecorderEvent::Failed(error)) = recorder.wait() else { panic!("{reason}") };
        assert_mentions(&error.to_string(), &[reason]);
    }
}
