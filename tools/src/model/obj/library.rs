//! Reads a material file.

use crate::error::{Result, ensure, unsuitable};

/// The statements that we use, in a form that tobj can take. It panics on a colour of fewer than three numbers, although
/// one is a legal grey, and gives up on the whole file at a statement such as `Ks spectral`.
pub fn diffuse_statements(library: &str) -> Result<String> {
    let statements = library.lines().zip(1..).map(|(line, number)| {
        let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        let color = match words[..] {
            ["newmtl" | "map_Kd", ..] => return Ok(format!("{line}\n")),
            ["Kd", grey] => [grey; 3],
            ["Kd", red, green, blue, ..] => [red, green, blue],
            ["Kd", ..] => return Err(unsuitable!("line {number} needs one number or three")),
            _ => return Ok(String::new()),
        };
        ensure!(color.iter().all(|part| part.parse().is_ok_and(f32::is_finite)), "line {number} is not an RGB colour");
        Ok(format!("Kd {}\n", color.join(" ")))
    });
    statements.collect()
}

#[cfg(test)]
mod tests {
    use glam::Vec4;

    fn load_with(statements: &str) -> (Vec4, String) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.mtl"), format!("newmtl paint\n{statements}")).unwrap();
        let path = folder.path().join("a.obj");
        std::fs::write(&path, "mtllib a.mtl\nusemtl paint\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3").unwrap();
        let crate::model::Model { mesh, warnings, .. } = crate::model::obj::load(&path, false).unwrap();
        (mesh.materials[mesh.vertices[0].material as usize].color, warnings.concat())
    }

    #[test]
    fn one_number_is_a_grey_and_other_statements_do_not_matter() {
        assert_eq!(load_with("Kd 0.25 # grey\nKa 1"), (Vec4::new(0.25, 0.25, 0.25, 1.0), String::new()));
        assert_eq!(load_with("Ks spectral a.rfl\nKe\n Kd 1 0.5 0"), (Vec4::new(1.0, 0.5, 0.0, 1.0), String::new()));
    }

    #[test]
    fn a_bad_colour_is_a_warning_that_names_its_file_and_line() {
        for statement in ["Kd", "Kd 1 0", "Kd nan", "Kd xyz 1 1 1"] {
            assert!(load_with(statement).1.contains("a.mtl: line 2"), "{statement}");
        }
    }
}
