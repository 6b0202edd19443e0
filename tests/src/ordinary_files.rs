//! The forms that downloaded meshes and textures come in.

use glam::{Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;
use serde_json::json;

use crate::{
    models::folder_with,
    program::{Folder, assert_mentions},
};

const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

#[test]
fn stl_and_ply_meshes_shatter_in_text_and_in_binary() {
    let folder = Folder::new();
    let point = |corner: usize| CORNERS[corner].map(|number| number.to_string()).join(" ");
    let bytes = |corner: usize| CORNERS[corner].map(f32::to_le_bytes).concat();
    let solids = FACES.map(|face| {
        let corners = face.map(|corner| format!("vertex {}\r\n", point(corner))).concat();
        format!("solid\r\nfacet normal 0 0 0\r\nouter loop\r\n{corners}endloop\r\nendfacet\r\nendsolid\r\n")
    });
    let facets = FACES.map(|face| [vec![0; 12], face.map(bytes).concat(), vec![0; 2]].concat()).concat();
    let header = |form: &str| {
        format!(
            "ply\nformat {form} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
             element face 4\nproperty list uchar uchar vertex_indices\nend_header\n"
        )
    };
    let lines = [0, 1, 2, 3].map(|corner| point(corner) + "\n").concat()
        + &FACES.map(|[a, b, c]| format!("3 {a} {b} {c}\n")).concat();
    let packed =
        [[0, 1, 2, 3].map(bytes).concat(), FACES.map(|[a, b, c]| [3, a as u8, b as u8, c as u8]).concat()].concat();
    for (name, contents) in [
        ("text.stl", solids.concat().into_bytes()),
        ("binary.STL", [format!("{:80}", "solid part").as_bytes(), &[4, 0, 0, 0], &facets].concat()),
        ("text.ply", (header("ascii") + &lines).into_bytes()),
        ("binary.ply", [header("binary_little_endian").into_bytes(), packed].concat()),
    ] {
        folder.write(name, &contents);
        assert_eq!(
            folder.run(&format!("bake shatter {name} --pieces 4 -o a.vat.glb")).errors.matches("the mesh").count(),
            0
        );
        let mesh = Model::load(&folder.path(name)).unwrap().mesh;
        assert_eq!((mesh.triangles.len(), mesh.bounds().size()), (4, Vec3::ONE), "{name}");
        folder.write(name, &contents[..contents.len() - 30]);
        assert_eq!(Model::load(&folder.path(name)).is_err(), name != "text.stl", "{name}");
    }
    let strips = header("ascii").replace("face 4", "tristrips 1").replace("uchar uchar", "int int");
    folder.write(
        "strips.ply",
        strips + &[0, 1, 2, 3].map(|corner| point(corner) + "\n").concat() + "8 0 2 1 3 -1 0 1 3\n",
    );
    let mesh = Model::load(&folder.path("strips.ply")).unwrap().mesh;
    let corners =
        mesh.triangles.iter().map(|triangle| triangle.map(|at| mesh.vertices[at as usize].position.to_array()));
    assert!(corners.eq([[0, 2, 1], [1, 2, 3], [0, 1, 3]].map(|face| face.map(|corner| CORNERS[corner]))));
    folder.write("a.blend", "BLENDER");
    assert_mentions(&folder.fail("bake shatter a.blend -o a.vat.glb", 1), &[".blend files", ".fbx", ".stl", ".vrm"]);
}

#[test]
fn webp_bmp_and_glossy_colours_are_read_and_a_lost_texture_is_a_warning() {
    for (picture, texture) in [
        ("a.webp", json!({ "extensions": { "EXT_texture_webp": { "source": 0 } } })),
        ("a.bmp", json!({ "source": 0 })),
    ] {
        let folder = folder_with(1, |model| {
            model["meshes"][0]["primitives"][0]["material"] = json!(0);
            let glossy = json!({ "diffuseFactor": [0.5, 1, 1, 1], "diffuseTexture": { "index": 0 } });
            model["materials"] = json!([{ "extensions": { "KHR_materials_pbrSpecularGlossiness": glossy } }]);
            model["extensionsRequired"] =
                json!(if picture == "a.webp" { ["EXT_texture_webp"] } else { ["KHR_materials_pbrSpecularGlossiness"] });
            (model["textures"], model["images"]) = (json!([texture]), json!([{ "uri": picture }]));
            model["scenes"] = json!([{ "nodes": [0, 1] }, { "name": "Empty" }]);
            let accessors = model["accessors"].as_array_mut().unwrap();
            accessors.push(json!({ "count": 3, "type": "VEC2", "componentType": 5126 }));
            model["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_0"] = json!(accessors.len() - 1);
        });
        for line in ["bake character a.gltf -o a.vat.glb", "bake shatter a.gltf --pieces 2 -o a.vat.glb"] {
            assert_mentions(&folder.run(line).errors, &["left plain", picture]);
        }
        image::RgbImage::from_pixel(2, 2, image::Rgb([9, 99, 199])).save(folder.path(picture)).unwrap();
        let material = Model::load(&folder.path("a.gltf")).unwrap().mesh.materials.remove(0);
        assert_eq!(
            (material.color, material.texture.unwrap().image[(0, 0)].0),
            (Vec4::new(0.5, 1.0, 1.0, 1.0), [9, 99, 199, 255])
        );
    }
}

#[test]
fn a_pane_with_another_material_behind_it_keeps_both() {
    let vertices = [0, 1].into_iter().flat_map(|material| {
        CORNERS[..3]
            .iter()
            .map(move |&corner| Vertex::new(corner.into(), if material == 0 { Vec3::Z } else { Vec3::NEG_Z }, material))
    });
    let materials = ["wood", "glass"].map(|name| Material::plain(name, Vec4::ONE)).to_vec();
    let mut pane = Mesh::default();
    (pane.vertices, pane.triangles, pane.materials) = (vertices.collect(), vec![[0, 1, 2], [3, 5, 4]], materials);
    let mut options = FractureOptions::default();
    options.pieces = 2;
    let broken = fracture(&pane, &options).unwrap().mesh;
    for (material, facing) in [(0, 1.0), (1, -1.0)] {
        let own: Vec<&Vertex> = broken.vertices.iter().filter(|vertex| vertex.material == material).collect();
        assert!(!own.is_empty() && own.iter().all(|vertex| vertex.normal.z == facing), "{material}");
    }
}

#[test]
fn the_viewer_draws_a_shatter_alike_wherever_its_mesh_was_modelled() {
    let folder = Folder::new();
    let lightness = [-3.0, 0.5].map(|lift| {
        let points = CORNERS.map(|[x, y, z]| format!("v {x} {} {z}\n", y + lift)).concat();
        folder.write("a.obj", points + &FACES.map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)).concat());
        folder.run("bake shatter a.obj --pieces 2 -o a.vat.glb");
        folder.run(&format!(
            "view a.vat.glb --headless --size 64x64 --camera 2,{0},2:0,{1},0 --screenshot a.png",
            lift + 1.5,
            lift
        ));
        folder.picture("a.png")
    });
    let unlike =
        lightness[0].pixels().zip(lightness[1].pixels()).filter(|(one, other)| one[1].abs_diff(other[1]) > 20).count();
    assert!(unlike < 30, "{unlike}");
}

