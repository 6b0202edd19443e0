//! How things with bonds stand and fall.

use glam::{Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    samples::{record, white},
    studio::greatest,
};

const SEEDS: [u32; 4] = [0, 1, 2, 3];
const COLUMN: &str = "shape = 'cylinder'\nsize = [1.8, 24, 1.8]\npieces = 300\nseconds = 10";

/// Where each piece's middle is in each frame, at 30 frames a second.
pub struct Paths(pub Vec<Vec<Vec3>>);

impl Paths {
    pub fn of(shatter: &Shatter) -> Self {
        let recording = record(&Recipe::new(Simulation::Shatter(shatter.clone())));
        let Frames::Rigid { pivots, poses, .. } = &recording.frames else { panic!() };
        let frames = poses.chunks(pivots.len());
        let centers = |poses: &[PiecePose]| {
            poses.iter().zip(pivots).take(shatter.pieces as usize).map(|(pose, pivot)| pivot + pose.offset).collect()
        };
        Self(frames.map(centers).collect())
    }

    pub fn end(&self) -> &[Vec3] {
        self.0.last().unwrap()
    }

    pub fn pieces(&self, is_wanted: impl Fn(Vec3) -> bool) -> Vec<usize> {
        let pieces: Vec<usize> = (0..self.0[0].len()).filter(|&piece| is_wanted(self.0[0][piece])).collect();
        assert!(!pieces.is_empty());
        pieces
    }

    /// The most that any two of `pieces` have moved together or apart.
    fn distortion(&self, pieces: &[usize], frame: usize) -> f32 {
        let pairs = pieces.iter().flat_map(|&a| pieces.iter().map(move |&b| (a, b)));
        greatest(
            pairs.map(|(a, b)| {
                (self.0[frame][a].distance(self.0[frame][b]) - self.0[0][a].distance(self.0[0][b])).abs()
            }),
        )
    }

    fn mean_travel(&self, pieces: &[usize], frame: usize) -> Vec3 {
        pieces.iter().map(|&piece| self.0[frame][piece] - self.0[0][piece]).sum::<Vec3>() / pieces.len() as f32
    }

    pub fn fall(&self, pieces: &[usize]) -> f32 {
        -self.mean_travel(pieces, self.0.len() - 1).y
    }

    pub fn moved(&self) -> usize {
        self.end().iter().zip(&self.0[0]).filter(|(end, start)| end != start).count()
    }
}

pub fn bonded(keys: &str) -> Shatter {
    let Simulation::Shatter(mut shatter) =
        Recipe::parse(&format!("[shatter]\nanchored = true\n{keys}")).unwrap().simulation
    else {
        panic!()
    };
    shatter.strength = 1.0;
    shatter
}

pub fn of_boxes(boxes: &[[[f32; 3]; 2]], keys: &str) -> Shatter {
    let mut sketch = Sketch::new(vec![white()]);
    boxes.iter().for_each(|&[min, max]| _ = sketch.cuboid(min.into(), max.into()));
    let mut shatter = bonded(keys);
    shatter.mesh = Some(sketch.mesh.into());
    shatter
}

#[test]
fn a_column_that_loses_its_foot_comes_down_as_one_body_and_breaks_when_it_lands() {
    for seed in SEEDS {
        let paths = Paths::of(&bonded(&format!("{COLUMN}\nimpact = [0, 1, 0.9]\nseed = {seed}")));
        let top = paths.pieces(|center| center.y > 12.0);
        let dropped = (0..paths.0.len()).find(|&frame| paths.mean_travel(&top, frame).y < -1.0).expect("it falls");
        assert!(paths.distortion(&top, dropped) < 1e-3, "seed {seed}: {}", paths.distortion(&top, dropped));
        assert!(
            paths.fall(&top) > 14.0 && paths.distortion(&top, paths.0.len() - 1) > 0.5,
            "seed {seed}: {}",
            paths.fall(&top)
        );
    }
}

