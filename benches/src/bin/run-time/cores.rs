//! Decides which cores the client and the server run on.
//!
//! Left to itself, the kernel puts some backends on the client's core and others not. A call to the
//! first kind wakes no other core and costs a third as much, which would drown what is measured.

use siqqle_benches::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Cores {
    /// The client has one core, and the server the others.
    Apart,
    /// Both have the same one, so that no call pays for waking another core.
    Shared,
    /// The kernel decides.
    Any,
}

#[cfg(target_os = "linux")]
impl Cores {
    /// Places this process and `server`, with the backends that it starts, while `work` runs.
    pub fn during<T>(self, server: Option<i32>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        use nix::sched::{CpuSet, sched_getaffinity};
        use nix::unistd::Pid;

        let all = sched_getaffinity(Pid::this())?;
        let mut cores = (0..CpuSet::count()).filter(|core| all.is_set(*core) == Ok(true));
        let (Some(first), Some(_), false) = (cores.next(), cores.next(), self == Self::Any) else {
            return work();
        };
        let mut one = CpuSet::new();
        let mut others = all;
        one.set(first)?;
        others.unset(first)?;

        let place = |of_client, of_server| {
            server.map_or(Ok(()), |server| place_threads(server, of_server))?;
            place_threads(Pid::this().as_raw(), of_client)
        };
        if let Err(error) = place(&one, if self == Self::Apart { &others } else { &one }) {
            eprintln!("warning: the figures will vary more, since cores cannot be picked: {error}");
            return work();
        }
        let result = work();
        place(&all, &all)?;
        result
    }
}

#[cfg(target_os = "linux")]
fn place_threads(process: i32, cores: &nix::sched::CpuSet) -> Result<()> {
    for thread in std::fs::read_dir(format!("/proc/{process}/task"))? {
        let thread = nix::unistd::Pid::from_raw(thread?.file_name().to_string_lossy().parse()?);
        match nix::sched::sched_setaffinity(thread, cores) {
            // It has ended meanwhile.
            Err(nix::errno::Errno::ESRCH) => {}
            placed => placed?,
        }
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
impl Cores {
    pub fn during<T>(self, _server: Option<i32>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work()
    }
}
