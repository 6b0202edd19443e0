//! FBX 7.4's binary form: a tree of records, each a name and some typed values. Blender's older importer reads no other.

use bytemuck::Pod;

use crate::error::{Result, unsuitable};

pub const VERSION: i32 = 7400;
const MAGIC: &[u8] = b"Kaydara FBX Binary  \0\x1a\0";
/// A header of zeros ends a list of records.
const END_OF_LIST: [u8; 13] = [0; 13];

/// Autodesk's reader checks that a file's identifier, its time of creation and its footer belong together. These do.
pub const FILE_ID: [u8; 16] = 0x28b3_2aeb_b624_ccc2_bfc8_b02a_a92b_fcf1_u128.to_be_bytes();
pub const CREATION_TIME: &str = "1970-01-01 10:00:00:000";
const FOOTER_ID: [u8; 16] = 0xfabc_ab09_d0c8_d466_b176_fb83_1cf7_267e_u128.to_be_bytes();
const FOOTER_MAGIC: [u8; 16] = 0xf85a_8c6a_def5_d97e_ece9_0ce3_758f_290b_u128.to_be_bytes();

#[derive(Default)]
pub struct Record {
    name: &'static str,
    value_count: u32,
    values: Vec<u8>,
    children: Vec<Record>,
}

impl Record {
    pub fn new(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn int(self, value: i32) -> Self {
        self.value(b'I', &[&value.to_le_bytes()])
    }

    pub fn id(self, value: i64) -> Self {
        self.value(b'L', &[&value.to_le_bytes()])
    }

    pub fn double(self, value: f64) -> Self {
        self.value(b'D', &[&value.to_le_bytes()])
    }

    pub fn text(self, text: &str) -> Self {
        self.value(b'S', &[&(text.len() as u32).to_le_bytes(), text.as_bytes()])
    }

    pub fn bytes(self, bytes: &[u8]) -> Self {
        self.value(b'R', &[&(bytes.len() as u32).to_le_bytes(), bytes])
    }

    pub fn ints(self, items: impl Iterator<Item = i32>) -> Self {
        self.array(b'i', &items.collect::<Vec<i32>>())
    }

    pub fn doubles(self, items: impl Iterator<Item = impl Into<f64>>) -> Self {
        self.array(b'd', &items.map(Into::into).collect::<Vec<f64>>())
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Its length, that it is not compressed, and its size.
    fn array<T: Pod>(self, code: u8, items: &[T]) -> Self {
        let header = [items.len() as u32, 0, size_of_val(items) as u32].map(u32::to_le_bytes);
        self.value(code, &[header.as_flattened(), bytemuck::cast_slice(items)])
    }

    fn value(mut self, code: u8, parts: &[&[u8]]) -> Self {
        self.value_count += 1;
        self.values.push(code);
        parts.iter().for_each(|part| self.values.extend_from_slice(part));
        self
    }

    fn write(&self, file: &mut Vec<u8>) -> Result<()> {
        let start = file.len();
        file.extend([0, self.value_count, self.values.len() as u32].into_iter().flat_map(u32::to_le_bytes));
        file.push(self.name.len() as u8);
        file.extend(self.name.bytes().chain(self.values.iter().copied()));
        self.children.iter().try_for_each(|child| child.write(file))?;
        if !self.children.is_empty() || self.value_count == 0 {
            file.extend(END_OF_LIST);
        }
        let end = u32::try_from(file.len()).map_err(|_| unsuitable!("its mesh is too large for an FBX file"))?;
        file[start..start + 4].copy_from_slice(&end.to_le_bytes());
        Ok(())
    }
}

pub fn file_of(records: &[Record]) -> Result<Vec<u8>> {
    let mut file = [MAGIC, &VERSION.to_le_bytes()].concat();
    records.iter().try_for_each(|record| record.write(&mut file))?;
    file.extend(END_OF_LIST.into_iter().chain(FOOTER_ID).chain([0; 4]));
    file.resize((file.len() + 1).next_multiple_of(16), 0);
    file.extend(VERSION.to_le_bytes().into_iter().chain([0; 120]).chain(FOOTER_MAGIC));
    Ok(file)
}

pub fn number(name: &'static str, value: i32) -> Record {
    Record::new(name).int(value)
}

pub fn word(name: &'static str, text: &str) -> Record {
    Record::new(name).text(text)
}

/// An entry of `Properties70`, which its values follow.
pub fn property(name: &str, kind: &str, label: &str) -> Record {
    Record::new("P").text(name).text(kind).text(label).text("")
}

pub fn link(child: i64, parent: i64) -> Record {
    Record::new("C").text("OO").id(child).id(parent)
}