#[test]
fn a_column_that_is_notched_on_a_side_falls_that_way() {
    let notches = SEEDS.into_iter().flat_map(|seed| [(seed, 1.0), (seed, -1.0)]);
    let travels = notches.map(|(seed, side)| {
        let keys = format!("{COLUMN}\nimpact = [{}, 2, 0]\nforce = 0.35\nseed = {seed}", 0.9 * side);
        let paths = Paths::of(&bonded(&keys));
        paths.mean_travel(&paths.pieces(|center| center.y > 12.0), paths.0.len() - 1) * Vec3::new(side, 1.0, 1.0)
    });
    let travels: Vec<Vec3> = travels.collect();
    assert!(travels.iter().all(|travel| travel.y < -14.0 && travel.x > travel.z.abs().max(8.0)), "{travels:.1?}");
}

#[test]
fn the_built_in_tower_topples() {
    let Simulation::Shatter(mut tower) = Recipe::built_in("tower").unwrap().simulation else { panic!() };
    let travels = SEEDS.map(|seed| {
        tower.seed = seed;
        let paths = Paths::of(&tower);
        paths.mean_travel(&paths.pieces(|center| center.y > 5.0), paths.0.len() - 1)
    });
    assert!(travels.iter().all(|travel| travel.y < -4.0 && travel.with_y(0.0).length() > 2.5), "{travels:.1?}");
}

#[test]
fn a_light_hit_chips_a_hole_and_leaves_the_rest_exactly_where_it_was() {
    for seed in SEEDS {
        let impact = Vec3::new(0.0, 2.0, 0.25);
        let paths = Paths::of(&bonded(&format!(
            "size = [9, 4, 0.5]\npieces = 256\nforce = 0.15\nimpact = {impact}\nseed = {seed}"
        )));
        assert!(paths.fall(&paths.pieces(|center| center.distance(impact) < 0.45)) > 0.5, "seed {seed}");
        let rest = paths.pieces(|center| center.distance(impact) > 1.8);
        assert!(paths.0.iter().all(|frame| rest.iter().all(|&piece| frame[piece] == paths.0[0][piece])), "seed {seed}");
    }
}

#[test]
fn an_arch_stands_until_a_leg_goes() {
    let mut sketch = Sketch::new(vec![white()]);
    for x in [-5.0, 4.0] {
        sketch.cuboid(Vec3::new(x, 0.0, -0.5), Vec3::new(x + 1.0, 3.0, 0.5));
    }
    for stone in 0..11 {
        let corner = |joint: u8, radius: f32, z: f32| {
            let (sin, cos) = (f32::from(joint) * std::f32::consts::PI / 11.0).sin_cos();
            Vec3::new(radius * cos, 3.0 + radius * sin.max(0.0), z)
        };
        let [front, back] = [0.5, -0.5].map(|z| {
            [corner(stone, 4.0, z), corner(stone, 5.0, z), corner(stone + 1, 5.0, z), corner(stone + 1, 4.0, z)]
        });
        sketch.face(&front).face(&[back[3], back[2], back[1], back[0]]);
        (0..4)
            .for_each(|side| _ = sketch.face(&[back[side], back[(side + 1) % 4], front[(side + 1) % 4], front[side]]));
    }
    for seed in SEEDS {
        let mut arch = bonded(&format!("pieces = 200\nforce = 0.02\nimpact = [4.9, 2.5, 0.5]\nseed = {seed}"));
        arch.mesh = Some(sketch.mesh.clone().into());
        let mut felling = Blow::at(2.0).aimed(Vec3::new(-4.5, 1.5, 0.5), Vec3::NEG_Z);
        felling.force = Some(0.6);
        arch.blows = vec![felling];
        let paths = Paths::of(&arch);
        let crown = paths.pieces(|center| center.y > 6.5);
        assert!(
            paths.mean_travel(&crown, 60) == Vec3::ZERO && paths.fall(&crown) > 4.5,
            "seed {seed}: {}",
            paths.fall(&crown)
        );
    }
}

