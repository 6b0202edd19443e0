//! Hats and bags. Every figure's trunk moves alike, so one bake of each fits them all.

use glam::{Affine3A, Quat, Vec2, Vec3};

use super::{
    sculptor::{
        Paint::{self, Dark, Top, Trim},
        Ring, Sculptor, ellipsoid,
    },
    settings::{Figure, Hair, Top as Garment},
    skeleton::{CHEST, HEAD, SIDES, Skeleton},
};
use crate::{model::Attachment, settings::Color};

/// Something for a generated person to wear. It takes the tint of a top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accessory {
    /// A peaked cap.
    Cap,
    /// A hat with a brim.
    Hat,
    /// A rucksack.
    Backpack,
    /// A bag at the hip.
    Satchel,
}

impl Accessory {
    /// Every one.
    pub const ALL: &[Self] = &[Self::Cap, Self::Hat, Self::Backpack, Self::Satchel];

    /// Whether `figure` can wear it without hair or clothes poking through.
    pub fn suits(self, figure: &Figure) -> bool {
        match self {
            Self::Cap | Self::Hat => !matches!(figure.hair, Hair::Bun | Hair::Curly),
            Self::Backpack => figure.top != Garment::Hoodie && figure.hair != Hair::Long && figure.waist < 1.1,
            Self::Satchel => figure.waist < 1.1,
        }
    }

    /// Its mesh, on the joint of `figure` that carries it.
    pub fn attachment(self, figure: &Figure) -> Attachment {
        let mut sculptor = Sculptor::new(Color::hex(0));
        let bone = match self {
            Self::Cap => cap(&mut sculptor),
            Self::Hat => hat(&mut sculptor),
            Self::Backpack => backpack(&mut sculptor),
            Self::Satchel => satchel(&mut sculptor),
        };
        let skeleton = Skeleton::new(figure);
        let joint_from_prop = Affine3A::from_translation(-skeleton.head(bone));
        Attachment { joint_from_prop, ..Attachment::new(sculptor.mesh, &skeleton.nodes()[bone].name) }
    }
}

fn lump(sculptor: &mut Sculptor, sides: usize, x: f32, squareness: f32, rings: &[Ring]) {
    sculptor.column(sides, |_| x, squareness, rings, &|_| vec![(0, 1.0)]);
}

/// A rounded box: its middle, and half its size.
fn pouch(sculptor: &mut Sculptor, middle: Vec3, half: Vec3, flap: Paint) {
    let slices = [(1.0, 0.0, flap), (0.95, 0.75, flap), (0.35, 1.0, Top), (-0.9, 1.0, Trim), (-1.0, 0.0, Trim)];
    lump(
        sculptor,
        8,
        middle.x,
        0.7,
        &slices.map(|(y, size, paint)| (middle.y + y * half.y, size * half.x, size * half.z, middle.z, paint)),
    );
}

fn cap(sculptor: &mut Sculptor) -> usize {
    let crown =
        [(1.774, 0.0, 0.0), (1.756, 0.066, 0.076), (1.716, 0.096, 0.112), (1.676, 0.102, 0.118), (1.676, 0.0, 0.0)];
    lump(sculptor, 10, 0.0, 0.08, &crown.map(|(y, width, depth)| (y, width, depth, 0.002, Top)));
    sculptor.blob(8, ellipsoid([0.0, 1.684, 0.11], [0.086, 0.009, 0.09], 0.1), Trim, 0);
    HEAD
}

fn hat(sculptor: &mut Sculptor) -> usize {
    let slices = [
        (1.785, 0.0, Top),
        (1.790, 0.078, Top),
        (1.722, 0.098, Dark),
        (1.696, 0.102, Top),
        (1.684, 0.175, Trim),
        (1.684, 0.0, Trim),
    ];
    lump(sculptor, 12, 0.0, 0.0, &slices.map(|(y, radius, paint)| (y, radius, 1.14 * radius, 0.002, paint)));
    HEAD
}

fn backpack(sculptor: &mut Sculptor) -> usize {
    pouch(sculptor, Vec3::new(0.0, 1.23, -0.165), Vec3::new(0.135, 0.19, 0.075), Top);
    pouch(sculptor, Vec3::new(0.0, 1.15, -0.24), Vec3::new(0.095, 0.08, 0.025), Trim);
    for sign in SIDES {
        let path = [[1.40, -0.12], [1.472, -0.03], [1.462, 0.04], [1.40, 0.102], [1.31, 0.128], [1.21, 0.085]];
        let spread = [0.07, 0.09, 0.095, 0.10, 0.11, 0.15];
        strap(
            sculptor,
            &std::array::from_fn::<Vec3, 6, _>(|nth| Vec3::new(sign * spread[nth], path[nth][0], path[nth][1])),
        );
    }
    CHEST
}

fn satchel(sculptor: &mut Sculptor) -> usize {
    let first = sculptor.mesh.vertices.len();
    pouch(sculptor, Vec3::ZERO, Vec3::new(0.115, 0.085, 0.036), Trim);
    // Behind the hip, where the arm does not swing through it.
    let place = Affine3A::from_rotation_translation(Quat::from_rotation_y(-0.3), Vec3::new(0.085, 0.96, -0.15));
    for vertex in &mut sculptor.mesh.vertices[first..] {
        (vertex.position, vertex.normal) =
            (place.transform_point3(vertex.position), place.transform_vector3(vertex.normal));
    }
    let path = [
        [0.05, 1.03, -0.14],
        [-0.02, 1.25, -0.118],
        [-0.08, 1.41, -0.095],
        [-0.095, 1.476, -0.01],
        [-0.08, 1.41, 0.10],
        [-0.01, 1.29, 0.142],
        [0.11, 1.11, 0.095],
        [0.17, 1.03, 0.0],
        [0.165, 1.02, -0.12],
    ];
    strap(sculptor, &path.map(Vec3::from));
    CHEST
}

/// A flat band along `path`, lying on a body that is about the Y axis.
fn strap(sculptor: &mut Sculptor, path: &[Vec3]) {
    let last = path.len() - 1;
    let point = |ring: usize, around: Vec2| {
        let nth = ring.saturating_sub(1).min(last);
        let along = path[(nth + 1).min(last)] - path[nth.saturating_sub(1)];
        let across = along.cross(path[nth] - Vec3::Y * path[nth].y.min(1.33)).normalize() * -1.0;
        let size = f32::from((1..=path.len()).contains(&ring));
        path[nth] + (across * around.x * 0.02 + along.cross(across).normalize() * around.y * 0.007) * size
    };
    sculptor.loft([4, path.len() + 2], &|_| vec![(0, 1.0)], |_, _| Trim, point);
}
