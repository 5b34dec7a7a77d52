//! What the server refuses.

use super::{Server, document};
use crate::Desk;
use crate::plugins::fetch;
use serde_json::json;
use std::io::Read;
use std::os::unix::fs::symlink;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const OUTSIDE: &str = "outside the folder";

#[test]
fn it_listens_on_loopback_and_answers_only_its_own_page() {
    let desk = Desk::new();
    let (server, other) = (Server::start(&desk, "in", "cube"), Server::start(&desk, "in", ""));
    let Server { host, token, .. } = &server;
    let port: u16 = host.strip_prefix("127.0.0.1:").unwrap().parse().unwrap();
    let sockets = std::fs::read_to_string("/proc/net/tcp").unwrap();
    assert!(sockets.contains(&format!(" 0100007F:{port:04X} 00000000:0000 0A")));
    assert!(token.len() == 32 && *token != other.token);

    let get =
        |path: &str, headers: &str| server.send(&format!("GET {path} HTTP/1.1\r\n{headers}\r\n")).0;
    let (page, ours) = (format!("/{token}/"), format!("Host: {host}\r\n"));
    assert_eq!(get(&page, &ours), 200);
    assert_eq!(
        get(&page, &format!("Host: localhost:{port}\r\nOrigin: http://localhost:{port}\r\n")),
        200
    );
    assert_eq!(get(&format!("{page}../../etc/passwd"), &ours), 404);
    let wrong =
        [format!("/{}/", other.token), format!("/{}/", &token[..31]), format!("/{token}0/")];
    for path in wrong.iter().map(String::as_str).chain(["/", "//", "/catalog", "/favicon.ico"]) {
        assert_eq!(get(path, &ours), 403, "{path}");
    }
    for headers in [
        String::new(),
        format!("Host: example.test:{port}\r\n"),
        format!("Host: 127.0.0.1.example.test:{port}\r\n"),
        "Host: 127.0.0.1:1\r\n".into(),
        format!("{ours}Host: example.test\r\n"),
        format!("{ours}Origin: http://example.test\r\n"),
        format!("{ours}Origin: http://127.0.0.1:1\r\n"),
        format!("{ours}Origin: null\r\n"),
    ] {
        assert_eq!(get(&page, &headers), 403, "{headers}");
    }
    desk.fails(&format!("live --no-open --port {port}"), 1, &format!("port {port}: "));
}

#[test]
fn requests_have_limits() {
    let desk = Desk::new();
    let server = Server::start(&desk, "in", "");
    let start =
        |route| format!("POST /{}/{route} HTTP/1.1\r\nHost: {}\r\n", server.token, server.host);
    let drop = "Cellwright-Drop: [1,\"a.obj\"]\r\n";
    for (request, status) in [
        (format!("{}X: {}\r\n\r\n", start("run"), "x".repeat(20_000)), 431),
        (format!("{}Content-Length: 16777217\r\n\r\n", start("run")), 413),
        (format!("{}{drop}Content-Length: 2147483649\r\n\r\n", start("drop")), 413),
        (format!("{}Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n", start("run")), 411),
        ("\0\0\0\r\n\r\n".into(), 400),
    ] {
        assert_eq!(server.send(&request).0, status);
    }
    assert_eq!(server.post("run", "", &"[".repeat(100_000)).0, 400);
    let deep = format!("a = {}", "[".repeat(100_000));
    assert_eq!(server.ask("values", deep.into()), (200, json!([])));
    desk.write("in/long.toml", "#".repeat((2 << 20) + 1));
    assert_eq!(server.ask("model", json!({"file": "long.toml"})).0, 400);
    assert_eq!(server.show(json!(["cube", "info"])).found("measure"), 24.0);
}

