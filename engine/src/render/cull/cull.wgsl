// One thread for each record of each listed cell: works out where it is and what it shows now, then adds
// it to a bucket in each view that sees it. Vertex shaders get the answer, and never see a clock or a clip.

#import cull/bucket.wgsl
#import cull/cell.wgsl
#import cull/locate.wgsl
#import cull/playback.wgsl
#import cull/record.wgsl
#import impostor/stand_off.wgsl
#import shaders/quaternion.wgsl
#import shaders/uniforms.wgsl
#expects load_record locate worn_by

// A character with no impostor is not drawn below this size. The camera sees what is worn, such as a hat, for longer: until
// all that it sweeps through is smaller than a level of detail may stray.
const LEAST_CHARACTER_PIXELS: f32 = 6.0;

// Read back as `Instance` in `instance.wgsl`, which explains the fields.
struct Visible {
    position_scale: vec4f,
    rotation: vec2u,
    frames: vec2u,
    blends: vec2u,
    tints_tier: vec2u,
}

@group(1) @binding(3) var<storage> lists: CellLists;
@group(1) @binding(4) var<storage> buckets: array<Bucket>;
@group(1) @binding(5) var<storage, read_write> counts: array<atomic<u32>>;
@group(1) @binding(6) var<storage, read_write> visible: array<Visible>;

// The coarsest level whose error, at `pixels_per_unit`, is within the view's allowance.
fn choose_lod(view: u32, asset: u32, pixels_per_unit: f32) -> u32 {
    let allowed: f32 = views[view].lod_pixel_error / pixels_per_unit;
    var lod: u32 = assets[asset].lod_count - 1u;
    while lod > 0u && assets[asset].lod_errors[lod] >= allowed {
        lod -= 1u;
    }
    return lod;
}

// Returns whether there was room.
fn add_to_bucket(index: u32, instance: Visible) -> bool {
    let rank: u32 = atomicAdd(&counts[index], 1u);
    if rank < buckets[index].capacity {
        visible[buckets[index].first + rank] = instance;
    }
    return rank < buckets[index].capacity;
}

// A character's shadow is taken to end a little below its feet.
fn may_shadow_the_view(center: vec3f, radius: f32, feet: f32) -> bool {
    let half_ray: vec3f = -0.6 * frame.to_sun * (center.y - feet + radius) / max(frame.to_sun.y, 0.05);
    return is_within_sides(0u, center + half_ray, abs(half_ray), radius);
}

// `view`, unless the instance is done with the camera and the cascades. The game's shadow maps take everything.
fn needed_view(view: u32, view_count: u32, is_card: bool) -> u32 {
    return select(view, max(view, frame.view_count), is_card || view >= view_count);
}

// What is worn comes as much nearer the eye as its wearer's card does, which would hide it. It shrinks, and so looks the same.
fn beside_card(place: Place, asset: u32) -> vec4f {
    let stature: f32 = select(assets[asset].bearer_stature * place.scale, 0.0, assets[asset].stature > 0.0);
    let away: f32 = distance(place.position, frame.eye);
    let nearer: f32 = select(0.0, STAND_OFF * stature / away, pixels_tall(stature, away) < (1.0 - CARD_SCATTER) * frame.card_pixels);
    return vec4f(place.position + (frame.eye - place.position) * nearer, place.scale * (1.0 - nearer));
}

fn describe(record: Record, place: Place) -> Visible {
    let playing: Mix = resolve_playback(record, assets[asset_of(record)].first_clip, frame.now);
    return Visible(
        vec4f(place.position, place.scale),
        vec2u(pack2x16snorm(place.rotation.xy), pack2x16snorm(place.rotation.zw)),
        vec2u(select(playing.shown.frames, record.anchor, (record.flags & STATE_BITS) == SKINNED), playing.incoming.frames),
        vec2u(pack2x16unorm(vec2f(playing.shown.blend, playing.incoming.blend)), pack2x16unorm(vec2f(playing.fade, 0.0))),
        vec2u(record.tints, 0u),
    );
}

fn add_to_views(record: Record, place: Place) {
    let asset: u32 = asset_of(record);
    let pixels: f32 = pixels_tall(stature_of(record, place.scale), distance(place.position, frame.eye));
    let is_splat: bool = pixels < frame.splat_pixels;
    if is_splat && frame.all_view_count == frame.view_count {
        return;
    }
    let center: vec3f = place.position + rotate(place.rotation, assets[asset].center * place.scale);
    let radius: f32 = assets[asset].radius * place.scale;
    let is_seen: bool = camera_sees(center, radius);
    var instance: Visible = describe(record, place);

    let scatter: f32 = CARD_SCATTER * f32((record.tints * 0x9e3779b1u) >> 24u) / 256.0;
    var is_card: bool = pixels < (1.0 - scatter) * frame.card_pixels;
    let lod_count: u32 = assets[asset].lod_count;
    let tier_count: u32 = assets[asset].tier_count;
    let skinned: bool = (record.flags & STATE_BITS) == SKINNED;
    var view_count: u32 = select(frame.view_count, 1u, tier_count > 1u && !may_shadow_the_view(center, radius, place.position.y));
    for (var view: u32 = needed_view(u32(!is_seen), view_count, is_card); view < frame.all_view_count; view = needed_view(view + 1u, view_count, is_card)) {
        let nearest: f32 = max(distance(center, views[view].eye) - radius, 1e-6);
        let pixels_per_metre: f32 = views[view].pixels_per_metre / mix(1.0, nearest, views[view].perspective);
        let least_character: f32 = select(LEAST_CHARACTER_PIXELS, views[0].lod_pixel_error, view == 0u && assets[asset].bearer_stature > 0.0);
        let least_pixels: f32 = select(views[view].min_pixels, least_character, tier_count > 1u && assets[asset].stature == 0.0);
        if 2.0 * radius * pixels_per_metre < least_pixels || !is_within_sides(view, center, vec3f(0.0), radius) {
            continue;
        }
        // Whatever it shadows reads this cascade, if it is well inside, and never a wider one.
        if view > 0u && view < frame.view_count && is_within_sides(view, center, vec3f(0.0), -radius - 0.02 / frame.cascades[view - 1u].z) {
            view_count = view + 1u;
        }
        // Both tiers choose alike, so the handoff never changes the mesh.
        let finest: u32 = assets[asset].first_bucket + (view * tier_count + u32(skinned)) * lod_count;
        var lod: u32 = choose_lod(view, asset, pixels_per_metre * place.scale);
        instance.position_scale = select(vec4f(place.position, place.scale), beside_card(place, asset), view == 0u && !skinned);
        for (; lod < lod_count; lod++) {
            instance.tints_tier.y = select(0u, select(2u + lod, 1u, skinned), tier_count > 1u);
            instance.blends.y = insertBits(instance.blends.y, pack2x16unorm(vec2f(assets[asset].lod_inflation[lod])), 16u, 16u);
            if add_to_bucket(finest + lod, instance) {
                break;
            }
        }
        is_card |= view == 0u && lod == lod_count && assets[asset].stature > 0.0;
    }
    if is_card && is_seen && !is_splat {
        instance.position_scale = vec4f(place.position, place.scale);
        add_to_bucket(assets[asset].card_bucket, instance);
    }
}

@compute @workgroup_size(CELL_RECORDS)
fn cull(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) nth: u32) {
    let slot: u32 = lists.cells[group.x][0] * CELL_RECORDS + nth;
    let place: Place = locate(slot);
    var record: Record = load_record(slot);
    while (record.flags & STATE_BITS) != EMPTY {
        add_to_views(record, place);
        record = worn_by(slot, record, place);
    }
}
