use crate::{Desk, PROGRAM, checkout, complaint};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

fn pages() -> Vec<(PathBuf, String)> {
    let docs =
        std::fs::read_dir(checkout().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs
        .filter(|path| path.is_file())
        .chain(["README.md", "CONTRIBUTING.md"].map(|page| checkout().join(page)));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// Blocks marked `bash` need more than Rust or take minutes, and `.ci/strangers` runs those.
#[cfg(unix)]
#[test]
fn every_command_in_the_docs_runs() {
    let path = format!(
        "{}:{}",
        Path::new(PROGRAM).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let run = |(name, page): &(PathBuf, String)| {
        let desk = Desk::new();
        assert!(
            desk.command("cp")
                .arg("-R")
                .arg(checkout().join("examples"))
                .arg(".")
                .status()
                .unwrap()
                .success()
        );
        for block in blocks(page, "sh") {
            // `view` gets a browser that does nothing.
            let mut shell = desk.command("sh");
            shell.env("PATH", &path).env("TMPDIR", desk.path("")).env("BROWSER", "true");
            let output = shell.args(["-ec", block]).output().unwrap();
            assert!(
                output.status.success(),
                "{}:\n{block}\n{}",
                name.display(),
                complaint(&output)
            );
        }
    };
    pages().par_iter().for_each(run);
}

#[test]
fn the_stage_reference_is_current() {
    let page = std::fs::read_to_string(checkout().join("docs/stages.md")).unwrap();
    assert!(
        page == Desk::new().ok("list --markdown"),
        "run: cellwright list --markdown > docs/stages.md"
    );
}

#[test]
fn the_tutorial_shows_the_example_that_is_built() {
    let [page, source] = ["docs/tutorial.md", "examples/plugins/tutorial.rs"]
        .map(|file| std::fs::read_to_string(checkout().join(file)).unwrap());
    assert_eq!(blocks(&page, "rust").collect::<String>(), source);
}

#[test]
fn links_lead_to_files() {
    for (name, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(
                link.is_empty() || link.contains("://") || name.with_file_name(link).exists(),
                "{}: {link}",
                name.display()
            );
        }
    }
}