/// A slab on three legs in a row, the last of which is blown away.
fn slab(strength: f32, seed: u32) -> Paths {
    let leg = |x: f32| [[x, 0.0, -1.0], [x + 0.6, 4.0, 1.0]];
    let boxes = [leg(0.0), leg(2.0), leg(7.4), [[0.0, 4.0, -1.0], [8.0, 4.4, 1.0]]];
    let mut slab = of_boxes(&boxes, &format!("pieces = 200\nimpact = [7.7, 1, 1]\nseed = {seed}"));
    (slab.strength, slab.force) = (strength, 0.7 * strength.powf(2.0 / 3.0).min(2.0));
    Paths::of(&slab)
}

#[test]
fn a_slab_on_too_little_support_gives_way_under_its_own_weight() {
    for seed in SEEDS {
        let paths = slab(1.0, seed);
        let [held, overhang] =
            [0.0..1.8, 5.5..8.0].map(|span| paths.pieces(|center| center.y > 4.0 && span.contains(&center.x)));
        assert!(
            paths.fall(&held) == 0.0 && paths.fall(&overhang) > 2.5,
            "seed {seed}: {}, {}",
            paths.fall(&held),
            paths.fall(&overhang)
        );
    }
}

#[test]
fn rubble_has_large_chunks_as_well_as_small() {
    // For each piece that fell, how many are in its chunk.
    let sizes = SEEDS.into_iter().flat_map(|seed| {
        let paths = Paths::of(&bonded(&format!("{COLUMN}\nimpact = [0, 1, 0.9]\nseed = {seed}")));
        let (start, end) = (&paths.0[0], paths.end());
        let fallen: Vec<usize> = (0..start.len()).filter(|&piece| start[piece] != end[piece]).collect();
        let companions = |&a: &usize| {
            fallen.iter().filter(|&&b| (start[a].distance(start[b]) - end[a].distance(end[b])).abs() < 1e-4).count()
        };
        fallen.iter().map(companions).collect::<Vec<usize>>()
    });
    let sizes: Vec<usize> = sizes.collect();
    let counts = [1..3, 10..150, 150..999].map(|range| sizes.iter().filter(|size| range.contains(*size)).count());
    assert!(counts[0].min(counts[1]) > 30 * SEEDS.len() && counts[2] == 0, "{counts:?}");
}

#[test]
fn the_stronger_it_is_the_less_of_it_breaks() {
    let moved = [0.1, 1.0, 10.0].map(|strength| {
        let mut wall = bonded("size = [9, 4, 0.5]\npieces = 256\nforce = 0.5\nimpact = [0, 2, 0.25]");
        wall.strength = strength;
        Paths::of(&wall).moved()
    });
    assert!(moved[0] > moved[1] + 20 && moved[1] > moved[2] + 10 && moved[2] > 0, "{moved:?}");
}

#[test]
fn the_built_in_shatters_have_bonds_and_a_recipe_with_no_strength_has_none() {
    let simulations = Recipe::built_in_names().map(|name| Recipe::built_in(name).unwrap().simulation);
    let shatters: Vec<Shatter> = simulations
        .filter_map(|simulation| if let Simulation::Shatter(shatter) = simulation { Some(shatter) } else { None })
        .collect();
    assert!(shatters.len() >= 5 && shatters.iter().all(Shatter::is_bonded));
    let mut loose = bonded(&format!("{COLUMN}\nimpact = [0, 1, 0.9]"));
    (loose.strength, loose.seconds) = (Shatter::default().strength, 1.0);
    let paths = Paths::of(&loose);
    assert!(paths.distortion(&paths.pieces(|center| center.y > 12.0), 30) > 0.05);
}

