//! What one run of a program costs, as the kernel accounts for it.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Outcome;

const DEFAULT_STACK_BYTES: u64 = 8 << 20;

#[derive(Clone, Copy)]
pub struct Usage {
    /// User and system time.
    pub seconds: f64,
    /// The seconds from its start to its end.
    pub wall: f64,
    /// Peak resident memory.
    pub mebibytes: f64,
}

impl Usage {
    pub fn median(samples: &[Usage]) -> Usage {
        let median = |part: fn(&Usage) -> f64| median(samples.iter().map(part).collect());
        Usage {
            seconds: median(|usage| usage.seconds),
            wall: median(|usage| usage.wall),
            mebibytes: median(|usage| usage.mebibytes),
        }
    }

    pub fn least(self, other: Usage) -> Usage {
        Usage {
            seconds: self.seconds.min(other.seconds),
            wall: self.wall.min(other.wall),
            mebibytes: self.mebibytes.min(other.mebibytes),
        }
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// Gives the programs that this process starts the usual limit on their stack, whatever the shell
/// had.
pub fn use_default_stack() -> io::Result<()> {
    let limit = libc::rlimit {
        rlim_cur: DEFAULT_STACK_BYTES,
        rlim_max: DEFAULT_STACK_BYTES,
    };
    // SAFETY: the call only reads the record.
    if unsafe { libc::setrlimit(libc::RLIMIT_STACK, &limit) } == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

/// Runs the command to a successful end, and gives its output.
pub fn measure(command: &mut Command) -> Outcome<(Vec<u8>, Usage)> {
    let start = Instant::now();
    let mut child = command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut output = Vec::new();
    let mut stdout = child.stdout.take().ok_or("the output is not piped")?;
    stdout.read_to_end(&mut output)?;
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`.
    let mut account: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are valid for the call, and the child is ours to wait for.
    let waited = unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut account) };
    if waited < 0 || status != 0 {
        return Err(format!("{command:?} failed with wait status {status}").into());
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let usage = Usage {
        seconds: seconds(account.ru_utime) + seconds(account.ru_stime),
        wall: start.elapsed().as_secs_f64(),
        mebibytes: account.ru_maxrss as f64 / 1024.0,
    };
    Ok((output, usage))
}

/// The median seconds of each command, over interleaved runs. The first two must start with the
/// same line.
pub fn race<const N: usize>(mut commands: [Command; N], runs: u32) -> Outcome<[f64; N]> {
    let mut samples = [const { Vec::new() }; N];
    for _ in 0..runs {
        let mut answers = Vec::new();
        for (command, samples) in commands.iter_mut().zip(&mut samples) {
            let (output, usage) = measure(command)?;
            answers.push(String::from_utf8(output)?.lines().next().map(str::to_owned));
            samples.push(usage);
        }
        if answers[0] != answers[1] {
            return Err(format!(
                "{:?} and {:?} disagree: {answers:?}",
                commands[0], commands[1]
            )
            .into());
        }
    }
    Ok(samples.map(|samples| Usage::median(&samples).seconds))
}
