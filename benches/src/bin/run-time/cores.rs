//! Keeps the client and the server on cores of their own.
//!
//! Left to itself, the kernel puts some backends on the client's core and others not. A call to the
//! first kind wakes no other core and costs a third as much, which would drown what is measured.

use siqqle_benches::Result;

/// Runs `work` on one core, and the backends that `server` starts meanwhile on the others.
#[cfg(target_os = "linux")]
pub fn apart<T>(server: i32, work: impl FnOnce() -> Result<T>) -> Result<T> {
    use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
    use nix::unistd::Pid;

    let client = Pid::from_raw(0);
    let server = Pid::from_raw(server);
    let all = sched_getaffinity(client)?;
    let mut cores = (0..CpuSet::count()).filter(|core| all.is_set(*core) == Ok(true));
    let (Some(first), Some(_)) = (cores.next(), cores.next()) else { return work() };
    let mut one = CpuSet::new();
    let mut others = all;
    one.set(first)?;
    others.unset(first)?;

    let place = |of_client, of_server| {
        sched_setaffinity(server, of_server).and_then(|()| sched_setaffinity(client, of_client))
    };
    if let Err(error) = place(&one, &others) {
        eprintln!("warning: the figures will vary more, since cores cannot be picked: {error}");
        return work();
    }
    let result = work();
    place(&all, &all)?;
    result
}

#[cfg(not(target_os = "linux"))]
pub fn apart<T>(_server: i32, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work()
}
