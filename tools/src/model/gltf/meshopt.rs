//! Replaces each meshopt-compressed buffer view with a plain one.

use bytemuck::{Pod, pod_collect_to_vec};
use serde_json::Value;

use super::{items_mut, resources::Resources};
use crate::error::{Result, ensure, unsuitable};

const EXTENSIONS: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
/// No stream packs tighter than this, so a count beyond it is damage, and not a reason to allocate.
const BEST_RATIO: usize = 4096;

pub fn decompress(json: &mut Value, resources: &mut Resources) -> Result<()> {
    for (index, view) in items_mut(json, "bufferViews").iter_mut().enumerate() {
        let Some(packed) = EXTENSIONS.iter().find_map(|name| view["extensions"].get(name)) else { continue };
        let bytes = decode(packed, resources).map_err(|cause| unsuitable!("buffer view {index}: {cause}"))?;
        let stride = view["byteStride"].take();
        *view = resources.add(bytes);
        view["byteStride"] = stride;
    }
    Ok(())
}

fn decode(packed: &Value, resources: &Resources) -> Result<Vec<u8>> {
    let bytes = resources.raw_view(packed)?;
    let [count, stride] = ["count", "byteStride"].map(|key| packed[key].as_u64().unwrap_or(0) as usize);
    resources.unpacked.spend(count, stride)?;
    ensure!(count.saturating_mul(stride) <= bytes.len() * BEST_RATIO, "its meshopt data is damaged");
    // The decoders abort on sizes that the format forbids, so each arm checks its own.
    let decoded: Option<Vec<u8>> = match (packed["mode"].as_str().unwrap_or_default(), stride) {
        ("ATTRIBUTES", 4..=256) if stride.is_multiple_of(4) => decode_attributes(bytes, count, stride),
        ("TRIANGLES", 2) if count.is_multiple_of(3) => as_bytes(meshopt::decode_index_buffer::<u16>(bytes, count)),
        ("TRIANGLES", 4) if count.is_multiple_of(3) => as_bytes(meshopt::decode_index_buffer::<u32>(bytes, count)),
        ("INDICES", 2) => as_bytes(meshopt::decode_index_sequence::<u16>(bytes, count)),
        ("INDICES", 4) => as_bytes(meshopt::decode_index_sequence::<u32>(bytes, count)),
        _ => None,
    };
    let decoded = decoded.ok_or_else(|| unsuitable!("its meshopt data is damaged"))?;
    Ok(match (packed["filter"].as_str().unwrap_or("NONE"), stride) {
        ("NONE", _) => decoded,
        ("OCTAHEDRAL", 4) => filter(&decoded, meshopt::decode_filter_oct::<i8>),
        ("OCTAHEDRAL", 8) => filter(&decoded, meshopt::decode_filter_oct::<i16>),
        ("QUATERNION", 8) => filter(&decoded, meshopt::decode_filter_quat),
        ("COLOR", 4) => filter(&decoded, meshopt::decode_filter_color::<u8>),
        ("COLOR", 8) => filter(&decoded, meshopt::decode_filter_color::<u16>),
        ("EXPONENTIAL", _) if stride.is_multiple_of(4) => filter(&decoded, meshopt::decode_filter_exp::<1>),
        (other, _) => {
            return Err(unsuitable!("the meshopt filter {other:?} is unknown, or not for a stride of {stride}"));
        }
    })
}

#[expect(unsafe_code, reason = "the safe wrapper takes its stride from a type, and ours comes from the file")]
fn decode_attributes(bytes: &[u8], count: usize, stride: usize) -> Option<Vec<u8>> {
    let mut decoded = vec![0_u8; count * stride];
    // SAFETY: it writes `count * stride` bytes and reads at most `bytes.len()`, whatever those bytes are.
    let status = unsafe {
        meshopt::ffi::meshopt_decodeVertexBuffer(
            decoded.as_mut_ptr().cast(),
            count,
            stride,
            bytes.as_ptr(),
            bytes.len(),
        )
    };
    (status == 0).then_some(decoded)
}

fn as_bytes<T: Pod>(decoded: meshopt::Result<Vec<T>>) -> Option<Vec<u8>> {
    decoded.ok().map(|items| pod_collect_to_vec(&items))
}

fn filter<T: Pod>(bytes: &[u8], undo: fn(&mut [T])) -> Vec<u8> {
    let mut items: Vec<T> = pod_collect_to_vec(bytes);
    undo(&mut items);
    pod_collect_to_vec(&items)
}
