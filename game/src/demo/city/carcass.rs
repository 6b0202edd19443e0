//! A building as it is built: hollow, of walls, glass, floors, columns and a roof. From outside it looks as its block draws it.
//!
//! Nearly all of it is boxes that lie flush against each other, which is what the fracture bonds together.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use ovation_engine::{Bounds, Material, Mesh, Vertex};
use ovation_tools::Sketch;

use super::{
    building::{Building, CORNICE, Roof, STOREY_HEIGHT, Wall},
    layout::{KERB_HEIGHT, on_ground},
    lod_mesh_builder::moved,
    shop_picture::{FLAT, shop_picture},
    shopfront,
    textures::{FACADES, PLAIN, WINDOWS, rgb},
};

/// Thicknesses, in metres.
const WALL: f32 = 0.32;
const PANE: f32 = 0.05;
const FLOOR: f32 = 0.2;
const COLUMN: f32 = 0.5;
const SLOPE: f32 = 0.25;
/// About how far apart columns stand.
const SPAN: f32 = 4.6;
const GLASS: u32 = 0xa8dcf0;
const PLASTER: u32 = 0xe0d8c8;
const CONCRETE: u32 = 0xb4b0a8;
const BOARDS: u32 = 0xa88c68;
/// Each painted material is followed by its twin for glass.
const FACADE: u32 = 1;

struct Carcass<'a> {
    building: &'a Building,
    sketch: Sketch,
    /// For each wall, the material of its shops.
    shop_materials: Vec<u32>,
}

/// In the space of `block`, which is the mesh that draws it. Its foundation goes down to the level of the road.
pub fn carcass(building: &Building, block: &Mesh) -> Mesh {
    let with_glass = |painted: Material| {
        let mut glass = painted.clone();
        glass.name.push_str(" glass");
        [painted, glass]
    };
    let mut materials = vec![block.materials[PLAIN as usize].clone()];
    materials.extend(with_glass(block.materials[FACADES[building.style] as usize].clone()));
    let shop_materials = building.walls.iter().map(|wall| {
        let material = materials.len() as u32;
        if wall.neighbour.is_none() {
            materials.extend(with_glass(Material::plain("shops", Vec4::ONE).textured(shop_picture(block, wall))));
        }
        material
    });
    let shop_materials = shop_materials.collect();
    materials.push(Material::plain("clear glass", rgb(GLASS)).reflective(0.0, 0.08).blended(0.3));
    let mut carcass = Carcass { building, sketch: Sketch::new(materials), shop_materials };
    (0..=building.storeys).for_each(|storey| carcass.add_storey(storey));
    carcass.add_roof();
    carcass.add_fittings(block);
    carcass.sketch.mesh
}

