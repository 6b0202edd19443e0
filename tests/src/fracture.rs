//! Breaking meshes into pieces.

use std::collections::HashMap;

use glam::{Vec2, Vec3, Vec4};
use ovation_engine::{Material, Mesh};
use ovation_tools::*;

use crate::program::assert_mentions;

fn shape(shape: Shape) -> Mesh {
    shape.mesh(shape.natural_size(), Material::plain("outside", Vec4::ONE))
}

fn sketch() -> Sketch {
    Sketch::new(vec![Material::plain("outside", Vec4::ONE)])
}

pub fn break_up(mesh: &Mesh, pattern: Pattern, pieces: u32) -> Fracture {
    let mut options = FractureOptions::default();
    (options.pattern, options.pieces) = (pattern, pieces);
    let broken = fracture(mesh, &options).unwrap();
    assert_eq!(broken.pieces.len(), pieces as usize);
    broken
}

fn corners(mesh: &Mesh, triangle: &[u32; 3]) -> [Vec3; 3] {
    triangle.map(|corner| mesh.vertices[corner as usize].position)
}

fn cone_volume([a, b, c]: [Vec3; 3]) -> f64 {
    a.as_dvec3().dot(b.as_dvec3().cross(c.as_dvec3())) / 6.0
}

fn volume(mesh: &Mesh) -> f64 {
    mesh.triangles.iter().map(|triangle| cone_volume(corners(mesh, triangle))).sum()
}

/// Checks that within each piece every edge has its opposite and the volume is positive. Returns their sum.
pub fn assert_closed_pieces(broken: &Fracture) -> f64 {
    let (mut balance, mut volumes) = (HashMap::new(), vec![0.0; broken.pieces.len()]);
    for triangle in &broken.mesh.triangles {
        let (piece, points) = (broken.vertex_pieces[triangle[0] as usize], corners(&broken.mesh, triangle));
        volumes[piece as usize] += cone_volume(points);
        let [a, b, c] = points.map(|point| point.to_array().map(f32::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((piece, from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    assert!(balance.values().all(|&surplus| surplus == 0), "a piece is open");
    assert!(volumes.iter().all(|&volume| volume > 0.0), "a piece is inside out");
    volumes.iter().sum()
}

#[test]
fn closed_meshes_keep_their_volume_in_every_pattern_and_count() {
    let hollow = {
        let mut mesh =
            sketch().cuboid(Vec3::splat(-1.0), Vec3::ONE).cuboid(Vec3::splat(-0.7), Vec3::splat(0.7)).mesh.clone();
        mesh.triangles[12..].iter_mut().for_each(|triangle| triangle.reverse());
        mesh
    };
    let apart = sketch()
        .cuboid(Vec3::ZERO, Vec3::ONE)
        .cuboid(Vec3::X * 2.0, Vec3::splat(3.0))
        .cuboid(Vec3::X * 5.0, Vec3::splat(5.5))
        .mesh
        .clone();
    let pane = Shape::Box.mesh(Vec3::new(3.0, 2.0, 0.004), Material::plain("", Vec4::ONE));
    for mesh in
        [shape(Shape::Box), shape(Shape::Torus), shape(Shape::Cylinder), shape(Shape::Statue), hollow, apart, pane]
    {
        for (&(pattern, _), pieces) in
            Pattern::ALL.iter().flat_map(|pattern| [2, 3, 90].map(|pieces| (pattern, pieces)))
        {
            let broken = break_up(&mesh, pattern, pieces);
            assert!((assert_closed_pieces(&broken) / volume(&mesh) - 1.0).abs() < 1e-4, "{pattern:?} {pieces}");
            assert_eq!(broken.warnings, [""; 0]);
        }
    }
}

#[test]
fn thousands_of_pieces_are_still_closed() {
    let torus = shape(Shape::Torus);
    for &(pattern, _) in Pattern::ALL {
        assert!((assert_closed_pieces(&break_up(&torus, pattern, 4096)) / volume(&torus) - 1.0).abs() < 1e-4);
    }
}

#[test]
fn the_outside_keeps_its_look_and_only_cuts_get_the_inside() {
    let mut sphere = shape(Shape::Sphere);
    sphere.vertices.iter_mut().for_each(|vertex| vertex.uv = vertex.position.truncate() * 0.3);
    let area = |mesh: &Mesh| {
        let outside = mesh
            .triangles
            .iter()
            .filter(|triangle| mesh.material_of(triangle) == 0)
            .map(|triangle| corners(mesh, triangle));
        outside.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum::<f32>()
    };
    let broken = break_up(&sphere, Pattern::Stone, 60).mesh;
    assert!((area(&broken) / area(&sphere) - 1.0).abs() < 1e-3);
    assert_eq!(broken.materials.iter().map(|material| &material.name[..]).collect::<Vec<_>>(), ["outside", "inside"]);
    for vertex in broken.vertices.iter().filter(|vertex| vertex.material == 0) {
        assert!(vertex.uv.distance(vertex.position.truncate() * 0.3) < 1e-4);
        assert!(vertex.normal.distance((vertex.position - Vec3::Y).normalize()) < 0.06);
    }
}

#[test]
fn pieces_are_finer_near_the_impact() {
    let wall = Shape::Box.mesh(Vec3::new(8.0, 4.0, 0.4), Material::plain("", Vec4::ONE));
    for &(pattern, _) in Pattern::ALL {
        let mut options = FractureOptions::default();
        (options.pattern, options.pieces, options.impact) = (pattern, 300, Some(Vec3::new(-2.5, 1.5, 0.2)));
        let broken = fracture(&wall, &options).unwrap();
        let count_near =
            |point: Vec2| broken.pieces.iter().filter(|piece| piece.center.truncate().distance(point) < 1.2).count();
        assert!(count_near(Vec2::new(-2.5, 1.5)) > 2 * count_near(Vec2::new(2.5, 1.5)), "{pattern:?}");
    }
}

#[test]
fn broken_meshes_are_repaired_with_a_warning_that_says_how() {
    let damaged = |damage: fn(&mut Sketch)| {
        let mut cube = sketch();
        damage(cube.cuboid(Vec3::ZERO, Vec3::ONE));
        cube.mesh
    };
    let cases = [
        (damaged(|cube| cube.mesh.triangles.truncate(10)), "holes capped: 1", 1.0),
        (damaged(|cube| cube.mesh.triangles[3].reverse()), "turned over: 1", 1.0),
        (
            damaged(|cube| cube.mesh.triangles.iter_mut().for_each(|triangle| triangle.reverse())),
            "turned over: 12",
            1.0,
        ),
        (damaged(|cube| cube.mesh.triangles.truncate(2)), "thickness: 1", 0.021),
        (damaged(|cube| _ = cube.quad(Vec3::ZERO, Vec3::NEG_X, Vec3::Y, Vec2::ONE)), "not manifold", 1.0005),
    ];
    for (mesh, warning, expected) in cases {
        let broken = break_up(&mesh, Pattern::Stone, 20);
        assert_mentions(&broken.warnings.join("\n"), &[warning]);
        let volume = assert_closed_pieces(&broken);
        assert!((volume - expected).abs() < if expected < 1.0 { 2e-3 } else { 1e-4 }, "{warning}: {volume}");
    }
    let line = damaged(|cube| cube.mesh.vertices.iter_mut().for_each(|vertex| vertex.position *= Vec3::X));
    assert_mentions(&fracture(&line, &FractureOptions::default()).unwrap_err().to_string(), &["no area"]);
}
