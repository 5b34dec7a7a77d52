//! How much memory this process may use, and who says so.

mod cgroup;

use cellwright_core::Error;
use cellwright_core::text::byte_size;
use std::fmt::{self, Display};
use std::fs::read_to_string;
use std::path::Path;

/// Enough for a cell in a flip table and in plain columns at once, with a few attributes.
const BYTES_PER_CELL: u64 = 120;
/// Ids have 32 bits, and a cell takes part in several incidences.
pub(crate) const MOST_CELLS: u64 = 1 << 29;
/// Where the system does not tell.
const USUAL_BYTES: u64 = 8 << 30;

/// What limits memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Bound {
    Machine,
    Cgroup,
    AddressSpace,
    Data,
}

/// One limit on memory.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// Who sets it.
    pub bound: Bound,
    /// Without swap.
    pub bytes: u64,
    swap: u64,
}

impl Limit {
    /// The bytes that the process can still take. Only Linux tells.
    pub fn spare(&self) -> u64 {
        let key = match self.bound {
            Bound::Machine | Bound::Cgroup => "RssAnon:",
            Bound::AddressSpace => "VmSize:",
            Bound::Data => "VmData:",
        };
        let status = read_to_string("/proc/self/status").unwrap_or_default();
        let left = |used: u64| (self.bytes + self.swap).saturating_sub(used << 10);
        number_after(&status, key).map_or(u64::MAX, left)
    }

    /// Whether memory counts once it is reserved, as a thread's stack is, and not once it is used.
    pub fn counts_reserved(&self) -> bool {
        matches!(self.bound, Bound::AddressSpace | Bound::Data)
    }
}

impl Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let who = match self.bound {
            Bound::Machine => "the machine has",
            Bound::Cgroup => "the job's cgroup allows",
            Bound::AddressSpace => "`ulimit -v` allows",
            Bound::Data => "`ulimit -d` allows",
        };
        write!(f, "{who} {}", byte_size(self.bytes as f64))
    }
}

/// The machine's memory, and each limit that is set on the process.
#[derive(Clone, Debug)]
pub struct Memory(Vec<Limit>);

impl Memory {
    /// Asks the system.
    pub fn of_process() -> Self {
        Self::under(Path::new("/"))
    }

    fn under(root: &Path) -> Self {
        let read = |name: &str| read_to_string(root.join(name)).unwrap_or_default();
        let (machine, process) = (read("proc/meminfo"), read("proc/self/limits"));
        let size = |key: &str| number_after(&machine, key).map(|kibibytes| kibibytes << 10);
        let (bytes, swap) =
            (size("MemTotal:").unwrap_or(USUAL_BYTES), size("SwapTotal:").unwrap_or(0));
        let mut limits = vec![Limit { bound: Bound::Machine, bytes, swap }];
        let group = cgroup::allowance(root);
        if group.memory < bytes {
            limits.push(Limit {
                bound: Bound::Cgroup,
                bytes: group.memory,
                swap: group.swap.min(swap),
            });
        }
        for (bound, key) in
            [(Bound::AddressSpace, "Max address space"), (Bound::Data, "Max data size")]
        {
            limits.extend(number_after(&process, key).map(|bytes| Limit { bound, bytes, swap: 0 }));
        }
        Self(limits)
    }

    /// All of them.
    pub fn limits(&self) -> &[Limit] {
        &self.0
    }

    /// The lowest.
    pub fn tightest(&self) -> Limit {
        self.0
            .iter()
            .fold(self.0[0], |least, &other| if other.bytes < least.bytes { other } else { least })
    }

    /// The default of `--max-cells`.
    pub(crate) fn cells(&self) -> u64 {
        MOST_CELLS.min(self.tightest().bytes / BYTES_PER_CELL)
    }

    pub(crate) fn spare(&self) -> u64 {
        self.0.iter().map(Limit::spare).min().unwrap_or(u64::MAX)
    }

    /// Adds the limit to an error that it has caused. These come from plugins, also from those of
    /// the first release, so only their words tell.
    pub(crate) fn explain(&self, error: Error, max_cells: u64) -> Error {
        let (limit, message) = (self.tightest(), error.message());
        if ["ThreadPoolBuildError", "failed to spawn thread"]
            .iter()
            .any(|sign| message.contains(sign))
        {
            return Error::new("threads cannot start, for lack of memory or of processes")
                .hint(format!("{limit}; try --threads 1"));
        }
        match error.advice() {
            None if limit.counts_reserved() && message.contains("failed to map segment") => {
                error.hint(format!("out of memory: {limit}"))
            }
            Some("ask for less") => error.hint(format!("{limit}; ask for less")),
            Some(advice) if advice.ends_with("raise --max-cells") && max_cells == MOST_CELLS => {
                error.hint("ask for less, since no job can have more")
            }
            Some(advice) if advice.ends_with("raise --max-cells") && max_cells == self.cells() => {
                let hint =
                    format!("{limit}, and a cell counts as {BYTES_PER_CELL} bytes; {advice}");
                error.hint(hint)
            }
            _ => error,
        }
    }
}

/// The number that follows the words at the start of a line.
fn number_after(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_sets_the_cells_and_is_named() {
        let root = tempfile::tempdir().unwrap();
        let set = |name: &str, text: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
            Memory::under(root.path())
        };
        let named = |memory: Memory| memory.tightest().to_string();
        assert_eq!(named(set("proc/meminfo", "MemTotal: 2097152 kB")), "the machine has 2.0 GiB");
        let in_group = set("sys/fs/cgroup/memory.max", "629145600");
        assert_eq!(in_group.cells(), 5 << 20);
        assert_eq!(named(in_group), "the job's cgroup allows 600 MiB");
        let limits = "Max data size  unlimited  unlimited\nMax address space  524288000  unlimited";
        assert_eq!(named(set("proc/self/limits", limits)), "`ulimit -v` allows 500 MiB");
    }
}
