//! Settings for the whole process.

pub fn prepare() {
    // Named for a profiler. It fails only where the pool has been started already, which does no harm.
    _ = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("baker {index}")).build_global();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    return_freed_memory();
}

/// Once glibc has seen a large block freed, it keeps later ones for itself. A start-up's bakes then
/// leave a hundred megabytes behind. Setting its threshold stops it from learning that.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "there is no safe wrapper")]
fn return_freed_memory() {
    // SAFETY: it takes two numbers, and locks what it changes.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 256 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
    }
}

/// Gives back the free pages that lie between blocks in use, such as those that other threads' bakes have left.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[expect(unsafe_code, reason = "there is no safe wrapper")]
    // SAFETY: it takes a number, and locks what it changes.
    unsafe {
        libc::malloc_trim(0);
    }
}