#[test]
fn nothing_outside_the_folder_is_read_but_the_named_files() {
    let desk = Desk::new();
    desk.write("secret.obj", TRIANGLE);
    desk.write("named.obj", format!("mtllib named.mtl\nusemtl own\n{TRIANGLE}"));
    desk.write("named.mtl", "newmtl own\n");
    desk.write("secret.gml", "SECRET");
    desk.write("secret.mtl", "newmtl SECRET\n");
    desk.write("secret.toml", desk.ok("example bcifs curve"));
    desk.write("in/includes.gml", "\"../secret.gml\" include");
    desk.write("in/product.toml", "product = [\"curve\", \"../secret.toml\"]");
    desk.write("in/side.obj", format!("mtllib ../secret.mtl\nusemtl SECRET\n{TRIANGLE}"));
    desk.write("in/stages.toml", "[[stage]]\nrun = \"read\"\nfile = \"../secret.obj\"");
    symlink(desk.path("secret.obj"), desk.path("in/link.obj")).unwrap();
    symlink(desk.path(""), desk.path("in/door")).unwrap();
    let server = Server::start(&desk, "in", "../named.obj ! stages.toml");

    assert_eq!(
        server.show(json!([["read", {"file": "../named.obj"}], "info"])).found("measure"),
        0.5
    );
    let edit = json!({"file": "../named.mtl", "text": "", "was": "newmtl own\n"});
    assert_eq!(server.ask("save", edit).0, 403);
    let opened = server.ask("open", json!(null)).1;
    assert!(server.order(opened).ended().error().contains(OUTSIDE));
    for file in
        ["../secret.obj", "link.obj", "door/secret.obj", desk.path("secret.obj").to_str().unwrap()]
    {
        for stage in [
            json!(["read", {"file": file}]),
            json!(["merge", {"file": "../named.obj", "more_files": [file]}]),
        ] {
            assert!(server.show(json!(["cube", stage])).error().contains(OUTSIDE), "{stage}");
        }
        assert_eq!(server.ask("model", json!({"file": file})).0, 403);
        assert_eq!(server.ask("open", file.into()).0, 403);
    }
    for stage in [
        json!(["gml", {"file": "includes.gml"}]),
        json!(["gml", {"eval": "\"../secret.gml\" include"}]),
        json!(["bcifs", {"file": "product.toml"}]),
        json!(["bcifs", {"preset": "curve", "times": "../secret.toml"}]),
        json!(["read", {"file": "side.obj"}]),
    ] {
        let run = server.show(json!([stage]));
        assert!(run.error().contains(OUTSIDE), "{stage}: {:?}", run.1);
        assert!(run.all("frame", "event").is_empty());
    }
}

#[test]
fn nothing_outside_the_folder_is_written_and_no_plugin_is_installed() {
    let desk = Desk::new();
    desk.write("old.obj", "old");
    desk.write("in/mine.obj", "mine");
    symlink(desk.path("old.obj"), desk.path("in/link.obj")).unwrap();
    symlink(desk.path("new.obj"), desk.path("in/broken.obj")).unwrap();
    symlink(desk.path(""), desk.path("in/cube")).unwrap();
    let server = Server::start(&desk, "in", "cube ! write ../named.obj");
    let writing = |file: &str, replace: bool| {
        let stages = json!(["cube", ["write", {"file": file, "format": "obj"}]]);
        json!({"document": document(stages), "goal": "write", "replace": replace})
    };
    for file in
        ["../new.obj", "link.obj", "broken.obj", "cube/new.obj", "no/../../new.obj", "/dev/stdout"]
            .into_iter()
            .chain(["-", ".profile", ".git/config", "libcellwright_x.so"])
    {
        assert_eq!(server.ask("run", writing(file, true)).0, 403, "{file}");
        let saving =
            json!({"document": document(json!(["cube"])), "goal": {"save": file}, "replace": true});
        assert_eq!(server.ask("run", saving).0, 403, "{file}");
        assert_eq!(
            server.ask("save", json!({"file": file, "text": "new", "was": "old"})).0,
            403,
            "{file}"
        );
    }
    assert!(server.order(writing("{object}/new.obj", true)).ended().error().contains(OUTSIDE));
    for name in ["../new.obj", "/new.obj", "..", "libcellwright_x.so"] {
        assert_eq!(
            server.post("drop", &format!("Cellwright-Drop: [1,\"{name}\"]\r\n"), "x").0,
            403,
            "{name}"
        );
    }
    let plugin = fetch(&desk, "faulty", "faulty");
    std::fs::rename(desk.path(&plugin), desk.path("in").join(&plugin)).unwrap();
    assert!(server.show(json!([["cube", {"plugin": plugin}]])).error().contains("no parameter"));
    assert!(server.show(json!(["ball"])).error().contains("no stage"));

    // A file in the folder is replaced only once the user has agreed, or knows what it holds.
    assert_eq!(server.ask("run", writing("mine.obj", false)).0, 409);
    assert_eq!(server.ask("run", writing("{object}.obj", false)).0, 409);
    assert_eq!(
        server.ask("save", json!({"file": "mine.obj", "text": "new", "was": "other"})).0,
        409
    );
    assert_eq!(server.ask("save", json!({"file": "mine.obj", "text": "new", "was": null})).0, 409);
    assert_eq!((desk.read("old.obj"), desk.read("in/mine.obj")), (b"old".into(), b"mine".into()));
    assert_eq!(desk.files(), ["in", "old.obj"]);
    assert_eq!(server.order(writing("../named.obj", false)).ended().error(), "");
    assert_eq!(desk.files(), ["in", "named.obj", "old.obj"]);
}

