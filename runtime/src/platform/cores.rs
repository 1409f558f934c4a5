//! How many processors the process may use: those of its affinity, within the quota of its cgroup
//! and of each above that. It takes no memory from the heap.

use core::ffi::CStr;

use super::files::{Access, File};
use super::kernel::{self, Call};

/// Room for a path, or for a file of the kernel's.
type Buffer = [u8; 4096];

/// Fills a buffer with the start of the file whose path is those parts, and gives how many bytes
/// that is.
type Read<'a> = &'a dyn Fn(&[&str], &mut Buffer) -> Option<usize>;

pub fn available() -> usize {
    let allowed = affinity().max(1);
    if allowed == 1 {
        return 1;
    }
    quota(&read_file).map_or(allowed, |quota| quota.clamp(1, allowed))
}

fn affinity() -> usize {
    const THIS_THREAD: usize = 0;
    let mut mask = [0u64; 128];
    let arguments = [
        THIS_THREAD,
        size_of_val(&mask),
        mask.as_mut_ptr() as usize,
        0,
    ];
    // SAFETY: the mask has that size, and outlives the call.
    unsafe { kernel::call(Call::Affinity, arguments) };
    mask.iter().map(|word| word.count_ones() as usize).sum()
}

/// In processors, rounded up.
fn quota(read: Read<'_>) -> Option<usize> {
    let mut buffer = [0; _];
    let groups = text(read, &["/proc/self/cgroup"], &mut buffer)?;
    groups.lines().filter_map(|line| quota_by(read, line)).min()
}

/// The line is `NUMBER:CONTROLLERS:PATH`, and has no controllers in the second version of cgroups.
fn quota_by(read: Read<'_>, line: &str) -> Option<usize> {
    let (_, rest) = line.split_once(':')?;
    let (controllers, path) = rest.split_once(':')?;
    let of_group = if controllers.is_empty() {
        quota_in_version_2
    } else if controllers.split(',').any(|name| name == "cpu") {
        quota_in_version_1
    } else {
        return None;
    };
    let above = path.match_indices('/').map(|(end, _)| &path[..end]);
    let groups = above.chain([path]);
    groups.filter_map(|group| of_group(read, group)).min()
}

fn quota_in_version_2(read: Read<'_>, group: &str) -> Option<usize> {
    let mut buffer = [0; _];
    let limit = text(read, &["/sys/fs/cgroup", group, "/cpu.max"], &mut buffer)?;
    let (time, period) = limit.split_once(' ')?;
    share(time, period)
}

fn quota_in_version_1(read: Read<'_>, group: &str) -> Option<usize> {
    let path = |file| ["/sys/fs/cgroup/cpu", group, file];
    let [first, second] = &mut [[0; _]; 2];
    let time = text(read, &path("/cpu.cfs_quota_us"), first)?;
    let period = text(read, &path("/cpu.cfs_period_us"), second)?;
    share(time, period)
}

/// None for a time of `max` or `-1`, which mean that there is no limit.
fn share(time: &str, period: &str) -> Option<usize> {
    let time: usize = time.trim_ascii().parse().ok()?;
    let period: usize = period.trim_ascii().parse().ok()?;
    (period > 0).then(|| time.div_ceil(period))
}

fn text<'a>(read: Read<'_>, path: &[&str], buffer: &'a mut Buffer) -> Option<&'a str> {
    let length = read(path, buffer)?;
    str::from_utf8(buffer.get(..length)?).ok()
}

fn read_file(parts: &[&str], buffer: &mut Buffer) -> Option<usize> {
    let mut length = 0;
    for part in parts.iter().chain(&["\0"]) {
        let room = buffer.get_mut(length..length + part.len())?;
        room.copy_from_slice(part.as_bytes());
        length += part.len();
    }
    let path = CStr::from_bytes_until_nul(buffer).ok()?;
    let file = File::open(path, Access::Read).ok()?;
    file.close_after(|file| file.read(buffer)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quota_with(files: &[(&str, &str)]) -> Option<usize> {
        quota(&|parts, buffer| {
            let (_, contents) = files.iter().find(|(path, _)| *path == parts.concat())?;
            buffer[..contents.len()].copy_from_slice(contents.as_bytes());
            Some(contents.len())
        })
    }

    #[test]
    fn the_least_quota_on_the_way_up_counts() {
        let files = [
            ("/proc/self/cgroup", "0::/a/b\n"),
            ("/sys/fs/cgroup/a/b/cpu.max", "max 100000\n"),
            ("/sys/fs/cgroup/a/cpu.max", "250000 100000\n"),
            ("/sys/fs/cgroup/cpu.max", "800000 100000\n"),
        ];
        assert_eq!(quota_with(&files), Some(3));
        assert_eq!(quota_with(&files[..2]), None);
    }

    #[test]
    fn a_container_of_the_first_version_sees_its_group_as_the_root() {
        let files = |time| {
            [
                ("/proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/box/x\n"),
                ("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", time),
                ("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"),
            ]
        };
        assert_eq!(quota_with(&files("200000\n")), Some(2));
        assert_eq!(quota_with(&files("-1\n")), None);
    }
}
