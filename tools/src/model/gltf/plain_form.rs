//! Rewrites what a file says through an extension, or leaves unsaid, as the plain glTF that the parser knows.

use serde_json::{Value, json};

use super::items_mut;

/// The image of a texture that has one only in a form that is not read.
pub const NO_IMAGE: u32 = u32::MAX;

pub fn rewrite(json: &mut Value) {
    for scene in objects(json, "scenes").filter(|scene| scene["nodes"].is_null()) {
        scene["nodes"] = json!([]);
    }
    for texture in objects(json, "textures").filter(|texture| texture["source"].is_null()) {
        texture["source"] =
            texture["extensions"]["EXT_texture_webp"]["source"].as_u64().unwrap_or(NO_IMAGE.into()).into();
    }
    for material in objects(json, "materials") {
        let Some(glossy) =
            material.pointer("/extensions/KHR_materials_pbrSpecularGlossiness").and_then(Value::as_object)
        else {
            continue;
        };
        let keys = [("baseColorFactor", "diffuseFactor"), ("baseColorTexture", "diffuseTexture")].into_iter();
        let roughness = glossy.get("glossinessFactor").and_then(Value::as_f64).map_or(0.0, |gloss| 1.0 - gloss);
        let is_plain = !glossy.contains_key("specularGlossinessTexture");
        let color = keys.filter_map(|(plain, own)| Some((plain.to_owned(), glossy.get(own)?.clone()))).collect();
        material["pbrMetallicRoughness"] = Value::Object(color);
        material["pbrMetallicRoughness"]["metallicFactor"] = json!(0);
        material["pbrMetallicRoughness"]["roughnessFactor"] = json!(if is_plain { roughness } else { 1.0 });
    }
}

fn objects<'a>(json: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> {
    items_mut(json, key).iter_mut().filter(|item| item.is_object())
}
