//! Refuses, by name, the extensions whose loss would give a wrong pose.

use serde_json::Value;

use super::{items, items_mut};
use crate::error::{Result, ensure};

/// Extensions that a file may require. Those about materials and lights do not change a pose.
const UNDERSTOOD: [&str; 8] = [
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_materials_",
    "KHR_lights_",
    "VRM",
];
/// A file may call these optional, but they change what is drawn.
const RESHAPING: [&str; 2] = ["EXT_mesh_gpu_instancing", "KHR_node_visibility"];
const POINTER: &str = "KHR_animation_pointer";

/// Also drops the animation channels that drive no node, and returns a warning if it did.
pub fn vet(json: &mut Value) -> Result<Vec<String>> {
    ensure!(json["asset"]["version"].as_str().is_some_and(|version| version.starts_with("2.")), "not a glTF 2.0 file");
    let names = |key: &str| items(&json[key]).iter().filter_map(Value::as_str);
    // One that only gives a texture's picture is missed when that is read, if it ever is.
    let is_for_pictures =
        |name: &str| items(&json["textures"]).iter().any(|texture| !texture["extensions"][name].is_null());
    let is_understood = |name: &str| UNDERSTOOD.iter().any(|known| name.starts_with(known));
    let unknown = names("extensionsRequired").filter(|name| !is_understood(name) && !is_for_pictures(name));
    let refused = unknown.chain(names("extensionsUsed").filter(|name| RESHAPING.contains(name))).next();
    ensure!(
        refused.is_none(),
        "it needs the extension {}, which Ovation does not read; export it without",
        refused.unwrap_or_default()
    );

    let mut warnings = Vec::new();
    for channels in
        items_mut(json, "animations").iter_mut().filter_map(|animation| animation.get_mut("channels")?.as_array_mut())
    {
        for channel in channels.extract_if(.., |channel| channel["target"]["node"].is_null()) {
            let pointer = channel["target"]["extensions"][POINTER]["pointer"].as_str().unwrap_or_default();
            ensure!(
                !pointer.starts_with("/nodes/") && !pointer.starts_with("/meshes/"),
                "it animates {pointer:?} through {POINTER}, which Ovation does not read; export it without"
            );
            warnings = vec!["animation of anything but nodes is left out".to_owned()];
        }
    }
    Ok(warnings)
}
