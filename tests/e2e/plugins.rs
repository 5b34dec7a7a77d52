use crate::{Desk, PROGRAM, complaint};
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::Path;

fn file_name(name: &str) -> String {
    format!("{DLL_PREFIX}{name}{DLL_SUFFIX}")
}

/// Copies a library that cargo has built to the desk, under the name of another crate.
pub(crate) fn fetch(desk: &Desk, built: &str, name: &str) -> String {
    let library = Path::new(PROGRAM).with_file_name("deps").join(file_name(built));
    std::fs::copy(library, desk.path(&file_name(name))).unwrap();
    file_name(name)
}

#[test]
fn shared_libraries_win_and_bundled_plugins_stand_in() {
    let desk = Desk::new();
    let plugins = desk.json("plugin list --json");
    assert!(
        plugins
            .as_array()
            .unwrap()
            .iter()
            .all(|p| p["origin"].as_str().unwrap().ends_with(DLL_SUFFIX))
    );

    // A link is enough to take the program away from its libraries, and is never busy being written.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let alone = folder.path().join(Path::new(PROGRAM).file_name().unwrap());
    std::fs::hard_link(PROGRAM, &alone).unwrap();
    let run = |line: &str| desk.command(&alone).args(line.split(' ')).output().unwrap().stdout;
    let bundled: Vec<serde_json::Value> =
        serde_json::from_slice(&run("plugin list --json")).unwrap();
    assert!(
        bundled.len() == plugins.as_array().unwrap().len()
            && bundled.iter().all(|p| p["origin"] == "bundled")
    );
    assert_eq!(run("run cube ! loop ! info"), desk.ok("run cube ! loop ! info").as_bytes());
}

#[test]
fn a_plugins_faults_are_caught_and_blamed_on_it() {
    let desk = Desk::new();
    let run = format!("run --plugin {}", fetch(&desk, "faulty", "faulty"));
    desk.fails(&format!("{run} panic ! info"), 1, "plugin `faulty` panicked: on purpose");
    desk.fails(&format!("{run} dangle ! write a.obj"), 1, "plugin `faulty`");
    desk.fails(&format!("{run} cube ! info"), 2, "faulty:cube or mesh:cube");
    assert_eq!(desk.json(&format!("{run} faulty:cube ! info --json"))["cells"][0], 1);
    assert_eq!(desk.json(&format!("{run} mesh:cube ! info --json"))["cells"][0], 8);
}

#[test]
fn a_hint_yields_to_a_plugins_stage() {
    let desk = Desk::new();
    let run = format!("run --plugin {}", fetch(&desk, "faulty", "faulty"));
    assert_eq!(desk.json(&format!("{run} ball ! info --json"))["objects"][0], "theirs");
    desk.fails(&format!("{run} ball -o a.ply"), 2, " ball ! write a.ply");
    // Two plugins have a `cube`, so that is no longer a stage to point to.
    assert!(!complaint(&desk.run(&format!("{run} box"))).contains("cube"));
}

#[test]
fn a_plugin_of_abi_v1_still_runs() {
    let desk = Desk::new();
    let line = format!(
        "run --plugin {} cube ! stretch --factor 2 ! info --json",
        fetch(&desk, "frozen", "frozen")
    );
    assert_eq!(desk.json(&line)["enclosed_volume"], 64.0);
    assert!(complaint(&desk.run(&line)).contains("stretched"));
}

#[test]
fn an_old_plugin_spoils_no_part_of_the_annex() {
    let desk = Desk::new();
    let annex =
        r#"[{"name":"skin","bound_to":["topology"]},{"name":"morph","bound_to":["positions"]}]"#;
    let frame = format!(r#"frame {{"objects":[{{}}],"annex":{annex}}}"#);
    let positions = "column objects/0/positions f64 3\n1 2 3";
    desk.write("a.flip", format!("cellwright-flip 1\n{frame}\n{positions}\nend unchecked\n"));
    let plugin = fetch(&desk, "frozen", "frozen");
    let line =
        format!("run --plugin {plugin} read a.flip ! stretch --factor 2 ! write b.flip --ascii");
    desk.fails(&line, 0, "warning: stretch: dropped, as what it refers to has changed: morph");
    let written = String::from_utf8(desk.read("b.flip")).unwrap();
    assert!(written.contains("skin") && !written.contains("morph"));
}

#[test]
fn a_library_user_loads_the_folder_that_it_names_and_learns_of_model_files() {
    let desk = Desk::new();
    fetch(&desk, "cellwright_geology", "cellwright_geology");
    desk.write(&file_name("cellwright_text"), "not a library");
    desk.write("ground.csv", "0,1\n4,2\n");
    desk.write("hill.toml", "[terrain]\nprofile = 'ground.csv'\n");
    let engine = cellwright::Engine::new().with_plugin_folder(desk.path(""));
    for log in [cellwright::Log::new(), cellwright::Log::new()] {
        let job = engine.job(&log);
        job.pipeline()
            .words(&["geology", desk.path("hill.toml").to_str().unwrap()])
            .unwrap()
            .run()
            .unwrap();
        assert_eq!(job.plugins().filter(|plugin| plugin.library().is_some()).count(), 1);
        assert_eq!(job.opened(), [desk.path("ground.csv"), desk.path("hill.toml")]);
        assert!(matches!(&log.warnings()[..], [skipped] if skipped.contains("cellwright_text")));
    }
}

#[test]
fn libraries_that_are_no_plugins_get_a_warning_and_the_rest_work() {
    let desk = Desk::new();
    desk.write(&file_name("text"), "not a library");
    for (library, fault) in [
        (fetch(&desk, "frozen", "changed"), "its interface is not plugin ABI v1"),
        (fetch(&desk, "frozen", "garbage"), "its header is not of plugin ABI v1"),
        (fetch(&desk, "frozen", "other"), "it is not a Cellwright plugin"),
        (file_name("text"), "cannot be loaded as a shared library"),
    ] {
        desk.fails(&format!("run --plugin {library} cube ! info"), 0, fault);
        desk.fails(&format!("plugin install {library}"), 1, fault);
    }
}

#[test]
fn an_installed_plugin_comes_first_until_it_is_removed() {
    let desk = Desk::new();
    let origin = || desk.json("plugin list --json")[0]["origin"].as_str().unwrap().to_owned();
    desk.ok(&format!("plugin install {}", fetch(&desk, "cellwright_moss", "cellwright_moss")));
    assert!(origin().contains("data") && origin().contains("moss"));
    desk.fails("plugin remove mos", 1, "did you mean `moss`?");
    desk.ok("plugin remove moss");
    assert!(origin().contains("deps"), "a library in the working folder must not load");
}

/// Building such a crate takes a minute, so `.ci/strangers` does that.
#[test]
fn a_new_plugin_gets_copies_of_core_and_numerics_and_replaces_nothing() {
    let desk = Desk::new();
    desk.ok("plugin new leaf-veins");
    for name in ["core", "numerics"] {
        assert_eq!(
            desk.read(&format!("leaf-veins/cellwright-{name}/src/lib.rs")),
            std::fs::read(crate::checkout().join(name).join("src/lib.rs")).unwrap()
        );
    }
    desk.fails("plugin new leaf-veins", 1, "exists already");
    desk.fails("plugin new ../up", 2, "cannot be a plugin's name");
    desk.fails("plugin new mesh", 2, "is taken");
    assert_eq!(desk.files(), ["leaf-veins"]);
}