#[test]
fn flags_that_prompt_or_write_are_refused() {
    let desk = Desk::new();
    let server = Server::start(&desk, "in", "");
    for (stage, line, reason) in [
        (json!(["gml", {"prompt": true}]), "gml --prompt", "waits for a terminal"),
        (json!(["geology", {"script": "a.json"}]), "geology --script a.json", "writes a file"),
        (json!(["divide", {"checkpoint": 1}]), "divide --checkpoint 1", "writes a file"),
        (json!(["read", {"file": "-"}]), "read -", "no standard input"),
    ] {
        assert!(server.show(json!([stage])).error().contains(reason), "{stage}");
        desk.fails(&format!("live --no-open {line}"), 2, reason);
    }
    let (Server { host, token, .. }, mut catalog) = (&server, String::new());
    let mut answer =
        server.send(&format!("GET /{token}/catalog HTTP/1.1\r\nHost: {host}\r\n\r\n")).1;
    answer.read_to_string(&mut catalog).unwrap();
    let offers = |flag| catalog.contains(&format!("\"name\":\"{flag}\""));
    assert_eq!(["pick", "prompt", "script", "checkpoint"].map(offers), [true, false, false, false]);
    assert_eq!(std::fs::read_dir(desk.path("in")).unwrap().count(), 0);
}

#[test]
fn a_plugin_that_opens_files_by_itself_is_held_too() {
    let desk = Desk::new();
    desk.write("secret.txt", "SECRET");
    for (name, text) in [("near", "text"), ("far", "../secret.txt"), ("text", "plain")] {
        desk.write(&format!("in/{name}"), text);
    }
    let server =
        Server::start(&desk, "in", &format!("--plugin ../{}", fetch(&desk, "faulty", "faulty")));
    let peek = |parameters| server.show(json!([["peek", parameters]]));
    assert_eq!(peek(json!({"file": "near"})).all("told", "text"), ["peek: plain"]);
    // The flag is not marked as a path.
    assert!(peek(json!({"file": "near", "copy": "../secret.txt"})).error().contains(OUTSIDE));
    let mut edited = document(json!([["peek", {"file": "near"}]]));
    edited["drafts"] = json!({"near": "other"});
    assert!(
        server.order(json!({"document": edited})).ended().error().contains("cannot see your edit")
    );

    if has_landlock() {
        assert!(peek(json!({"file": "far"})).error().contains("denied"));
        for copy in ["copy", "../copy"] {
            assert!(peek(json!({"file": "near", "copy": copy})).error().contains("denied"));
        }
    }
}

fn has_landlock() -> bool {
    use landlock::{AccessFs, CompatLevel, Compatible, Ruleset, RulesetAttr};
    let strict = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    strict.handle_access(AccessFs::ReadFile).and_then(Ruleset::create).is_ok()
}
