//! A material as FBX objects. FBX has only Phong's, so metallic and roughness go where Blender reads and writes them.

use std::io::Cursor;

use glam::Vec3;
use image::{ImageFormat, Rgba, RgbaImage};
use ovation_engine::{Material, Texture};

use super::binary::{Record, link, number, property, word};
use crate::error::{Result, unsuitable};

const MATERIAL: i64 = 2000;

/// The objects, and the connections that put them on `model`.
pub fn records(material: &Material, model: i64) -> Result<[Vec<Record>; 2]> {
    let (mut objects, mut links) = (vec![phong(material)], vec![link(MATERIAL, model)]);
    for (id, (slot, picture)) in (MATERIAL + 1..).step_by(2).zip(pictures(material)) {
        let (mut png, name) = (Cursor::new(Vec::new()), format!("{slot}.png"));
        picture.write_to(&mut png, ImageFormat::Png).map_err(|error| unsuitable!("{name}: {error}"))?;
        let object = |kind: &'static str, id: i64, class: &str| {
            let record = Record::new(kind).id(id).text(&format!("{slot}\0\x01{kind}")).text(class);
            record.with([Record::new("Properties70"), word("FileName", &name), word("RelativeFilename", &name)])
        };
        let content = Record::new("Content").bytes(png.get_ref());
        objects.extend([object("Texture", id, ""), object("Video", id + 1, "Clip").with([content])]);
        links.extend([Record::new("C").text("OP").id(id).id(MATERIAL).text(slot), link(id + 1, id)]);
    }
    Ok([objects, links])
}

/// White, since its colour is in the vertices.
fn phong(material: &Material) -> Record {
    let amount = |name: &str, value: f32| property(name, "Number", "").double(value.into());
    let color = |name: &str, value: Vec3| {
        value.as_dvec3().to_array().into_iter().fold(property(name, "Color", ""), Record::double)
    };
    let (metallic, roughness) =
        material.metallic_roughness.as_ref().map_or((0.0, 1.0), |own| (own.metallic, own.roughness));
    let emitted = material.emission.as_ref().map_or(Vec3::ZERO, |own| own.color);
    let (brightness, opacity) =
        (emitted.max_element().max(1.0), if material.is_blended { material.color.w } else { 1.0 });
    let shininess = (10.0 * (1.0 - roughness)).powi(2);
    let properties = [
        color("DiffuseColor", Vec3::ONE),
        color("EmissiveColor", emitted / brightness),
        amount("EmissiveFactor", brightness),
        amount("Opacity", opacity),
        amount("TransparencyFactor", 1.0 - opacity),
        amount("ReflectionFactor", metallic),
        amount("Shininess", shininess),
        amount("ShininessExponent", shininess),
    ];
    let record = Record::new("Material").id(MATERIAL).text(&format!("{}\0\x01Material", material.name)).text("");
    record.with([number("Version", 102), word("ShadingModel", "Phong"), Record::new("Properties70").with(properties)])
}

/// Each with the property that it drives. A picture replaces a number, so that is multiplied in.
fn pictures(material: &Material) -> Vec<(&'static str, RgbaImage)> {
    let whole = |texture: &Texture| RgbaImage::clone(&texture.image);
    let recolored = |texture: &Texture, pixel: &dyn Fn([u8; 4]) -> [u8; 4]| {
        RgbaImage::from_fn(texture.image.width(), texture.image.height(), |x, y| Rgba(pixel(texture.image[(x, y)].0)))
    };
    let scaled = |level: u8, factor: f32| (f32::from(level) * factor).round() as u8;
    let grey = |texture: &Texture, channel: usize, factor: f32| {
        recolored(texture, &|pixel| {
            [0, 1, 2, 3].map(|nth| if nth < 3 { scaled(pixel[channel], factor) } else { u8::MAX })
        })
    };
    let reflection = material.metallic_roughness.as_ref().and_then(|own| Some((own, own.texture.as_ref()?)));
    let alpha = material.texture.as_ref().filter(|_| material.is_blended || material.alpha_cutoff.is_some());
    let faded = |[red, green, blue, alpha]: [u8; 4]| [red, green, blue, scaled(alpha, material.color.w)];
    let all = [
        ("DiffuseColor", material.texture.as_ref().map(whole)),
        ("TransparencyFactor", alpha.map(|texture| recolored(texture, &faded))),
        ("NormalMap", material.normal_map.as_ref().map(|map| whole(&map.texture))),
        ("EmissiveColor", material.emission.as_ref().and_then(|own| own.texture.as_ref()).map(whole)),
        ("ShininessExponent", reflection.map(|(own, texture)| grey(texture, 1, own.roughness))),
        ("ReflectionFactor", reflection.map(|(own, texture)| grey(texture, 2, own.metallic))),
    ];
    all.into_iter().filter_map(|(slot, picture)| Some((slot, picture?))).collect()
}
