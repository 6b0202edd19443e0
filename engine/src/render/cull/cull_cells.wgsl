// One thread for each cell: measures it again if it has changed, and lists it for the passes that need it.

#import cull/cell.wgsl
#import cull/locate.wgsl
#import cull/record.wgsl
#import shaders/uniforms.wgsl
#expects load_record roaming_of

// `ListHead` and `CellLists`, as they are written.
struct GrowingHead {
    count: atomic<u32>,
    ones: array<u32, 3>,
}

struct GrowingLists {
    heads: array<GrowingHead, 2>,
    cells: array<array<u32, 2>>,
}

@group(1) @binding(3) var<storage, read_write> cells: array<Cell>;
@group(1) @binding(4) var<storage, read_write> lists: GrowingLists;

fn measure(index: u32) -> Cell {
    var cell: Cell = Cell(vec3f(1e30), 0u, vec3f(-1e30), 0.0, 0.0);
    for (var slot: u32 = index * CELL_RECORDS; slot < (index + 1u) * CELL_RECORDS; slot++) {
        let record: Record = load_record(slot);
        if (record.flags & STATE_BITS) == EMPTY {
            continue;
        }
        let asset: u32 = asset_of(record);
        let roaming: Roaming = roaming_of(slot);
        let reach: vec3f = roaming.reach + (length(assets[asset].center) + assets[asset].radius) * roaming.scale;
        let stature: f32 = stature_of(record, roaming.scale);
        cell.low = min(cell.low, roaming.middle - reach);
        cell.high = max(cell.high, roaming.middle + reach);
        cell.tallest = max(cell.tallest, select(1e20, stature, stature > 0.0));
        cell.smallness = max(cell.smallness, select(0.0, 1.0 / stature, stature > 0.0));
    }
    return cell;
}

fn add_to_list(list: u32, index: u32) {
    lists.cells[atomicAdd(&lists.heads[list].count, 1u)][list] = index;
}

@compute @workgroup_size(64)
fn cull_cells(@builtin(global_invocation_id) id: vec3u) {
    if id.x < 2u {
        lists.heads[id.x].ones = array(1u, 1u, 1u);
    }
    if cells[id.x].is_stale != 0u {
        cells[id.x] = measure(id.x);
    }
    let cell: Cell = cells[id.x];
    if cell.tallest == 0.0 {
        return;
    }
    let center: vec3f = 0.5 * (cell.low + cell.high);
    let half: vec3f = cell.high - center;
    let offset: vec3f = abs(frame.eye - center);
    let most_pixels: f32 = pixels_tall(cell.tallest, length(max(offset - half, vec3f(0.0))));
    let is_seen: bool = is_within_sides(0u, center, half, 0.0) && !is_hidden(center.xz, length(half.xz), cell.high.y);

    var is_drawn: bool = is_seen && most_pixels >= frame.splat_pixels;
    // Only what the camera sees as a mesh goes into the cascades, but everything goes into the game's shadow maps.
    let has_meshes: bool = most_pixels >= (1.0 - CARD_SCATTER) * frame.card_pixels;
    for (var view: u32 = select(frame.view_count, 1u, has_meshes); view < frame.all_view_count; view++) {
        is_drawn |= is_within_sides(view, center, half, 0.0);
    }
    if is_drawn {
        add_to_list(0u, id.x);
    }
    if is_seen && views[0].pixels_per_metre < frame.splat_pixels * cell.smallness * length(offset + half) {
        add_to_list(1u, id.x);
    }
}
