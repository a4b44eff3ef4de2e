//! The MPI that the process has loaded, for callers that compile nothing against `vinea_mpi.h`.
//!
//! Handles are pointers in Open MPI and integers in MPICH and its kin, so all here is generic in
//! their type. No other constant of either is needed than those for bytes and for the world.

use std::ffi::{CStr, c_char, c_int, c_void};

use crate::call::call;
use crate::communicator::Communicator;
use crate::pointer::{Context, Out};
use crate::status::{FAILED, Failure, Result};
use crate::symbols::Loaded;

const LIBRARIES: Loaded = Loaded(&[
    c"libmpi.so.40",
    c"libmpi.so.12",
    c"libmpich.so.12",
    c"libmpi_abi.so.0",
    c"libmpi_abi.so.1",
]);

/// What the version of a library with MPICH's binary interface says.
const MPICH_FAMILY: [&str; 3] = ["MPICH", "MVAPICH", "Intel(R) MPI"];
const MPICH_BYTE: c_int = 0x4c00_010d;
const MPICH_WORLD: c_int = 0x4400_0000;

/// The largest `MPI_MAX_LIBRARY_VERSION_STRING`: that of MPICH, and of the standard interface.
const VERSION_ROOM: usize = 8192;

/// Vinea's messages are alone on their communicator, so one tag serves.
const TAG: c_int = 0;

/// Room for any `MPI_Status`. The largest has 32 bytes.
type Status = [u64; 8];

/// The function of this name. The place that takes it must have the standard's signature.
macro_rules! function {
    ($name:literal) => {
        // SAFETY: Each use in this file has the signature that the standard gives the name.
        unsafe { LIBRARIES.function($name) }
            .ok_or_else(|| Failure::new(FAILED, concat!("the process's MPI has no ", $name)))
    };
}

/// A duplicate of the solver's communicator, with what it takes to use it.
struct Duplicate<H> {
    handle: H,
    byte: H,
    send: extern "C" fn(*const c_void, c_int, H, c_int, c_int, H) -> c_int,
    probe: extern "C" fn(c_int, c_int, H, &mut c_int, &mut Status) -> c_int,
    count: extern "C" fn(&Status, H, &mut c_int) -> c_int,
    receive: extern "C" fn(*mut c_void, c_int, H, c_int, c_int, H, &mut Status) -> c_int,
    free: extern "C" fn(&mut H) -> c_int,
}

/// Whether the process has an MPI that is initialised and not yet finalised.
pub fn is_running() -> bool {
    let says_yes = |ask: Result<extern "C" fn(&mut c_int) -> c_int>| {
        let mut flag = 0;
        ask.is_ok_and(|ask| ask(&mut flag) == 0) && flag != 0
    };
    says_yes(function!("MPI_Initialized")) && !says_yes(function!("MPI_Finalized"))
}

/// Duplicates the communicator of a Fortran handle, or else the world. It is collective.
pub fn duplicate(fortran_handle: Option<c_int>) -> Result<Communicator> {
    if !is_running() {
        return Err(Failure::new(FAILED, "the process has no MPI that is initialised"));
    }
    // The libraries that have MPI 5's standard interface bear the old names, with other constants.
    let has_standard_interface = has_standard_interface();
    if !has_standard_interface
        && let Some(byte) = LIBRARIES.address("ompi_mpi_byte")
        && let Some(world) = LIBRARIES.address("ompi_mpi_comm_world")
    {
        let from_fortran: extern "C" fn(c_int) -> *mut c_void = function!("MPI_Comm_f2c")?;
        let handle = fortran_handle.map_or(world.as_ptr(), |handle| from_fortran(handle));
        if handle.is_null() {
            return Err(Failure::argument("the Fortran handle is no communicator's"));
        }
        return Duplicate::of(handle, byte.as_ptr());
    }
    let version = version()?;
    if !has_standard_interface && MPICH_FAMILY.iter().any(|name| version.contains(name)) {
        return Duplicate::of(fortran_handle.unwrap_or(MPICH_WORLD), MPICH_BYTE);
    }
    let interface = if has_standard_interface { " with MPI 5's standard interface" } else { "" };
    Err(Failure::new(
        FAILED,
        format!(
            "the process's MPI is {:?}{interface}, and Vinea can find only Open MPI and MPICH by \
             itself; vinea_mpi.h serves any",
            version.lines().next().unwrap_or_default()
        ),
    ))
}

