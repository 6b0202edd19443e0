//! Zones, plots and frame marks for Tracy. Without the `tracy` feature, each compiles to nothing.
//!
//! The client starts at the first of them. It listens on localhost only, and records only while a
//! profiler is connected.

#[cfg(feature = "tracy")]
#[doc(hidden)]
pub use tracy_client;

/// Times the rest of the enclosing block under `$name`.
#[cfg(feature = "tracy")]
#[macro_export]
macro_rules! zone {
    ($name:literal) => {
        let _zone = $crate::profiling::tracy_client::Client::start()
            .span($crate::profiling::tracy_client::span_location!($name), 0);
    };
}

/// Times the rest of the enclosing block under `$name`.
#[cfg(not(feature = "tracy"))]
#[macro_export]
macro_rules! zone {
    ($name:literal) => {};
}

/// Adds the number `$value` to the plot called `$name`.
#[cfg(feature = "tracy")]
#[macro_export]
macro_rules! plot {
    ($name:literal, $value:expr) => {
        $crate::profiling::tracy_client::Client::start()
            .plot($crate::profiling::tracy_client::plot_name!($name), $value as f64)
    };
}

/// Adds the number `$value` to the plot called `$name`. Without the feature it is not even evaluated.
#[cfg(not(feature = "tracy"))]
#[macro_export]
macro_rules! plot {
    ($name:literal, $value:expr) => {
        _ = || $value
    };
}

/// Ends a frame. Call it once for each picture that is shown.
#[inline]
pub fn mark_frame() {
    #[cfg(feature = "tracy")]
    tracy_client::Client::start().frame_mark();
}

/// Names the calling thread.
#[inline]
pub fn name_thread(_name: &str) {
    #[cfg(feature = "tracy")]
    tracy_client::Client::start().set_thread_name(_name);
}