#[test]
fn another_bakers_export_is_not_called_houdinis() {
    let folder = Folder::new();
    folder.run("bake shatter box --pieces 2 -o a.vat.glb");
    folder.run("export a.vat.glb --format openvat -o in");
    folder.rename("in/a.glb", "rose/Rose.glb");
    folder.write_texture("rose/Rose_pos.exr", &[vec![Vec4::ONE; 4]]);
    folder.write("rose/Rose_meta.json", r#"{ "frameCount": 1 }"#);
    assert_mentions(
        &folder.fail("import rose -o b.vat.glb", 1),
        &["baker that Ovation does not read", "Rose_meta.json"],
    );
}

#[test]
fn a_ply_header_may_have_bare_remarks_and_any_line_ends() {
    let folder = Folder::new();
    let text = "ply|format ascii 1.0|Created by a modeller|element vertex 4|property float x|property float y|property float z|\
        element face 4|property list uchar int vertex_indices|end_header|0 0 0|1 0 0|0 1 0|0 0 1|3 0 2 1|3 0 1 3|3 0 3 2|3 1 2 3|";
    for ending in ["\n", "\r\n", "\r"] {
        folder.write("a.ply", text.replace('|', ending));
        assert_eq!(Model::load(&folder.path("a.ply")).unwrap().mesh.triangles.len(), 4);
    }
    folder.write("a.ply", text.replace("float y", "flat y").replace('|', "\n"));
    let error = Model::load(&folder.path("a.ply")).unwrap_err().to_string();
    assert!(error.contains("flat y") && !error.contains("LineCol"), "{error}");
}
