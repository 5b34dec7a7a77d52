//! Plugins that end the process or print, and jobs that are killed.

use crate::plugins::fetch;
use crate::{Desk, PROGRAM, complaint};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

fn with_faulty() -> (Desk, String) {
    let desk = Desk::new();
    let run = format!("run --plugin {}", fetch(&desk, "faulty", "faulty"));
    (desk, run)
}

fn hidden(desk: &Desk) -> Vec<String> {
    desk.files().into_iter().filter(|name| name.starts_with('.')).collect()
}

#[test]
fn a_plugin_that_ends_the_process_is_named_with_its_stage() {
    let (desk, run) = with_faulty();
    for (stage, deed) in [
        ("abort", "aborted"),
        ("exit", "called `exit`"),
        ("stray", "crashed"),
        ("recurse", "crashed by a stack overflow"),
        ("recurse-aside", "crashed by a stack overflow"),
    ] {
        let line = format!("{run} divide --cells 4 --frames 2 ! info ! {stage} ! write a.obj");
        desk.fails(&line, 1, &format!("error: {stage}: plugin `faulty` {deed}"));
    }
    let line = format!("{run} simplex ! write a.litter --abort");
    desk.fails(&line, 1, "a.litter: plugin `faulty` aborted");
    desk.fails(&format!("{run} hoard ! info"), 1, "hoard: out of memory");
    assert_eq!(desk.files(), ["libfaulty.so"]);
    let line = format!("{run} divide --cells 4 --frames 2 ! write a.litter --abort");
    desk.fails(&line, 1, "note: a.partial.flip keeps the finished frames");
}

#[test]
fn what_a_plugin_prints_spoils_no_model_and_no_json() {
    let (desk, run) = with_faulty();
    desk.ok(&format!("{run} chatter ! write a.csv"));
    for target in ["-", "/dev/stdout", "/dev/fd/5"] {
        let output = desk.shell(&format!("cw {run} chatter ! write {target} --format csv 5>&1"));
        assert_eq!((complaint(&output), output.stdout), ("hello\n".into(), desk.read("a.csv")));
    }
    assert_eq!(desk.json(&format!("{run} chatter ! info --json"))["cells"][0], 1);
    assert_eq!(desk.ok(&format!("{run} chatter ! write a.csv")), "hello\n");
    assert!(desk.ok(&format!("{run} chatter ! info")).starts_with("hello\ndimension"));
}

#[test]
fn a_killed_job_leaves_no_hidden_file() {
    let desk = Desk::new();
    desk.write("a.html", "old");
    let line = "run auxin --time 100000 --growth 0 --frames 20000 \
                ! write a.html ! write a.pvd ! write - --ascii";
    let mut command = desk.command(PROGRAM);
    let mut job =
        command.args(line.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(job.stdout.take().unwrap()).lines();
    assert!(
        lines.by_ref().filter(|line| line.as_ref().unwrap().starts_with("frame")).nth(3).is_some()
    );
    job.kill().unwrap();
    job.wait().unwrap();
    assert_eq!(hidden(&desk), [""; 0]);
    assert_eq!(desk.read("a.html"), b"old");
}

#[test]
fn side_files_beyond_the_descriptors_are_written_and_swept_up_after_a_kill() {
    let (desk, run) = with_faulty();
    let output =
        desk.shell(&format!("ulimit -n 40; cw {run} simplex ! write a.litter --pieces 300"));
    assert!(output.status.success(), "{}", complaint(&output));
    assert!(
        (0..300).all(|piece| desk.read(&format!("{piece}.bit")) == piece.to_string().as_bytes())
    );

    let script =
        "ulimit -n 20; \"$0\" run auxin --time 100000 --growth 0 --frames 20000 ! write a.pvd &
        until set -- .cellwright-*; [ -e \"$1\" ] || ! kill -0 $!; do sleep 0.01; done
        cw run cube ! write b.obj; [ -e \"$1\" ]; kept=$?; kill -9 $!; wait; exit $kept";
    assert!(desk.shell(script).status.success(), "a running job's files must stay");
    assert!(!hidden(&desk).is_empty());
    desk.ok("run cube ! write b.obj");
    assert_eq!(hidden(&desk), [""; 0]);
}
