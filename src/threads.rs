//! The threads that Vinea works on.
//!
//! Parallel loops run in whichever rayon pool their caller is in. A solver may keep the global one
//! busy, and a forked process has lost its workers, so Vinea brings a pool of its own.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Workers call into the solver, whose code is used to the 8 MiB of a main thread.
const WORKER_STACK: usize = 16 << 20;

/// A pool of threads for Vinea's work, or the serial mode. Clones share the pool.
///
/// A solver's monitor does its work in one. Any other call uses rayon's global pool
/// unless it is made within [`run`](Self::run).
///
/// ```
/// use vinea::{Threads, grid::Structured, index::Indexed};
///
/// let grid = Structured::uniform([3; 3], [0.0; 3], [1.0; 3])?;
/// let volume = Threads::new(2).run(|| Indexed::new(&grid).measure());
/// assert_eq!(volume.round(), 8.0);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Clone, Default)]
pub struct Threads {
    count: usize,
    is_serial: bool,
    on_start: Option<Arc<dyn Fn() + Send + Sync>>,
    started: Arc<Mutex<Option<StartedPool>>>,
}

crate::debug::debug_by!(Threads { count, is_serial });

struct StartedPool {
    pool: Arc<ThreadPool>,
    /// The process that has the workers.
    process: u32,
}

impl Threads {
    /// So many workers, started on first use and again after a `fork`. Zero, the default, means
    /// `RAYON_NUM_THREADS` if that is set, and else one for each core.
    pub fn new(count: usize) -> Self {
        Self { count, ..Self::default() }
    }

    /// Does all work on the thread that calls [`run`](Self::run), for a mesh whose methods are not
    /// reentrant or belong to one thread.
    ///
    /// A worker of a rayon pool with several threads cannot be borrowed so. It waits, while one
    /// other thread does the work.
    pub fn serial() -> Self {
        Self { is_serial: true, ..Self::new(1) }
    }

    /// Runs `hook` first on each worker, for example to mask floating-point traps.
    pub fn on_start(self, hook: impl Fn() + Send + Sync + 'static) -> Self {
        Self { on_start: Some(Arc::new(hook)), started: Arc::default(), ..self }
    }

    /// The same with another number of workers. The serial mode stays as it is.
    pub(crate) fn resized(self, count: usize) -> Self {
        if self.is_serial { self } else { Self { count, started: Arc::default(), ..self } }
    }

    /// Whether [`run`](Self::run), called from here, does all its work on this very thread.
    pub(crate) fn stays_on_this_thread(&self) -> bool {
        self.is_serial
            && (rayon::current_thread_index().is_none() || rayon::current_num_threads() == 1)
    }

    /// Whether the number of workers is left to Vinea.
    pub(crate) fn is_automatic(&self) -> bool {
        self.count == 0
    }

    /// Does `work`, with all its parallel loops on these threads. Its panic goes on in the caller.
    ///
    /// # Panics
    /// If the system refuses to start even one thread.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        let is_worker = rayon::current_thread_index().is_some();
        if self.is_serial && !is_worker {
            return on_this_thread(work);
        }
        if self.is_serial && rayon::current_num_threads() == 1 {
            return work();
        }
        self.pool().install(work)
    }

    fn pool(&self) -> Arc<ThreadPool> {
        let process = std::process::id();
        let mut started = self.started.lock().unwrap_or_else(PoisonError::into_inner);
        started.take_if(|started| started.process != process);
        let start = || {
            let pool = self.start(self.count).or_else(|_| self.start(1));
            StartedPool { pool: Arc::new(pool.expect("a thread could not be started")), process }
        };
        started.get_or_insert_with(start).pool.clone()
    }

    fn start(&self, count: usize) -> Result<ThreadPool, rayon::ThreadPoolBuildError> {
        let hook = self.on_start.clone();
        ThreadPoolBuilder::new()
            .num_threads(count)
            .stack_size(WORKER_STACK)
            .thread_name(|number| format!("vinea-{number}"))
            .start_handler(move |_| hook.iter().for_each(|hook| hook()))
            .build()
    }
}

impl Drop for StartedPool {
    fn drop(&mut self) {
        // After a fork, ending the pool could wait for a lock that a lost worker holds.
        if self.process != std::process::id() {
            std::mem::forget(self.pool.clone());
        }
    }
}

/// Makes this thread the only worker of a pool, for the length of `work`.
///
/// A worker returns only when its pool is dropped, so a second thread posts the work, waits, and
/// drops the pool. Rayon's own `use_current_thread` would keep the caller's thread for good.
fn on_this_thread<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    let mut worker = None;
    let hold_back = |unstarted| {
        worker = Some(unstarted);
        Ok(())
    };
    let pool = ThreadPoolBuilder::new().num_threads(1).spawn_handler(hold_back).build();
    let pool = pool.expect("a pool that starts no thread cannot fail");
    let worker = worker.expect("the pool has one worker");
    std::thread::scope(|scope| {
        let posting = scope.spawn(move || pool.install(work));
        worker.run();
        posting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Runs `work` with threads of its own.
///
/// A field is often first asked for within a parallel loop, whose other threads then wait for it.
/// A field that gave its own parallel work to those would never finish.
pub(crate) fn outside_the_pool<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let Ok(pool) =
        rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build()
    else {
        return work();
    };
    // A thread of a pool that waits for another pool takes on more of its own loop meanwhile.
    let outcome = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does a window's parallel work without waiting for the global pool, which may be a solver's.
pub(crate) fn off_the_global_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    static SPARE: LazyLock<Threads> = LazyLock::new(Threads::default);
    // A worker takes part in its own loops, so it waits for nobody.
    if rayon::current_thread_index().is_some() { work() } else { SPARE.run(work) }
}
