//! Jobs under `ulimit -v` and `ulimit -d`.

use crate::{Desk, complaint};

#[track_caller]
fn is_refused(desk: &Desk, limit: &str, line: &str, reason: &str) {
    let output = desk.shell(&format!("ulimit {limit} 307200; RUST_BACKTRACE=1 cw run {line}"));
    let (said, figure) = (complaint(&output), format!("`ulimit {limit}` allows 300 MiB"));
    assert!(said.contains(reason) && said.contains(&figure), "{line}: {said}");
    assert!(said.starts_with("error: ") && !said.contains("plugin"), "{line}: {said}");
    assert_eq!(output.status.code(), Some(1), "{line}");
}

#[test]
fn a_job_that_is_too_large_is_refused_with_the_figure() {
    let desk = Desk::new();
    for limit in ["-v", "-d"] {
        is_refused(&desk, limit, "grid --cells 250,250,250", "the limit is 2621440");
        is_refused(&desk, limit, "cube ! write a.png --size 8192,8192", "needs 3.0 GiB of memory");
        is_refused(&desk, limit, "cube ! write a.gif --size 4096,4096", "MiB of memory");
        let unguarded = "--max-cells 500000000 grid --cells 300,300,300 ! write a.obj";
        is_refused(&desk, limit, unguarded, "grid: out of memory");
    }
    assert_eq!(desk.files(), [""; 0]);
}

#[test]
fn a_job_that_fits_gives_the_same_bytes_on_any_number_of_threads() {
    let desk = Desk::new();
    let line = "divide --cells 9 ! extrude ! catmull-clark ! write --size 200,200";
    let output = desk.shell(&format!("ulimit -v 204800; cw run --threads 500 {line} tight.png"));
    assert!(output.status.success(), "{}", complaint(&output));
    desk.ok(&format!("run {line} free.png"));
    assert!(desk.read("tight.png") == desk.read("free.png"));
}

#[test]
fn an_animation_that_cannot_keep_its_pictures_draws_them_again() {
    let desk = Desk::new();
    let line = "polygon ! write --orbit 3 --size 1400,1400 --no-shadow";
    let output = desk.shell(&format!("ulimit -d 256000; cw run {line} tight.gif"));
    assert!(output.status.success(), "{}", complaint(&output));
    desk.ok(&format!("run {line} free.gif"));
    assert!(desk.read("tight.gif") == desk.read("free.gif"));
}
