//! Planning on another thread, for a manager on the real clock.
//!
//! The scheduler is handed back and forth. The thread has it for one short round of thinking at a time. Requests that
//! come meanwhile are answered from the ledger alone, so no route grows while a plan is being changed.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::lifelong::{Outlook, Scheduler};

/// A round thinks for no more than about this many seconds.
const LONGEST_ROUND: f64 = 0.05;

/// A round begins no sooner than this after the one before, however quickly requests come.
const LEAST_PAUSE: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub(super) struct Background {
    to_thread: Sender<Box<Scheduler>>,
    /// In a mutex only so that the manager can be shared between threads.
    from_thread: std::sync::Mutex<Receiver<Box<Scheduler>>>,
    last_round: Instant,
    /// What each robot was about to do when the last round began.
    pub outlooks: Vec<Outlook>,
}

impl Background {
    /// Starts the thread. It ends when this is dropped.
    pub(super) fn start() -> io::Result<Self> {
        let ((to_thread, inbox), (outbox, from_thread)) = (channel::<Box<Scheduler>>(), channel());
        thread::Builder::new().name("planning".to_owned()).spawn(move || {
            for mut scheduler in inbox {
                scheduler.think(LONGEST_ROUND);
                if outbox.send(scheduler).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self {
            to_thread,
            from_thread: from_thread.into(),
            last_round: Instant::now(),
            outlooks: Vec::new(),
        })
    }

    pub(super) fn begin_round(&mut self, scheduler: Box<Scheduler>, outlooks: Vec<Outlook>) {
        (self.last_round, self.outlooks) = (Instant::now(), outlooks);
        self.to_thread.send(scheduler).expect("the planning thread has panicked");
    }

    /// The scheduler, if its round is over.
    pub(super) fn end_round(&mut self) -> Option<Box<Scheduler>> {
        let from_thread =
            self.from_thread.get_mut().ok().filter(|_| self.last_round.elapsed() >= LEAST_PAUSE)?;
        match from_thread.try_recv() {
            Err(TryRecvError::Disconnected) => panic!("the planning thread has panicked"),
            scheduler => scheduler.ok(),
        }
    }
}
