//! Writes one mesh as FBX 7.4 text, with its numbers as they are, as Houdini does.

use std::fmt::{Display, Write};

use glam::Vec2;
use ovation_engine::Mesh;

const HEADER: &str = r#"; FBX 7.4.0 project file
FBXHeaderExtension:  {
	FBXHeaderVersion: 1003
	FBXVersion: 7400
	Creator: "Ovation"
}
GlobalSettings:  {
	Version: 1000
	Properties70:  {
		P: "UpAxis", "int", "Integer", "",1
		P: "UpAxisSign", "int", "Integer", "",1
		P: "FrontAxis", "int", "Integer", "",2
		P: "FrontAxisSign", "int", "Integer", "",1
		P: "CoordAxis", "int", "Integer", "",0
		P: "CoordAxisSign", "int", "Integer", "",1
		P: "UnitScaleFactor", "double", "Number", "",1
	}
}
Definitions:  {
	Version: 100
	Count: 2
	ObjectType: "Geometry" {
		Count: 1
	}
	ObjectType: "Model" {
		Count: 1
	}
}
Objects:  {
	Model: 2, "Model::mesh", "Mesh" {
		Version: 232
	}
	Geometry: 1, "Geometry::mesh", "Mesh" {
		GeometryVersion: 124
"#;
const FOOTER: &str = "\t}\n}\nConnections:  {\n\tC: \"OO\",2,0\n\tC: \"OO\",1,2\n}\n";

/// `more_uvs` follow the mesh's own. Materials become vertex colours.
pub fn write(mesh: &Mesh, more_uvs: &[Vec<Vec2>]) -> Vec<u8> {
    let mut text = HEADER.to_owned();
    text += &array("Vertices", mesh.vertices.iter().flat_map(|vertex| vertex.position.to_array()));
    // A polygon's last corner is marked by its complement.
    text +=
        &array("PolygonVertexIndex", mesh.triangles.iter().flat_map(|&[a, b, c]| [a as i32, b as i32, !(c as i32)]));
    let corners = || mesh.triangles.as_flattened().iter().map(|&corner| corner as usize);
    let normals = corners().flat_map(|corner| mesh.vertices[corner].normal.to_array());
    text += &element("LayerElementNormal", 0, "N", "Direct", &array("Normals", normals));
    let colors = mesh.vertices.iter().flat_map(|vertex| {
        (glam::Vec4::from(vertex.color) * mesh.materials[vertex.material as usize].color).to_array()
    });
    text += &element(
        "LayerElementColor",
        0,
        "Cd",
        "IndexToDirect",
        &(array("Colors", colors) + &array("ColorIndex", corners())),
    );

    let own: Vec<Vec2> = mesh.vertices.iter().map(|vertex| vertex.uv).collect();
    for (set, uvs) in [&own].into_iter().chain(more_uvs).enumerate() {
        let numbers = uvs.iter().flat_map(|uv| [f64::from(uv.x), 1.0 - f64::from(uv.y)]);
        text += &element(
            "LayerElementUV",
            set,
            &format!("uv{}", set + 1),
            "IndexToDirect",
            &(array("UV", numbers) + &array("UVIndex", corners())),
        );
    }
    for set in 0..=more_uvs.len() {
        _ = writeln!(text, "\t\tLayer: {set} {{\n\t\t\tVersion: 100");
        for kind in
            ["LayerElementUV", "LayerElementNormal", "LayerElementColor"].iter().take(if set == 0 { 3 } else { 1 })
        {
            _ = writeln!(
                text,
                "\t\t\tLayerElement:  {{\n\t\t\t\tType: \"{kind}\"\n\t\t\t\tTypedIndex: {set}\n\t\t\t}}"
            );
        }
        text += "\t\t}\n";
    }
    (text + FOOTER).into_bytes()
}

fn element(kind: &str, index: usize, name: &str, reference: &str, arrays: &str) -> String {
    format!(
        "\t\t{kind}: {index} {{\n\t\tVersion: 101\n\t\tName: \"{name}\"\n\t\tMappingInformationType: \"ByPolygonVertex\"\n\
         \t\tReferenceInformationType: \"{reference}\"\n{arrays}\t\t}}\n"
    )
}

fn array(name: &str, items: impl Iterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.map(|item| item.to_string()).collect();
    let lines: Vec<String> = items.chunks(96).map(|line| line.join(",")).collect();
    format!("\t\t{name}: *{} {{\n\t\t\ta: {}\n\t\t}}\n", items.len(), lines.join(",\n"))
}
