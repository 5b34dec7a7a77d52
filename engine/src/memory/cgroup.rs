//! The memory that Linux's control groups allow this process, in either version.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

/// Bytes, each the least along the way from the process's group up to the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Allowance {
    pub(super) memory: u64,
    pub(super) swap: u64,
}

/// `root` stands for `/`. What has no limit is `u64::MAX`, or in version 1 near it.
pub(super) fn allowance(root: &Path) -> Allowance {
    let folders = folders(root);
    let least = |name: &str| {
        let number = |folder: &PathBuf| read_to_string(folder.join(name)).ok()?.trim().parse().ok();
        folders.iter().filter_map(number).min().unwrap_or(u64::MAX)
    };
    // Version 1 also tells of the ancestors that a container cannot see.
    let innermost = folders.iter().find(|folder| folder.join("memory.limit_in_bytes").exists());
    let figures = innermost.and_then(|folder| read_to_string(folder.join("memory.stat")).ok());
    let inherited =
        figures.and_then(|text| super::number_after(&text, "hierarchical_memory_limit"));
    let memory = inherited
        .into_iter()
        .fold(least("memory.max").min(least("memory.limit_in_bytes")), u64::min);
    let with_swap = least("memory.memsw.limit_in_bytes");
    Allowance { memory, swap: least("memory.swap.max").min(with_swap.saturating_sub(memory)) }
}

/// The folders of the process's groups that may limit memory, and of their ancestors.
fn folders(root: &Path) -> Vec<PathBuf> {
    let read = |name: &str| read_to_string(root.join("proc/self").join(name)).unwrap_or_default();
    let (groups, mounts) = (read("cgroup"), read("mountinfo"));
    let has_memory = |list: &str| list.split(',').any(|controller| controller == "memory");
    let mut folders = vec![root.join("sys/fs/cgroup")];
    for line in groups.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        for mount in mounts.lines() {
            let words: Vec<&str> = mount.split(' ').collect();
            let [_, _, _, shown, point, .., kind, _, options] = words[..] else { continue };
            let is_its = match kind {
                "cgroup2" => controllers.is_empty(),
                _ => kind == "cgroup" && has_memory(controllers) && has_memory(options),
            };
            if is_its {
                // A container's mount shows only the tree under its own group.
                let [shown, point] = [shown, point].map(|path| path.replace("\\040", " "));
                let inside = Path::new(group).strip_prefix(shown).unwrap_or(Path::new(""));
                let point = root.join(point.trim_start_matches('/'));
                folders.extend(inside.ancestors().map(|group| point.join(group)));
            }
        }
    }
    folders
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(files: &[(&str, &str)]) -> Allowance {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        allowance(root.path())
    }

    #[test]
    fn version_2_gives_the_least_of_the_ancestors() {
        let found = with(&[
            ("proc/self/cgroup", "0::/slurm/job:7/step"),
            ("proc/self/mountinfo", "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 none rw"),
            ("sys/fs/cgroup/slurm/memory.max", "900"),
            ("sys/fs/cgroup/slurm/job:7/memory.max", "500"),
            ("sys/fs/cgroup/slurm/job:7/step/memory.max", "max"),
            ("sys/fs/cgroup/slurm/job:7/step/memory.swap.max", "0"),
            ("sys/fs/cgroup/slurm/other/memory.max", "100"),
        ]);
        assert_eq!(found, Allowance { memory: 500, swap: 0 });
    }

    #[test]
    fn version_1_is_found_under_the_mount_of_its_controller() {
        let mounts = "37 36 0:33 / /c/cpu rw - cgroup cgroup rw,cpu\n\
                      40 36 0:36 /docker/x /c/the\\040memory rw - cgroup cgroup rw,blkio,memory";
        let mut files = vec![
            ("proc/self/cgroup", "5:cpu:/\n4:blkio,memory:/docker/x/inner\n0::/"),
            ("proc/self/mountinfo", mounts),
            ("c/cpu/memory.limit_in_bytes", "1"),
            ("c/the memory/memory.limit_in_bytes", "700"),
            ("c/the memory/memory.memsw.limit_in_bytes", "800"),
            ("c/the memory/inner/memory.limit_in_bytes", "9223372036854771712"),
        ];
        assert_eq!(with(&files), Allowance { memory: 700, swap: 100 });
        files.push(("c/the memory/inner/memory.stat", "cache 5\nhierarchical_memory_limit 600"));
        assert_eq!(with(&files).memory, 600);
    }

    #[test]
    fn a_container_is_limited_without_the_lists_and_another_system_not_at_all() {
        assert_eq!(with(&[("sys/fs/cgroup/memory.max", "300")]).memory, 300);
        assert_eq!(with(&[]).memory, u64::MAX);
    }
}
