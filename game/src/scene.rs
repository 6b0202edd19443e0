//! What every system works on.

use ovation_engine::{AssetId, Stage};

/// The entities, and the stage that draws them.
#[derive(Default)]
pub struct Scene {
    pub world: hecs::World,
    pub stage: Stage,
}

impl Scene {
    /// Takes every instance and asset off the stage.
    pub fn clear(&mut self) {
        for entity in self.world.iter().map(|entity| entity.entity()).collect::<Vec<hecs::Entity>>() {
            _ = self.stage.despawn(&mut self.world, entity);
        }
        for asset in self.stage.assets().map(|(asset, _)| asset).collect::<Vec<AssetId>>() {
            self.stage.remove_asset(asset);
        }
    }
}
