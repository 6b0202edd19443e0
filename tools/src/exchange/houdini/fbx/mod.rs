//! Writes one mesh as FBX, with its numbers as they are, as Houdini does, and a header that gives their unit.

mod binary;
mod material;

use glam::{Vec2, Vec4};
use ovation_engine::Mesh;

use self::binary::{CREATION_TIME, FILE_ID, Record, VERSION, link, number, property, word};
use crate::error::Result;

const SCENE: i64 = 0;
const GEOMETRY: i64 = 1001;
const MODEL: i64 = 1002;
const DOCUMENT: i64 = 1003;
/// Right-handed, with Y up.
const AXES: [(&str, i32); 6] =
    [("UpAxis", 1), ("UpAxisSign", 1), ("FrontAxis", 2), ("FrontAxisSign", 1), ("CoordAxis", 0), ("CoordAxisSign", 1)];

/// `more_uvs` follow the mesh's own, and so many of its `units` make a metre. Materials' colours become vertex colours.
/// A mesh whose one material reflects, emits or blends has the rest of that too.
pub fn write(mesh: &Mesh, more_uvs: &[Vec<Vec2>], units: f32) -> Result<Vec<u8>> {
    let finish = Some(&mesh.materials[0]).filter(|only| mesh.materials.len() == 1 && !only.is_diffuse());
    let [objects, links] = finish.map(|own| material::records(own, MODEL)).transpose()?.unwrap_or_default();
    let axes = AXES.map(|(name, value)| property(name, "int", "Integer").int(value));
    let centimetres = property("UnitScaleFactor", "double", "Number").double(100.0 / f64::from(units));
    let kinds = ["GlobalSettings", "Geometry", "Model"]
        .map(|kind| Record::new("ObjectType").text(kind).with([number("Count", 1)]));
    let model = Record::new("Model").id(MODEL).text("mesh\0\x01Model").text("Mesh");
    let document =
        Record::new("Document").id(DOCUMENT).text("Scene").text("Scene").with([Record::new("RootNode").id(SCENE)]);
    binary::file_of(&[
        Record::new("FBXHeaderExtension").with([
            number("FBXHeaderVersion", 1003),
            number("FBXVersion", VERSION),
            word("Creator", "Ovation"),
        ]),
        Record::new("FileId").bytes(&FILE_ID),
        word("CreationTime", CREATION_TIME),
        word("Creator", "Ovation"),
        Record::new("GlobalSettings")
            .with([number("Version", 1000), Record::new("Properties70").with(axes).with([centimetres])]),
        Record::new("Documents").with([number("Count", 1), document]),
        Record::new("References"),
        Record::new("Definitions").with([number("Version", 100), number("Count", kinds.len() as i32)]).with(kinds),
        Record::new("Objects")
            .with([
                geometry(mesh, more_uvs, finish.is_some()),
                model.with([number("Version", 232), Record::new("Properties70")]),
            ])
            .with(objects),
        Record::new("Connections").with([link(MODEL, SCENE), link(GEOMETRY, MODEL)]).with(links),
    ])
}

fn geometry(mesh: &Mesh, more_uvs: &[Vec<Vec2>], has_material: bool) -> Record {
    let corners = || mesh.triangles.as_flattened().iter().map(|&corner| corner as i32);
    // A polygon's last corner is marked by its complement.
    let polygons = mesh.triangles.iter().flat_map(|&[a, b, c]| [a as i32, b as i32, !(c as i32)]);
    let normals = corners().flat_map(|corner| mesh.vertices[corner as usize].normal.to_array());
    let colors = mesh
        .vertices
        .iter()
        .flat_map(|vertex| (Vec4::from(vertex.color) * mesh.materials[vertex.material as usize].color).to_array());
    let own: Vec<Vec2> = mesh.vertices.iter().map(|vertex| vertex.uv).collect();
    let uv_sets = (0..).zip([&own].into_iter().chain(more_uvs)).map(|(set, uvs)| {
        let numbers = uvs.iter().flat_map(|uv| [f64::from(uv.x), 1.0 - f64::from(uv.y)]);
        let arrays = [Record::new("UV").doubles(numbers), Record::new("UVIndex").ints(corners())];
        element("LayerElementUV", set, &format!("uv{}", set + 1), "IndexToDirect").with(arrays)
    });
    let layers = (0..=more_uvs.len() as i32).map(|set| {
        let kinds = ["LayerElementUV", "LayerElementNormal", "LayerElementColor", "LayerElementMaterial"]
            .into_iter()
            .take(if set == 0 { 3 + usize::from(has_material) } else { 1 });
        let members =
            kinds.map(|kind| Record::new("LayerElement").with([word("Type", kind), number("TypedIndex", set)]));
        number("Layer", set).with([number("Version", 100)]).with(members)
    });
    let geometry = Record::new("Geometry").id(GEOMETRY).text("mesh\0\x01Geometry").text("Mesh").with([
        number("GeometryVersion", 124),
        Record::new("Vertices").doubles(mesh.vertices.iter().flat_map(|vertex| vertex.position.to_array())),
        Record::new("PolygonVertexIndex").ints(polygons),
        element("LayerElementNormal", 0, "N", "Direct").with([Record::new("Normals").doubles(normals)]),
        element("LayerElementColor", 0, "Cd", "IndexToDirect")
            .with([Record::new("Colors").doubles(colors), Record::new("ColorIndex").ints(corners())]),
    ]);
    let material = number("LayerElementMaterial", 0).with([
        number("Version", 101),
        word("Name", ""),
        word("MappingInformationType", "AllSame"),
        word("ReferenceInformationType", "IndexToDirect"),
        Record::new("Materials").ints([0].into_iter()),
    ]);
    geometry.with(has_material.then_some(material)).with(uv_sets).with(layers)
}

fn element(kind: &'static str, index: i32, name: &str, reference: &str) -> Record {
    number(kind, index).with([
        number("Version", 101),
        word("Name", name),
        word("MappingInformationType", "ByPolygonVertex"),
        word("ReferenceInformationType", reference),
    ])
}
