//! Fitting the process into what the system allows it: address space, a cgroup, and open files.

use cellwright_engine::program::{Bound, Memory};
use rustix::process::{Resource, getrlimit, setrlimit};
use std::sync::OnceLock;
use std::time::Duration;

/// A thread has a stack of 2 MiB in the pool of the program and in that of each plugin, and the
/// stacks should leave most of the address space to the model.
const BYTES_PER_THREAD: u64 = 64 << 20;
/// A file that has no name yet takes a descriptor, and a model can have thousands.
const DESCRIPTORS: u64 = 1 << 16;
/// Faster than any machine fills new pages.
const BYTES_PER_SECOND: f64 = 16e9;

static MOST_THREADS: OnceLock<usize> = OnceLock::new();

/// Called before any thread starts.
pub(crate) fn prepare() {
    let memory = Memory::of_process();
    let reserving = memory.limits().iter().filter(|limit| limit.counts_reserved());
    if let Some(bytes) = reserving.map(|limit| limit.bytes).min() {
        let most = *MOST_THREADS.get_or_init(|| (bytes / BYTES_PER_THREAD).max(1) as usize);
        spare_address_space(most / 64 + 1);
    }
    crate::crash::listen(memory.tightest());
    if let Some(&limit) = memory.limits().iter().find(|limit| limit.bound == Bound::Cgroup) {
        // Without the thread, the kernel ends a job that is too large.
        let _ = std::thread::Builder::new().stack_size(128 << 10).spawn(move || {
            wait_until_full(limit.bytes, || limit.spare());
            crate::crash::out_of_memory()
        });
    }
    let mut files = getrlimit(Resource::Nofile);
    let wanted = files.maximum.map_or(DESCRIPTORS, |most| most.min(DESCRIPTORS));
    files.current = files.current.map(|current| current.max(wanted));
    // With fewer, more temporary files get names.
    let _ = setrlimit(Resource::Nofile, files);
}

/// The number of threads to use where the user asked for these, if rayon must be told one.
pub(crate) fn threads(asked: Option<usize>) -> Option<usize> {
    let Some(&most) = MOST_THREADS.get() else { return asked };
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let of_rayon = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    Some(asked.or_else(of_rayon).filter(|&threads| threads > 0).unwrap_or_else(cores).min(most))
}

/// glibc reserves 64 MiB for each thread that allocates, unless they must share, and learns to keep
/// large blocks that have been freed, unless it is given a threshold.
#[allow(unsafe_code, unused_variables)]
fn spare_address_space(arenas: usize) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it sets options of the allocator, while there is one thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, arenas.try_into().unwrap_or(libc::c_int::MAX));
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
    }
}

/// Has a process that waits for work fault its pages in meanwhile, and keep those that it frees.
#[allow(unsafe_code)]
pub(crate) fn warm_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if MOST_THREADS.get().is_none() {
        const BYTES: i32 = 24 << 20;
        // SAFETY: it sets options of the allocator, which takes its own lock for that.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, BYTES + (1 << 20));
            libc::mallopt(libc::M_TRIM_THRESHOLD, 4 * BYTES);
            libc::mallopt(libc::M_TOP_PAD, BYTES / 4);
        }
        std::hint::black_box(vec![1u8; BYTES as usize]);
    }
}

/// A cgroup refuses no allocation: it kills. So this looks, the more often the less there is to spare.
fn wait_until_full(bytes: u64, mut spare: impl FnMut() -> u64) {
    // For the program's code, page tables, and what is filled between two looks.
    let margin = (16 << 20).min(bytes / 8) + bytes / 200;
    while let Some(room) = spare().checked_sub(margin) {
        let soonest = room as f64 / BYTES_PER_SECOND;
        std::thread::sleep(Duration::from_secs_f64(soonest.clamp(0.002, 1.0)));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_job_is_stopped_shortly_before_its_cgroup_is_full() {
        let mut spare = [100, 40, 20, 10, 0].into_iter().map(|mebibytes| mebibytes << 20);
        super::wait_until_full(200 << 20, || spare.next().unwrap());
        assert_eq!(spare.len(), 1);
    }
}
