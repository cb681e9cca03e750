//! The thread that looks for mistakes.

use crate::document::Document;
use crate::files::Files;
use crate::findings::{self, Finding};
use crossbeam_channel::{Receiver, Sender, unbounded};
use rewrite_core::Monitor;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

type Job = (Document, Files, Arc<Monitor>);

pub struct Checker {
    jobs: Sender<Job>,
    pub reports: Receiver<(Document, Vec<Finding>)>,
    /// The last job for each document.
    latest: Vec<(lsp_types::Uri, Arc<Monitor>)>,
}

impl Checker {
    pub fn start() -> std::io::Result<Checker> {
        let (jobs, waiting) = unbounded::<Job>();
        let (outbox, reports) = unbounded();
        std::thread::Builder::new().spawn(move || {
            for (document, files, monitor) in waiting.iter().filter(|(.., monitor)| !monitor.interrupt.load(Relaxed)) {
                findings::find(&document, &files, &monitor, |found| _ = outbox.send((document.clone(), found)));
            }
        })?;
        Ok(Checker { jobs, reports, latest: Vec::new() })
    }

    /// Gives up any work on a document.
    pub fn cancel(&mut self, document: &Document) {
        self.latest
            .extract_if(.., |(uri, _)| *uri == document.uri)
            .for_each(|(_, monitor)| monitor.interrupt.store(true, Relaxed));
    }

    pub fn check(&mut self, document: &Document, files: &Files) {
        self.cancel(document);
        let monitor = Arc::<Monitor>::default();
        self.latest.push((document.uri.clone(), monitor.clone()));
        _ = self.jobs.send((document.clone(), files.clone(), monitor));
    }
}
