//! A frame's work on the solver's mesh: on Vinea's threads, within a time limit, and with no panic
//! getting out.

use std::sync::atomic::AtomicBool;

use super::options::MonitorOptions;
use super::time_limit::TimeLimit;
use super::warnings::{Warnings, contain};
use crate::index::{IndexCache, Indexed, Partition};
use crate::mesh::Mesh3d;
use crate::parallel::Ranks;
use crate::pipeline::{Snapshot, divergence_note};
use crate::{Error, Threads};

/// Once in so many frames, a stamped mesh that is slow to read is compared with its stamps in full.
const THOROUGH_EVERY: u64 = 8;

const WRONG_STAMP: &str =
    "the mesh has changed although its revision has not, so it was indexed anew";

pub(super) struct FrameWorker {
    pub warnings: Warnings,
    /// Whether the mesh that is lent now must be read on the solver's thread, whatever the pool.
    pub is_serial: bool,
    pub ranks: Ranks,
    pool: Threads,
    cache: IndexCache,
    limit: TimeLimit,
    looks: u64,
}

/// One look at the solver's mesh.
#[derive(Clone, Copy)]
pub(super) struct Loan<'a> {
    pub mesh: &'a dyn Mesh3d,
    pub time: f64,
    /// Whether the mesh has been looked at within the same call, and so cannot have changed.
    pub is_repeated: bool,
    /// Whether the solver waits for further requests, so that indices of value ranges pay.
    pub stays: bool,
    pub may_be_cut_short: bool,
    pub cancelled: &'a AtomicBool,
}

impl<'a> Loan<'a> {
    /// The only look within a call, which takes as long as it needs.
    pub fn once(mesh: &'a dyn Mesh3d, time: f64, cancelled: &'a AtomicBool) -> Self {
        Self { mesh, time, is_repeated: false, stays: false, may_be_cut_short: false, cancelled }
    }
}

impl FrameWorker {
    pub fn new(options: &MonitorOptions) -> Self {
        let ranks = options.ranks();
        let of_rank = if options.threads.is_automatic() { ranks.threads() } else { None };
        Self {
            warnings: Warnings::new(options),
            is_serial: false,
            pool: of_rank.unwrap_or(&options.threads).clone(),
            ranks,
            cache: IndexCache::default(),
            limit: TimeLimit::new(options.time_limit),
            looks: 0,
        }
    }

    fn threads(&self) -> Threads {
        if self.is_serial { Threads::serial() } else { self.pool.clone() }
    }

    /// Does some work that needs no mesh.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> Result<R, Error> + Send) -> Result<R, Error> {
        contain(|| self.threads().run(work))
    }

    /// Does some work on the mesh. The mesh's own error comes before any other, as their likely cause.
    pub fn look<R: Send>(
        &mut self,
        loan: Loan,
        work: impl FnOnce(Snapshot) -> Result<R, Error> + Send,
    ) -> Result<R, Error> {
        self.looks += 1;
        let is_thorough = self.looks.is_multiple_of(THOROUGH_EVERY);
        let threads = self.threads();
        let Self { warnings, cache, limit, ranks, .. } = self;
        let mut notes = Vec::new();
        let checked_work = || {
            let result = contain(|| {
                if let Some(error) = loan.mesh.error() {
                    return Err(Error::Mesh(error));
                }
                let partition = ranks.is_parallel().then(|| Partition::new(loan.mesh, ranks));
                let partition = partition.transpose().map_err(|error| Error::Mesh(error.into()))?;
                let lent = partition.as_ref().map_or(loan.mesh, |partition| partition);
                let mesh =
                    index(Loan { mesh: lent, ..loan }, ranks, cache, is_thorough, &mut notes)?;
                work(Snapshot::of(&mesh).at_solver_time(loan.time).cancelled_by(loan.cancelled))
            });
            loan.mesh.error().map_or(result, |error| Err(Error::Mesh(error)))
        };
        let on_threads = || contain(|| ranks.run_on(&threads, || ranks.agreed(checked_work)));
        let (mut result, expired) = if loan.may_be_cut_short {
            limit.watch(loan.cancelled, on_threads)
        } else {
            (on_threads(), None)
        };
        if ranks.any(matches!(result, Err(Error::Mesh(_))))
            && let Err(Error::Parallel(elsewhere)) = result
        {
            result = Err(Error::Mesh(elsewhere.into()));
        }
        if matches!(result, Err(Error::Mesh(_) | Error::Panic(_) | Error::Parallel(_))) {
            *cache = IndexCache::default();
        }
        if let Some(seconds) = ranks.reduce(expired.map(|limit| limit.as_secs_f64()), Option::or) {
            notes.push(format!("a frame was cut short after {seconds:.1} s; the next gets longer"));
        }
        notes.iter().for_each(|warning| warnings.warn(warning));
        result
    }
}

/// The mesh with those indices of the last frame that still hold, once it is seen to be sound.
fn index<'m>(
    loan: Loan<'m>,
    ranks: &Ranks,
    cache: &mut IndexCache,
    is_thorough: bool,
    notes: &mut Vec<String>,
) -> Result<Indexed<'m>, Error> {
    let mut mesh;
    if loan.is_repeated {
        mesh = Indexed::unchanged(loan.mesh, cache);
    } else {
        mesh = Indexed::updated(loan.mesh, cache);
        if !ranks.all(mesh.stamps_hold(cache, is_thorough)) {
            notes.push(WRONG_STAMP.into());
            *cache = cache.unstamped();
            mesh = Indexed::updated(loan.mesh, cache);
            mesh.stamps_hold(cache, false);
        }
    }
    *cache = mesh.cache().clone();
    mesh.check_arrays().map_err(|error| Error::Mesh(error.into()))?;
    let mesh = mesh.among(ranks);
    notes.extend(divergence_note(&mesh));
    let mesh = mesh.at_time(loan.time);
    Ok(if loan.stays { mesh } else { mesh.transient() })
}
