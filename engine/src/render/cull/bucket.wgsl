// A range of the visible-instance buffer. `buckets.rs` plans them.
struct Bucket {
    first: u32,
    capacity: u32,
}
