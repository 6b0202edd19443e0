//! Reads accessors of any component type, strided or sparse.

use bytemuck::pod_read_unaligned;
use gltf::json::{Accessor, Index, accessor::ComponentType, buffer::View};

use super::{Document, valid};
use crate::error::{Result, ensure, unsuitable};

/// How the elements of one run of data are stored.
#[derive(Clone, Copy)]
struct Format {
    component: ComponentType,
    normalized: bool,
    width: usize,
}

impl Document {
    /// Each element of an accessor that must have `N` components.
    pub(super) fn floats<const N: usize>(&self, index: Index<Accessor>) -> Result<Vec<[f32; N]>> {
        let (numbers, width) = self.numbers(index)?;
        ensure!(width == N, "accessor {index} has {width} components where {N} are needed");
        Ok(numbers.as_chunks::<N>().0.iter().map(|element| element.map(|number| number as f32)).collect())
    }

    /// All of an accessor's components, and how many make an element. An `f64` holds any of them exactly.
    pub(super) fn numbers(&self, index: Index<Accessor>) -> Result<(Vec<f64>, usize)> {
        let accessor = self.get(index)?;
        let (count, width) = (accessor.count.0 as usize, valid(&accessor.type_, "accessor type")?.multiplicity());
        self.copied.spend(count, width * size_of::<f64>()).map_err(|cause| unsuitable!("accessor {index}: {cause}"))?;
        let format = Format {
            component: valid(&accessor.component_type, "component type")?.0,
            normalized: accessor.normalized,
            width,
        };
        let mut numbers = match accessor.buffer_view {
            Some(view) => self.read(view, accessor.byte_offset.unwrap_or_default().0, count, format)?,
            None => vec![0.0; count * width],
        };
        if let Some(sparse) = &accessor.sparse {
            let changed = sparse.count.0 as usize;
            ensure!(changed <= count, "sparse accessor {index} changes more elements than it has");
            let component = valid(&sparse.indices.component_type, "component type")?.0;
            let index_format = Format { component, normalized: false, width: 1 };
            let places = self.read(sparse.indices.buffer_view, sparse.indices.byte_offset.0, changed, index_format)?;
            let values = self.read(sparse.values.buffer_view, sparse.values.byte_offset.0, changed, format)?;
            for (&place, value) in places.iter().zip(values.chunks(width)) {
                ensure!(
                    (0.0..count as f64).contains(&place),
                    "sparse accessor {index} changes an element that it lacks"
                );
                numbers[place as usize * width..][..width].copy_from_slice(value);
            }
        }
        ensure!(
            numbers.iter().all(|number| number.is_finite()),
            "accessor {index} holds a value that is not a finite number"
        );
        Ok((numbers, width))
    }

    fn read(&self, index: Index<View>, offset: u64, count: usize, format: Format) -> Result<Vec<f64>> {
        let view = self.get(index)?;
        let size = format.component.size() * format.width;
        let stride = view.byte_stride.map_or(size, |stride| stride.0);
        ensure!((size..=252).contains(&stride), "buffer view {index} has a stride of {stride} bytes");
        let length = if count == 0 { 0 } else { (count - 1) * stride + size };
        let bytes = self.resources.view(view)?.get(offset as usize..).and_then(|bytes| bytes.get(..length));
        let bytes = bytes.ok_or_else(|| unsuitable!("an accessor runs past the end of buffer view {index}"))?;
        let components = bytes.chunks(stride).flat_map(|element| element[..size].chunks(format.component.size()));
        Ok(components.map(|component| format.number(component)).collect())
    }
}

impl Format {
    fn number(self, bytes: &[u8]) -> f64 {
        let (value, full_scale): (f64, f64) = match self.component {
            ComponentType::I8 => (pod_read_unaligned::<i8>(bytes).into(), i8::MAX.into()),
            ComponentType::U8 => (bytes[0].into(), u8::MAX.into()),
            ComponentType::I16 => (pod_read_unaligned::<i16>(bytes).into(), i16::MAX.into()),
            ComponentType::U16 => (pod_read_unaligned::<u16>(bytes).into(), u16::MAX.into()),
            ComponentType::U32 => (pod_read_unaligned::<u32>(bytes).into(), u32::MAX.into()),
            ComponentType::F32 => return pod_read_unaligned::<f32>(bytes).into(),
        };
        if self.normalized { (value / full_scale).max(-1.0) } else { value }
    }
}
