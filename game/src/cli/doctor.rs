//! `ovation doctor`: the findings, with all that a bug report needs to say of the machine.

use std::{env::consts, fs, path::Path};

use anyhow::{Context, Result, ensure};
use ovation_engine::{FORMAT_VERSION, Gpu, ShaderFiles};
use serde_json::{Map, Value, json};

use super::args::DoctorArgs;
use crate::{
    doctor::{Finding, Outcome, Speed, examine_graphics, examine_sound},
    output::say,
};

pub fn run(args: &DoctorArgs) -> Result<()> {
    let shaders = args.shaders.as_deref().map_or_else(|| Ok(ShaderFiles::default()), edited_shaders)?;
    let gpu = Gpu::headless();
    let mut facts = describe(gpu.as_ref().ok());
    let (mut findings, mut printing) = (Vec::<Finding>::new(), Ok(()));
    let mut print = |label: &str, text: &str| {
        if !args.json && printing.is_ok() {
            printing = say(format_args!("{label:<13} {text}"));
        }
    };
    facts.iter().for_each(|(key, value)| print(key, &in_words(value)));
    let mut report = |finding: Finding| {
        let outcome = match finding.outcome {
            Outcome::Ok => "ok",
            Outcome::Failed => "FAILED",
            Outcome::Skipped => "skipped",
        };
        print(&finding.name, &format!("{outcome}: {}", finding.detail));
        findings.push(finding);
    };
    let speed = gpu.map_err(Into::into).and_then(|gpu| examine_graphics(&gpu, &shaders, &mut report));
    let speed = speed.map_err(|error| report(Finding::of("graphics", Err(error)))).ok();
    report(examine_sound());
    if let Some(Speed { people, in_view, frame_ms, .. }) = speed {
        print(
            "benchmark",
            &format!("{frame_ms:.1} ms a frame for {people} people, {in_view} of them in view, at 1280x720 on low"),
        );
    }
    printing?;

    let failures = findings.iter().filter(|finding| finding.outcome == Outcome::Failed).count();
    if args.json {
        facts.extend(
            [("checks", json!(findings)), ("benchmark", json!(speed)), ("ok", json!(failures == 0))]
                .map(|(key, value)| (key.to_owned(), value)),
        );
        say(format_args!("{:#}", Value::Object(facts)))?;
    }
    ensure!(failures == 0, "{failures} of {} checks failed", findings.len());
    Ok(())
}

fn describe(gpu: Option<&Gpu>) -> Map<String, Value> {
    let mut facts = vec![
        ("ovation", json!({ "version": env!("CARGO_PKG_VERSION"), "format": FORMAT_VERSION })),
        ("system", json!({ "os": consts::OS, "arch": consts::ARCH, "threads": rayon::current_num_threads() })),
    ];
    if let Some(Gpu { adapter, device, .. }) = gpu {
        let (info, limits, features) = (adapter.get_info(), device.limits(), device.features());
        facts.extend([
            ("adapter", json!({ "name": info.name, "kind": format!("{:?}", info.device_type), "backend": info.backend.to_str() })),
            ("driver", json!({ "name": info.driver, "version": info.driver_info })),
            ("limits", json!({ "texture_side": limits.max_texture_dimension_2d, "texture_layers": limits.max_texture_array_layers, "buffer_bytes": limits.max_buffer_size, "storage_bytes": limits.max_storage_buffer_binding_size })),
            ("features", json!({ "timestamps": features.contains(wgpu::Features::TIMESTAMP_QUERY), "bc_textures": features.contains(wgpu::Features::TEXTURE_COMPRESSION_BC) })),
        ]);
    }
    facts.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn in_words(facts: &Value) -> String {
    let pairs = facts.as_object().into_iter().flatten();
    let pairs =
        pairs.map(|(key, value)| format!("{key} {}", value.as_str().map_or_else(|| value.to_string(), str::to_owned)));
    pairs.collect::<Vec<String>>().join("; ")
}

fn edited_shaders(folder: &Path) -> Result<ShaderFiles> {
    let (mut shaders, paths): (ShaderFiles, Vec<&str>) =
        (ShaderFiles::default(), ShaderFiles::paths().filter(|path| folder.join(path).exists()).collect());
    ensure!(!paths.is_empty(), "{}: it has none of the engine's shader files, such as mesh/vat.wgsl", folder.display());
    for path in paths {
        let (file, name) = (folder.join(path), || folder.join(path).display().to_string());
        shaders.replace(path, fs::read_to_string(file).with_context(name)?).with_context(name)?;
    }
    Ok(shaders)
}
