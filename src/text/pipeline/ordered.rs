//! The ordered parallel pipeline. Workers take turns at the source and at the output, so one thread pays for no
//! hand-over and no thread does nothing but wait.

use std::collections::BTreeMap;
use std::io::Write;
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

use crate::Result;
use crate::text::input::{Interrupt, STACK_SIZE};

/// How many finished jobs per thread may wait for an earlier one.
const BACKLOG: usize = 2;

/// The threads to use: those asked for, or one per core.
pub(crate) fn thread_count(asked: Option<NonZeroUsize>) -> usize {
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}

/// Runs `work` with so many threads for its parallel iterators, or with one per core.
pub(crate) fn with_threads<T: Send>(asked: Option<NonZeroUsize>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(thread_count(asked)).build();
    threads.map_err(std::io::Error::other)?.install(work)
}

/// Gives each job of `next` to a worker, and writes and flushes the workers' bytes in the order of the jobs.
///
/// Threads and workers are made only when there is work for them. The earliest failure ends the run, after all the
/// bytes before it, the failing job's too. It raises `interrupt`, which inputs that `next` waits on should obey.
pub(crate) fn in_order<J, W: FnMut(J, &mut Vec<u8>) -> Result<()>>(
    threads: usize,
    interrupt: &Interrupt,
    next: impl FnMut() -> Result<Option<J>> + Send,
    make_worker: impl Fn() -> W + Sync,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let pipeline = Pipeline {
        source: Mutex::new(Source { next, taken: 0, ended: false }),
        sink: Mutex::new(Sink { out, written: 0, waiting: BTreeMap::new(), spare: Vec::new(), outcome: None }),
        progress: Condvar::new(),
        make_worker,
        interrupt,
        threads: threads.max(1),
    };
    thread::scope(|scope| pipeline.work(scope));
    lock(&pipeline.sink).outcome.take().unwrap_or(Ok(()))
}

struct Source<N> {
    next: N,
    taken: usize,
    ended: bool,
}

struct Sink<'a> {
    out: &'a mut (dyn Write + Send),
    written: usize,
    waiting: BTreeMap<usize, (Vec<u8>, Result<()>)>,
    spare: Vec<Vec<u8>>,
    /// Set when the run is over before the input is.
    outcome: Option<Result<()>>,
}

struct Pipeline<'a, N, M> {
    source: Mutex<Source<N>>,
    sink: Mutex<Sink<'a>>,
    progress: Condvar,
    make_worker: M,
    interrupt: &'a Interrupt,
    threads: usize,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<J, W, N, M> Pipeline<'_, N, M>
where
    N: FnMut() -> Result<Option<J>> + Send,
    M: Fn() -> W + Sync,
    W: FnMut(J, &mut Vec<u8>) -> Result<()>,
{
    fn work<'scope>(&'scope self, scope: &'scope Scope<'scope, '_>) {
        let _guard = OnPanic(|| self.stop(&mut lock(&self.sink), Ok(())));
        let mut worker = None;
        let mut bytes = Vec::new();
        while let Some((number, job)) = self.take() {
            if number + 1 < self.threads {
                // If the system has no more threads to give, the others do the work.
                let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, || self.work(scope));
            }
            let result = job.and_then(|job| worker.get_or_insert_with(&self.make_worker)(job, &mut bytes));
            match self.deliver(number, bytes, result) {
                Some(empty) => bytes = empty,
                None => return,
            }
        }
    }

    fn take(&self) -> Option<(usize, Result<J>)> {
        let mut source = lock(&self.source);
        let job = if source.ended { None } else { (source.next)().transpose() };
        source.ended = !matches!(job, Some(Ok(_)));
        source.taken += 1;
        job.map(|job| (source.taken - 1, job))
    }

    /// Returns a buffer for the next job, unless the run is over.
    fn deliver(&self, number: usize, bytes: Vec<u8>, result: Result<()>) -> Option<Vec<u8>> {
        let mut guard = lock(&self.sink);
        let sink = &mut *guard;
        sink.waiting.insert(number, (bytes, result));
        while sink.outcome.is_none()
            && let Some((mut bytes, result)) = sink.waiting.remove(&sink.written)
        {
            let written = sink.out.write_all(&bytes).and_then(|()| sink.out.flush());
            if let Err(error) = written.map_err(Into::into).and(result) {
                self.stop(sink, Err(error));
            }
            sink.written += 1;
            bytes.clear();
            sink.spare.push(bytes);
        }
        self.progress.notify_all();
        let full =
            |sink: &mut Sink| sink.outcome.is_none() && sink.waiting.len() >= self.threads.saturating_mul(BACKLOG);
        let mut sink = self.progress.wait_while(guard, full).unwrap_or_else(PoisonError::into_inner);
        sink.outcome.is_none().then(|| sink.spare.pop().unwrap_or_default())
    }

    fn stop(&self, sink: &mut Sink, outcome: Result<()>) {
        sink.outcome.get_or_insert(outcome);
        self.interrupt.raise();
        self.progress.notify_all();
    }
}

/// Keeps the other threads from waiting for ever on one that has panicked.
struct OnPanic<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::Error;

    fn run(threads: usize, bad_job: u8, bad_read: u8) -> (Vec<u8>, Result<()>) {
        let mut jobs = 0..100;
        let next =
            || jobs.next().map(|job| if job == bad_read { Err(Error::new("read")) } else { Ok(job) }).transpose();
        let work = |job: u8, out: &mut Vec<u8>| {
            thread::sleep(Duration::from_micros(u64::from(job % 7) * 50));
            out.push(job);
            if job == bad_job { Err(Error::new("job")) } else { Ok(()) }
        };
        let mut out = Vec::new();
        let result = in_order(threads, &Interrupt::default(), next, || work, &mut out);
        (out, result)
    }

    #[test]
    fn output_is_in_order_up_to_the_earliest_failure() {
        for threads in [1, 2, 7] {
            assert_eq!(run(threads, 255, 255).0, Vec::from_iter(0..100));
            let (out, result) = run(threads, 41, 42);
            assert_eq!((out, result.unwrap_err().to_string()), (Vec::from_iter(0..42), "job".to_owned()));
            let (out, result) = run(threads, 255, 42);
            assert_eq!((out, result.unwrap_err().to_string()), (Vec::from_iter(0..42), "read".to_owned()));
        }
    }
}