fn has_standard_interface() -> bool {
    let ask: Result<extern "C" fn(&mut c_int, &mut c_int) -> c_int> =
        function!("MPI_Abi_get_version");
    let mut major = 0;
    ask.is_ok_and(|ask| ask(&mut major, &mut 0) == 0) && major > 0
}

fn version() -> Result<String> {
    let ask: extern "C" fn(*mut c_char, &mut c_int) -> c_int =
        function!("MPI_Get_library_version")?;
    let mut room = vec![0_u8; VERSION_ROOM + 1];
    check("MPI_Get_library_version", ask(room.as_mut_ptr().cast(), &mut 0))?;
    Ok(CStr::from_bytes_until_nul(&room).unwrap_or_default().to_string_lossy().into_owned())
}

fn check(name: &str, code: c_int) -> Result {
    if code == 0 { Ok(()) } else { Err(Failure::new(FAILED, format!("{name} returned {code}"))) }
}

impl<H: Copy> Duplicate<H> {
    fn of(original: H, byte: H) -> Result<Communicator> {
        let duplicate: extern "C" fn(H, &mut H) -> c_int = function!("MPI_Comm_dup")?;
        let get_rank: extern "C" fn(H, &mut c_int) -> c_int = function!("MPI_Comm_rank")?;
        let get_size: extern "C" fn(H, &mut c_int) -> c_int = function!("MPI_Comm_size")?;
        let mut own = Self {
            handle: original,
            byte,
            send: function!("MPI_Send")?,
            probe: function!("MPI_Iprobe")?,
            count: function!("MPI_Get_count")?,
            receive: function!("MPI_Recv")?,
            free: function!("MPI_Comm_free")?,
        };
        let mut communicator = Communicator::NONE;
        check("MPI_Comm_rank", get_rank(original, &mut communicator.rank))?;
        check("MPI_Comm_size", get_size(original, &mut communicator.rank_count))?;
        check("MPI_Comm_dup", duplicate(original, &mut own.handle))?;
        Ok(Communicator {
            context: Context(Box::into_raw(Box::new(own)).cast()),
            send: Some(Self::send_part),
            poll: Some(Self::poll_part),
            receive: Some(Self::receive_part),
            release: Some(Self::release),
            ..communicator
        })
    }

    fn within(context: &Context) -> &Self {
        // SAFETY: These callbacks get only the context that `of` has put beside them.
        unsafe { &*context.0.cast() }
    }

    extern "C" fn send_part(
        context: Context,
        to: c_int,
        part: *const c_void,
        length: c_int,
    ) -> c_int {
        let own = Self::within(&context);
        (own.send)(part, length, own.byte, to, TAG, own.handle)
    }

    extern "C" fn poll_part(context: Context, from: c_int, length: *mut c_int) -> c_int {
        let own = Self::within(&context);
        let mut has_arrived = 0;
        let mut status = Status::default();
        let code = (own.probe)(from, TAG, own.handle, &mut has_arrived, &mut status);
        if code != 0 || has_arrived == 0 {
            return code;
        }
        // SAFETY: The callback is given room for a length.
        (own.count)(&status, own.byte, unsafe { &mut *length })
    }

    extern "C" fn receive_part(
        context: Context,
        from: c_int,
        part: *mut c_void,
        length: c_int,
    ) -> c_int {
        let own = Self::within(&context);
        (own.receive)(part, length, own.byte, from, TAG, own.handle, &mut Status::default())
    }

    extern "C" fn release(context: Context) {
        // SAFETY: `of` has made the box, and a communicator is released once.
        let mut own = unsafe { Box::from_raw(context.0.cast::<Self>()) };
        if is_running() {
            (own.free)(&mut own.handle);
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn vinea_find_mpi(communicator: Out<Communicator>, fortran_handle: c_int) -> c_int {
    call("vinea_find_mpi", || communicator.fill("communicator", || duplicate(Some(fortran_handle))))
}
