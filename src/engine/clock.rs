//! Processor time. Unlike the time on the wall, it does not grow when the machine is busy.

use std::time::Duration;

/// What this thread has used so far.
#[cfg(unix)]
pub fn thread_time() -> Duration {
    read(rustix::time::ClockId::ThreadCPUTime)
}

/// What all threads of this process have used together.
#[cfg(unix)]
pub fn process_time() -> Duration {
    read(rustix::time::ClockId::ProcessCPUTime)
}

#[cfg(unix)]
fn read(clock: rustix::time::ClockId) -> Duration {
    let time = rustix::time::clock_gettime(clock);
    time.try_into().unwrap_or_default()
}

/// On other systems, the time on the wall stands in.
#[cfg(not(unix))]
pub fn thread_time() -> Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
}

#[cfg(not(unix))]
pub fn process_time() -> Duration {
    thread_time()
}
