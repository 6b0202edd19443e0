//! Shots at cloth. A loop plays in several places, so the one that is hit gives way to a prop of its own.

use anyhow::Result;
use ovation_engine::Tick;
use ovation_tools::Simulation;

use super::{Props, spec::PropSpec, striking::Shot};
use crate::scene::Scene;

/// How long torn cloth goes on waving.
const TORN_SECONDS: f32 = 15.0;

/// One place of a loop, and the prop that stands in for it.
pub struct Torn {
    pub source: String,
    pub copy: usize,
    pub stand_in: String,
}

impl Props {
    /// Gives the index of the prop that shows the tear.
    pub(super) fn tear(
        &mut self,
        scene: &mut Scene,
        index: usize,
        copy: usize,
        shots: &[Shot],
        now: Tick,
    ) -> Result<usize> {
        let source = &self.all[index];
        let name = format!("{} {}", source.name, copy + 1);
        let (Some(mut recipe), Some(player), None) = (source.shown.clone(), source.player(), self.find(&name)) else {
            let index = self.find(&name).unwrap_or(index);
            self.all[index].go_on(scene, shots, &[], now);
            return Ok(index);
        };
        let (position, seconds) = (source.places[copy].position, player.moment(&scene.stage, copy, now).0);
        let (Simulation::Cloth(cloth), [first, others @ ..]) = (&mut recipe.simulation, shots) else {
            return Ok(index);
        };
        if !cloth.looped {
            self.all[index].go_on(scene, shots, &[], now);
            return Ok(index);
        }
        *cloth = cloth.shot_in_loop(seconds, first.point - position, first.direction);
        cloth.seconds = TORN_SECONDS;
        self.torn.push(Torn { source: source.name.clone(), copy, stand_in: name.clone() });
        let index = self.add_stand_in(PropSpec::stand_in(name, recipe, position)?);
        self.all[index].record(now);
        if !others.is_empty() {
            self.all[index].go_on(scene, others, &[], now);
        }
        Ok(index)
    }

    /// Whether that place of the prop called `name` has given way to a torn one.
    pub(super) fn is_torn(&self, name: &str, copy: usize) -> bool {
        let is_shown = |torn: &Torn| self.find(&torn.stand_in).is_some_and(|index| self.all[index].player().is_some());
        self.torn.iter().any(|torn| torn.source == name && torn.copy == copy && is_shown(torn))
    }

    /// Hides each place whose stand-in is on show.
    pub(super) fn hide_torn(&self, scene: &mut Scene) {
        let shown = self.torn.iter().filter(|torn| self.is_torn(&torn.source, torn.copy));
        shown.for_each(|torn| self.set_hidden(scene, torn, true));
    }

    /// Makes whole the cloth called `source`, or all of it.
    pub(super) fn mend(&mut self, scene: &mut Scene, source: Option<&str>) {
        let mended: Vec<Torn> =
            self.torn.extract_if(.., |torn| source.is_none_or(|source| torn.source == source)).collect();
        for torn in mended {
            self.set_hidden(scene, &torn, false);
            self.remove(scene, &torn.stand_in);
        }
    }

    fn set_hidden(&self, scene: &mut Scene, torn: &Torn, is_hidden: bool) {
        if let Some(player) = self.find(&torn.source).and_then(|index| self.all[index].player()) {
            player.set_hidden(scene, torn.copy, is_hidden);
        }
    }
}