#[test]
fn parts_that_touch_are_bonded_and_glass_goes_first() {
    let mut sketch = Sketch::new(vec![white(), Material::plain("window glass", Vec4::ONE)]);
    for [min, max] in
        [[[-4.0, 0.0], [4.0, 1.0]], [[-4.0, 1.0], [1.0, 2.5]], [[2.5, 1.0], [4.0, 2.5]], [[-4.0, 2.5], [4.0, 3.5]]]
    {
        sketch.cuboid(Vec3::new(min[0], min[1], 0.0), Vec3::new(max[0], max[1], 0.4));
    }
    sketch.paint(1, Vec4::ONE).cuboid(Vec3::new(1.0, 1.0, 0.2), Vec3::new(2.5, 2.5, 0.23));
    let mut house = bonded("pieces = 200\nforce = 0.3\nimpact = [-0.6, 1.7, 0.4]");
    house.mesh = Some(sketch.mesh.into());
    let paths = Paths::of(&house);
    let is_pane = |center: Vec3| (1.0..2.5).contains(&center.x) && (1.0..2.5).contains(&center.y);
    assert!(paths.fall(&paths.pieces(is_pane)) > 0.3, "{}", paths.fall(&paths.pieces(is_pane)));
    assert_eq!(paths.fall(&paths.pieces(|center| center.x > 1.2 && !is_pane(center))), 0.0);
}

#[test]
fn broken_faces_are_uneven_and_go_with_the_outside_unless_a_colour_is_given() {
    let inside = |keys: &str| {
        let shatter = bonded(&format!("pieces = 20\n{keys}"));
        let mesh = fracture(&shatter.object().unwrap().0, &shatter.fracture_options()).unwrap().mesh;
        let material = mesh.materials.last().unwrap();
        let is_inside = |vertex: &&Vertex| vertex.material as usize == mesh.materials.len() - 1;
        let colors: Vec<Vec4> =
            mesh.vertices.iter().filter(is_inside).map(|vertex| Vec4::from(vertex.color) * material.color).collect();
        let normals = mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.vertices[corner as usize]));
        let faces: Vec<[Vertex; 3]> = normals.filter(|corners| is_inside(&&corners[0])).collect();
        let uneven =
            faces.iter().filter(|[a, b, c]| a.normal.dot(b.normal).min(a.normal.dot(c.normal)) < 0.999).count();
        assert!(uneven > faces.len() * 3 / 4 && material.normal_map.is_some());
        colors.iter().sum::<Vec4>().truncate() / colors.len() as f32
    };
    assert_eq!(inside("color = '#c02020'").max_position(), 0);
    assert_eq!(inside("color = '#2020c0'").max_position(), 2);
    assert!(inside("color = '#c02020'\ninside_color = '#00ff00'").abs_diff_eq(Vec3::Y, 1e-4));
}

#[test]
fn landings_and_breakings_are_events_with_their_place_and_energy() {
    let recipe = Recipe::new(Simulation::Shatter(bonded(&format!("{COLUMN}\nimpact = [0.9, 2, 0]\nforce = 0.35"))));
    let bake = Bake::from_glb(&crate::samples::baked(&record(&recipe)).to_glb().unwrap()).unwrap();
    let events = &bake.clips()[0].located_events;
    assert!(
        events[0].name == LocatedEvent::BREAKING
            && events[0].time == 0.0
            && events[0].position.distance(Vec3::new(0.9, 2.0, 0.0)) < 1.5
    );
    let landings = || events.iter().filter(|event| event.name == LocatedEvent::LANDING);
    let hardest = landings().max_by(|a, b| a.energy.total_cmp(&b.energy)).unwrap();
    assert!(hardest.time > 1.5 && hardest.position.y < 2.0, "{hardest:?}");
    let potential = std::f32::consts::PI * 0.81 * 24.0 * 2400.0 * 9.81 * 11.0;
    let spent = landings().map(|event| event.energy).sum::<f32>() / potential;
    assert!((0.3..1.2).contains(&spent), "{spent}");
}