impl Carcass<'_> {
    fn add_storey(&mut self, storey: u32) {
        let Building { min, max, height, storeys, style, ref walls, ref roof, .. } = *self.building;
        let level = |storey: u32| shopfront::HEIGHT + STOREY_HEIGHT * (storey as f32 - 1.0);
        let floor = if storey == 0 { -KERB_HEIGHT } else { level(storey) };
        let is_top = storey == storeys;
        let top = if is_top { height - roof.depth / 3.0 } else { level(storey + 1) };
        for (side, wall) in walls.iter().enumerate() {
            let (openings, heights): (Vec<[f32; 2]>, [f32; 2]) = if storey == 0 && wall.neighbour.is_none() {
                (shopfront::shops(wall.width).map(|(left, width)| [left, left + width]).collect(), shopfront::GLAZING)
            } else if floor > wall.foot() - 0.1 {
                let ([low, high], bay) = (WINDOWS[style], wall.width / wall.bays());
                let window = |nth: u8| [low.x, high.x].map(|x| (f32::from(nth) + x) * bay);
                ((0..wall.bays() as u8).map(window).collect(), [low.y, high.y].map(|y| floor + y * STOREY_HEIGHT))
            } else {
                (Vec::new(), [top; 2])
            };
            self.add_wall(side, [floor, top], &openings, heights);
        }
        let ceiling = if is_top { height + roof.depth + if roof.rise > 0.0 { 0.0 } else { 0.1 } } else { top };
        let (inner, color) = ([min + WALL, max - WALL], if is_top { roof.colors[1] } else { BOARDS });
        let slab = self.add_box(upright(inner, ceiling - FLOOR, ceiling), CONCRETE);
        slab.iter_mut().filter(|vertex| vertex.normal.y > 0.5).for_each(|vertex| vertex.color = rgb(color).into());
        let spans = ((max - min) / SPAN).round().max(Vec2::splat(2.0));
        for column in (1..spans.x as u8).flat_map(|x| (1..spans.y as u8).map(move |z| Vec2::new(x.into(), z.into()))) {
            let middle = min + (max - min) * column / spans;
            self.add_box(upright([middle - COLUMN / 2.0, middle + COLUMN / 2.0], floor, ceiling - FLOOR), CONCRETE);
        }
    }

    /// One storey of a wall. Each wall stops short of the next, whose end fills the corner.
    fn add_wall(&mut self, side: usize, [floor, top]: [f32; 2], openings: &[[f32; 2]], [sill, head]: [f32; 2]) {
        let end = self.building.walls[side].width - WALL;
        self.add_to_wall(side, [0.0, floor], [end, sill], false);
        if openings.is_empty() {
            return;
        }
        self.add_to_wall(side, [0.0, head], [end, top], false);
        let mut pier = 0.0;
        for [left, right] in openings.iter().map(|edges| edges.map(|edge| edge.clamp(1.25 * WALL, end - 0.12))) {
            self.add_to_wall(side, [pier, sill], [left, head], false);
            self.add_to_wall(side, [left, sill], [right, head], true);
            pier = right;
        }
        self.add_to_wall(side, [pier, sill], [end, head], false);
    }

    fn add_to_wall(&mut self, side: usize, low: [f32; 2], high: [f32; 2], is_glass: bool) {
        let depth = if is_glass { PANE } else { WALL };
        let own = Bounds { min: Vec2::from(low).extend(-depth), max: Vec2::from(high).extend(0.0) };
        self.add_painted(moved(own, self.building.walls[side].place), is_glass.then_some(side));
    }

    /// A box whose faces in the outside of the building are painted as that is. A pane is in a `glazed` wall, and is
    /// clear from every other side, so that its shards glint although it looks the same from the street.
    fn add_painted(&mut self, bounds: Bounds, glazed: Option<usize>) {
        let first = self.sketch.mesh.vertices.len();
        self.add_box(bounds, PLASTER);
        let clear = self.sketch.mesh.materials.len() as u32 - 1;
        for face in self.sketch.mesh.vertices[first..].chunks_mut(4) {
            let is_outside = |wall: &Wall| {
                let outwards = wall.place.transform_vector3(Vec3::Z);
                face[0].normal.dot(outwards) > 0.9
                    && (face[0].position - Vec3::from(wall.place.translation)).dot(outwards) > -0.01
            };
            if glazed.is_some_and(|side| !is_outside(&self.building.walls[side])) {
                face.iter_mut().for_each(|vertex| (vertex.material, vertex.color) = (clear, [1.0; 4]));
                continue;
            }
            let Some(side) = glazed.or_else(|| self.building.walls.iter().position(is_outside)) else { continue };
            let (wall, height) = (&self.building.walls[side], bounds.center().y);
            let (material, color, origin, tile) = if height > wall.foot() {
                (FACADE, rgb(self.building.color), wall.foot(), Vec2::new(wall.width / wall.bays(), STOREY_HEIGHT))
            } else if wall.neighbour.is_none() {
                (self.shop_materials[side], Vec4::ONE, 0.0, Vec2::new(wall.width, shopfront::HEIGHT))
            } else {
                (PLAIN, rgb(self.building.color) * Vec3::splat(0.7).extend(1.0), 0.0, Vec2::ONE)
            };
            for vertex in face {
                let across = wall.place.inverse().transform_point3(vertex.position).x;
                vertex.uv = Vec2::new(across, origin - vertex.position.y) / tile;
                (vertex.material, vertex.color) = (material + u32::from(glazed.is_some()), color.into());
            }
        }
    }

    fn add_box(&mut self, Bounds { min, max }: Bounds, color: u32) -> &mut [Vertex] {
        // Rounded, so that boxes which were placed from different walls meet exactly.
        let [min, max] = [min, max].map(|corner| (corner * 4096.0).round() / 4096.0);
        let first = self.sketch.mesh.vertices.len();
        self.sketch.paint(PLAIN, rgb(color)).cuboid(min, max);
        &mut self.sketch.mesh.vertices[first..]
    }

    fn add_roof(&mut self) {
        let Building { min, max, height, ref walls, ref roof, .. } = *self.building;
        let Roof { overhang, depth, top, rise, colors, .. } = *roof;
        // Where a neighbour is as tall, the eaves would be inside it.
        let out = |side: usize| {
            if walls[side % 4].neighbour.is_some_and(|other| other > height - 0.1) { 0.0 } else { overhang }
        };
        let mut eaves = Vec::new();
        for (side, wall) in walls.iter().enumerate() {
            let own = Bounds {
                min: Vec3::new(-out(side + 3), height - depth / 3.0, -WALL),
                max: Vec3::new(wall.width - WALL, height + depth, out(side)),
            };
            eaves.push(moved(own, wall.place));
            self.add_box(moved(own, wall.place), CORNICE);
        }
        if rise > 0.0 {
            let (eaves, middle) = (eaves.into_iter().reduce(Bounds::union).unwrap_or_default(), min.midpoint(max));
            let (base, top) = ([eaves.min.xz() + 0.1, eaves.max.xz() - 0.1], [middle - top, middle + top]);
            let inner = [0, 1].map(|corner| base[corner].lerp(top[corner], SLOPE / rise));
            let foot = ((height + depth) * 4096.0).round() / 4096.0;
            let rings = [ring(top, foot + rise), ring(base, foot), ring(inner, foot), ring(top, foot + rise - SLOPE)];
            for ([upper, lower], color) in rings.array_windows().zip([colors[0], BOARDS, BOARDS]) {
                for (side, next) in (0..4).map(|side| (side, (side + 1) % 4)) {
                    self.sketch.paint(PLAIN, rgb(color)).face(&[lower[side], lower[next], upper[next], upper[side]]);
                }
            }
            self.sketch.paint(PLAIN, rgb(colors[1])).face(&rings[0]);
            self.sketch.paint(PLAIN, rgb(BOARDS)).face(&[3, 2, 1, 0].map(|corner| rings[3][corner]));
        }
    }

    /// Shop signs, awnings, and what stands on the roof.
    fn add_fittings(&mut self, block: &Mesh) {
        let Building { height, ref walls, ref roof, .. } = *self.building;
        for wall in walls.iter().filter(|wall| wall.neighbour.is_none()) {
            for (left, width) in shopfront::shops(wall.width) {
                let [min, max] = shopfront::fascia(width).map(|corner| Vec3::from(corner) + Vec3::X * left);
                self.add_painted(moved(Bounds { min, max }, wall.place), None);
            }
        }
        let deck = height + roof.depth + if roof.rise > 0.0 { 0.0 } else { 0.1 };
        let mesh = &mut self.sketch.mesh;
        for triangle in &block.triangles {
            let corners = triangle.map(|corner| block.vertices[corner as usize]);
            let is_awning = |wall: &Wall| {
                wall.shops.contains(&triangle[0])
                    && corners.iter().any(|corner| wall.place.inverse().transform_point3(corner.position).z > FLAT)
            };
            let lowest = match () {
                () if roof.fittings.contains(&triangle[0]) => deck,
                () if walls.iter().any(is_awning) => 0.0,
                () => continue,
            };
            mesh.triangles.push([0, 1, 2].map(|corner| mesh.vertices.len() as u32 + corner));
            let raised =
                |corner: Vertex| Vertex { position: corner.position.with_y(corner.position.y.max(lowest)), ..corner };
            mesh.vertices.extend(corners.map(raised));
        }
    }
}

fn upright([min, max]: [Vec2; 2], low: f32, high: f32) -> Bounds {
    Bounds { min: on_ground(min).with_y(low), max: on_ground(max).with_y(high) }
}

/// A level rectangle's corners, anticlockwise from above.
fn ring([min, max]: [Vec2; 2], height: f32) -> [Vec3; 4] {
    [min.with_y(max.y), max, max.with_y(min.y), min].map(|corner| on_ground(corner).with_y(height))
}
