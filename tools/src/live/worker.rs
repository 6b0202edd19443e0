//! The recorder's thread.

use std::{
    panic::{self, AssertUnwindSafe},
    sync::Arc,
    thread,
    time::Instant,
};

use ovation_engine::profiling;

use super::{RecorderEvent, deliveries::Deliveries, mailbox::Mailbox};
use crate::{
    encode::{EncodeOptions, encode},
    error::{Result, unsuitable},
    sim::{Observer, Take},
};

const THREAD_NAME: &str = "recorder";

pub fn spawn(
    mailbox: &Arc<Mailbox>,
    options: EncodeOptions,
    deliveries: Deliveries,
    simulate: impl FnOnce(Observer) -> Result<Take> + Send + 'static,
) {
    let own = Arc::clone(mailbox);
    let started = thread::Builder::new().name(THREAD_NAME.to_owned()).spawn(move || {
        profiling::name_thread(THREAD_NAME);
        ovation_engine::zone!("job");
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| record(&own, &options, deliveries, simulate)))
            .unwrap_or_else(|panic| {
                let message =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                Err(unsuitable!("the recorder crashed: {}", message.unwrap_or("it gave no reason")))
            });
        own.deliver(outcome.unwrap_or_else(RecorderEvent::Failed));
    });
    if let Err(error) = started {
        mailbox.deliver(RecorderEvent::Failed(unsuitable!("the recorder could not start: {error}")));
    }
}

fn record(
    mailbox: &Mailbox,
    options: &EncodeOptions,
    mut deliveries: Deliveries,
    simulate: impl FnOnce(Observer) -> Result<Take>,
) -> Result<RecorderEvent> {
    let Take { recording, warnings } = simulate(&mut |progress| {
        let began = Instant::now();
        if deliveries.is_due(progress.seconds, began) {
            // Whatever stops a part from being encoded will stop the whole, and is reported then.
            if let Some(bake) = progress.preview().and_then(|preview| encode(&preview, options).ok()) {
                mailbox.deliver(RecorderEvent::Grew(bake));
            }
            deliveries.note(progress.seconds, began.elapsed(), Instant::now());
        }
        mailbox.report(progress.fraction)
    })?;
    let bake = encode(&recording, options)?;
    _ = mailbox.report(1.0);
    Ok(RecorderEvent::Finished { bake, warnings })
}
