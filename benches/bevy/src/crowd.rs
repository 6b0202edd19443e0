//! The people: bevy_open_vat's, from an OpenVAT export, or Bevy's own skinned ones, from a rigged glTF.

use std::{error::Error, thread::sleep, time::Duration};

use bevy::{
    asset::UntypedAssetId,
    camera::visibility::{NoCpuCulling, VisibilityRange},
    mesh::Indices,
    prelude::*,
    world_serialization::WorldInstanceReady,
};
use bevy_open_vat::prelude::*;

use crate::{Culling, Job};

pub fn spawn(app: &mut App, job: &Job) -> Result<(), Box<dyn Error>> {
    if job.is_skinned { spawn_skinned(app, job) } else { spawn_vats(app, job) }
}

/// The cheapest that `StandardMaterial` is while it is lit, and bevy_open_vat takes no other.
pub fn matte(base_color: Color) -> StandardMaterial {
    StandardMaterial { base_color, perceptual_roughness: 1.0, reflectance: 0.0, fog_enabled: false, ..default() }
}

fn spawn_vats(app: &mut App, job: &Job) -> Result<(), Box<dyn Error>> {
    let server = app.world().resource::<AssetServer>().clone();
    let mesh: Handle<Mesh> = server.load("person.glb#Mesh0/Primitive0");
    let animator = VatAnimator {
        remap_info: server.load("person-remap_info.json"),
        vat_texture: server.load("person_vat.exr"),
        current_clip: server.load(format!("person-remap_info.json#{}", job.clip)),
        ..default()
    };
    wait_for(app, &[mesh.id().untyped(), animator.vat_texture.id().untyped(), animator.current_clip.id().untyped()])?;
    // bevy_open_vat's vertex shader leaves the colour unset, so a mesh that has colours comes out black.
    let mut meshes = app.world_mut().resource_mut::<Assets<Mesh>>();
    let mut whole = meshes.get(&mesh).ok_or("the mesh did not load")?.clone();
    whole.remove_attribute(Mesh::ATTRIBUTE_COLOR);
    let ends = job.levels.iter().skip(1).map(|(_, start)| *start).chain([f32::MAX]);
    let mut levels: Vec<(Handle<Mesh>, Option<VisibilityRange>)> = Vec::new();
    for ((triangles, start), end) in job.levels.iter().zip(ends) {
        let level = whole.clone().with_inserted_indices(Indices::U32(triangles.clone()));
        levels.push((meshes.add(level), Some(VisibilityRange::abrupt(*start, end))));
    }
    if levels.is_empty() {
        levels.push((meshes.add(whole), None));
    }
    let material = app.world_mut().resource_mut::<Assets<StandardMaterial>>().add(matte(Color::WHITE));
    for ((mesh, range), &[x, z, phase]) in
        levels.iter().flat_map(|level| job.people.iter().map(move |one| (level, one)))
    {
        let animator = VatAnimator { offset: phase, ..animator.clone() };
        let parts = (Mesh3d(mesh.clone()), MeshMaterial3d(material.clone()), Transform::from_xyz(x, 0.0, z), animator);
        let mut person = app.world_mut().spawn(parts);
        if let Some(range) = range {
            person.insert(range.clone());
        }
        if job.culling != Culling::CpuAndGpu {
            person.insert(NoCpuCulling);
        }
    }
    Ok(())
}

fn spawn_skinned(app: &mut App, job: &Job) -> Result<(), Box<dyn Error>> {
    let server = app.world().resource::<AssetServer>().clone();
    let scene = server.load(GltfAssetLabel::Scene(0).from_asset("skinned.glb"));
    let clip: Handle<AnimationClip> = server.load(GltfAssetLabel::Animation(0).from_asset("skinned.glb"));
    wait_for(app, &[Handle::id(&scene).untyped(), clip.id().untyped()])?;
    let (graph, node) = AnimationGraph::from_clip(clip);
    let graph = app.world_mut().resource_mut::<Assets<AnimationGraph>>().add(graph);
    for &[x, z, phase] in &job.people {
        let (graph, seconds) = (graph.clone(), phase * job.clip_seconds);
        let play = move |ready: On<WorldInstanceReady>,
                         children: Query<&Children>,
                         mut players: Query<&mut AnimationPlayer>,
                         mut commands: Commands| {
            for part in children.iter_descendants(ready.entity) {
                if let Ok(mut player) = players.get_mut(part) {
                    player.play(node).repeat().seek_to(seconds);
                    commands.entity(part).insert(AnimationGraphHandle(graph.clone()));
                }
            }
        };
        app.world_mut().spawn((WorldAssetRoot(scene.clone()), Transform::from_xyz(x, 0.0, z))).observe(play);
    }
    Ok(())
}

fn wait_for(app: &mut App, assets: &[UntypedAssetId]) -> Result<(), Box<dyn Error>> {
    for _ in 0..2000 {
        app.update();
        if assets.iter().all(|&asset| app.world().resource::<AssetServer>().is_loaded_with_dependencies(asset)) {
            return Ok(());
        }
        sleep(Duration::from_millis(10));
    }
    Err("the character did not load".into())
}
