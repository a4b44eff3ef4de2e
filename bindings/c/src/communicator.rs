//! The other ranks, as the caller's callbacks reach them.

use std::ffi::{OsString, c_int, c_void};

use vinea::BoxError;
use vinea::parallel::{Polled, PolledLink, Ranks};

use crate::call::call;
use crate::pointer::{Context, Given, Out, Record, Text, null};
use crate::status::{Failure, Result};

#[repr(C)]
pub struct Communicator {
    pub size: usize,
    pub context: Context,
    pub rank: c_int,
    pub rank_count: c_int,
    pub send: Option<SendPart>,
    pub poll: Option<PollPart>,
    pub receive: Option<ReceivePart>,
    pub release: Option<Release>,
}

type SendPart = extern "C" fn(Context, c_int, *const c_void, c_int) -> c_int;
type PollPart = extern "C" fn(Context, c_int, *mut c_int) -> c_int;
type ReceivePart = extern "C" fn(Context, c_int, *mut c_void, c_int) -> c_int;
type Release = extern "C" fn(Context);

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Communicator {}

impl Communicator {
    /// One that reaches nobody, and holds nothing.
    pub const NONE: Self = Self {
        size: size_of::<Self>(),
        context: Context::NULL,
        rank: 0,
        rank_count: 0,
        send: None,
        poll: None,
        receive: None,
        release: None,
    };

    pub fn ranks(&self) -> Result<Ranks> {
        let &Self { context, rank, rank_count, .. } = self;
        if !(0..rank_count).contains(&rank) {
            return Err(Failure::argument(format!(
                "`communicator` has rank {rank} of {rank_count}"
            )));
        }
        let link = Link {
            context,
            send: self.send.ok_or_else(|| null("send"))?,
            poll: self.poll.ok_or_else(|| null("poll"))?,
            receive: self.receive.ok_or_else(|| null("receive"))?,
        };
        Ok(Ranks::new(Polled::new(link, rank as usize, rank_count as usize)))
    }

    pub fn release(self) {
        if let Some(release) = self.release {
            release(self.context);
        }
    }
}

/// The ranks of a communicator, if one is given.
pub fn read_ranks(communicator: Given<Communicator>) -> Result<Option<Ranks>> {
    if communicator.is_null() {
        return Ok(None);
    }
    communicator.record("communicator")?.ranks().map(Some)
}

/// Does work that fails on all ranks if it does on any.
pub fn together<T>(ranks: Option<&Ranks>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    match ranks {
        Some(ranks) => Ok(ranks.together(|| Ok(work()?))?),
        None => work(),
    }
}

struct Link {
    context: Context,
    send: SendPart,
    poll: PollPart,
    receive: ReceivePart,
}

fn check(callback: &str, code: c_int) -> std::result::Result<(), BoxError> {
    if code == 0 { Ok(()) } else { Err(format!("`{callback}` returned {code}").into()) }
}

/// Ranks and lengths fit an `int`: the first came from one, and the second are those of parts.
impl PolledLink for Link {
    fn send(&self, to: usize, part: &[u8]) -> std::result::Result<(), BoxError> {
        let code =
            (self.send)(self.context, to as c_int, part.as_ptr().cast(), part.len() as c_int);
        check("send", code)
    }

    fn poll(&self, from: usize) -> std::result::Result<Option<usize>, BoxError> {
        let mut length = -1;
        check("poll", (self.poll)(self.context, from as c_int, &mut length))?;
        Ok(usize::try_from(length).ok())
    }

    fn receive(&self, from: usize, part: &mut [u8]) -> std::result::Result<(), BoxError> {
        let room = part.as_mut_ptr().cast();
        check("receive", (self.receive)(self.context, from as c_int, room, part.len() as c_int))
    }
}

#[unsafe(no_mangle)]
extern "C" fn vinea_free_communicator(communicator: Out<Communicator>) -> c_int {
    call("vinea_free_communicator", || {
        communicator.fill("communicator", || {
            communicator.as_given().record("communicator")?.release();
            Ok(Communicator::NONE)
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_command(
    communicator: Given<Communicator>,
    count: c_int,
    arguments: Given<Text>,
    exit_status: Out<c_int>,
) -> c_int {
    call("vinea_command", || {
        exit_status.write("exit_status", 1)?;
        let ranks = communicator.record("communicator")?.ranks()?;
        let count = usize::try_from(count).map_err(|_| Failure::argument("`count` is negative"))?;
        let mut words = Vec::new();
        for argument in arguments.slice("arguments", count)? {
            words.push(OsString::from(argument.path("arguments")?));
        }
        exit_status.write("exit_status", vinea::cli::run_among(words, &ranks).into())
    })
}
