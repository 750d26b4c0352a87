//! Reads a pipe or a terminal on a thread of its own, so that a wait for it can time out or be ended.

use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::{READ_SIZE, read_some};

/// One read; an empty one is the end.
type Arrival = io::Result<Vec<u8>>;

/// Ends the reads of the inputs that obey it. Without it, a failure would go unreported until more input came.
#[derive(Clone, Default)]
pub(crate) struct Interrupt(Arc<(AtomicBool, Mutex<Option<SyncSender<Arrival>>>)>);

impl Interrupt {
    pub fn raise(&self) {
        self.0.0.store(true, Ordering::SeqCst);
        if let Some(waker) = &*self.0.1.lock().unwrap_or_else(PoisonError::into_inner) {
            // If the channel is full, nobody waits on it.
            let _ = waker.try_send(Err(interrupted()));
        }
    }
}

fn interrupted() -> io::Error {
    io::Error::other("reading was interrupted")
}

pub(super) struct Relay {
    arrivals: Receiver<Arrival>,
    waker: SyncSender<Arrival>,
    interrupt: Interrupt,
    early: Option<Arrival>,
    current: Vec<u8>,
}

/// The reading end of a [`Relay`].
pub(super) struct Pump(SyncSender<Arrival>);

impl Pump {
    /// Passes on what `reader` gives, until it ends or fails, or the relay is dropped.
    pub fn run(self, mut reader: impl Read) {
        let mut buffer = vec![0; READ_SIZE];
        loop {
            let arrival = read_some(&mut reader, &mut buffer).map(|length| buffer[..length].to_vec());
            let goes_on = arrival.as_ref().is_ok_and(|bytes| !bytes.is_empty());
            if self.0.send(arrival).is_err() || !goes_on {
                break;
            }
        }
    }
}

impl Drop for Pump {
    /// The relay holds a sender of its own, so it would wait for ever on a reader that has panicked.
    fn drop(&mut self) {
        if thread::panicking() {
            let _ = self.0.send(Err(interrupted()));
        }
    }
}

impl Relay {
    pub fn new() -> (Pump, Self) {
        let (waker, arrivals) = sync_channel(2);
        (
            Pump(waker.clone()),
            Self { arrivals, waker, interrupt: Interrupt::default(), early: None, current: Vec::new() },
        )
    }

    pub fn start(reader: Box<dyn Read + Send>) -> io::Result<Self> {
        let (pump, relay) = Self::new();
        thread::Builder::new().spawn(move || pump.run(reader))?;
        Ok(relay)
    }

    pub fn obey(&mut self, interrupt: &Interrupt) {
        *interrupt.0.1.lock().unwrap_or_else(PoisonError::into_inner) = Some(self.waker.clone());
        self.interrupt = interrupt.clone();
    }

    pub fn ready_within(&mut self, patience: Duration) -> bool {
        if self.early.is_none() {
            self.early = self.arrivals.recv_timeout(patience).ok();
        }
        self.early.is_some()
    }

    pub fn read(&mut self) -> io::Result<&[u8]> {
        if self.interrupt.0.0.load(Ordering::SeqCst) {
            return Err(interrupted());
        }
        self.current = self.early.take().or_else(|| self.arrivals.recv().ok()).ok_or_else(interrupted)??;
        Ok(&self.current)
    }
}
