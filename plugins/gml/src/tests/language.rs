use super::*;

#[test]
fn the_core_behaves_as_postscript() {
    expect(
        "",
        r#"1 2 3 3 1 roll 4 5 3 -1 roll => 3 1 4 5 2
        1 2 3 2 index 2 copy count => 1 2 3 1 3 1 6
        7 2 div 7 2 idiv -7 2 mod 2 10 pow -2.5 abs 2.5 round => 3.5 3 -1 1024 2.5 3
        9223372036854775807 1 add type 1 2 add type => /float /integer
        1 1.0 eq /a "a" eq [1] [1] eq 1 2 lt 2 2 ge and => 1 1 0 1
        30 sin 1 1 atan2 0.5 acos => 0.5 45 60
        0 1 1 100 { add } for => 5050
        [ 0 0.1 0.3 { } for ] [ 3 -1 0 { } forx ] [ 1 1 0 { } for ] => [ 0 0.1 0.2 0.3 ] [ 3 2 1 ] [ ]
        0 { 1 add dup 5 eq { exit } if } loop 2 { 9 } repeat => 5 9 9
        /fib { dup 2 ge { dup 1 sub fib exch 2 sub fib add } if } def 15 fib => 610
        [1 2 3] { dup mul } map [1 2] [3 4] { add } twomap => [ 1 4 9 ] [ 4 6 ]
        [1 2 3] { dup 2 eq { exit } if } map => [ 1 2 ]
        [1 2 3] dup dup -1 9 put 0 get => [ 1 2 9 ] 1
        [3 1] 2 append sort [[4] 5] flatten arrayappend pop-front reverse => [ 5 4 3 2 ]
        [1 2 3] -1 2 slice [1 2 3] 1 2 getinterval [1 2 3] 1 arrayremove => [ 3 1 2 ] [ 2 3 ] [ 1 3 ]
        /x 1 def x dict begin x /x 2 def x end x currentdict /x 3 put x => 1 1 2 1 3
        /x 1 def dict begin /x 2 store end x /x undef /x where => 2 0
        [/b 1 /a 2] dictfromarray { } forall => /a 2 /b 1
        [ 1 2 /add cvx ] cvx exec { 2 { add } } bind /add { sub } def exec exec => 5
        "a\"b" length "n" 1 concat cvn 1 % 2 => 3 /n1 1"#,
    );
}

#[test]
fn registers_last_as_long_as_their_frame() {
    expect(
        "1 !a",
        "beginreg :a 2 !a :a endreg :a => 1 2 1
        { usereg 2 !a :a } exec :a => 2 1
        { beginreg 2 !a exit } loop :a => 1
        { 5 } !f :f ;f => 5 { 5 }
        /sum { usereg !n :n 0 gt { :n 1 sub sum :n add } { 0 } ifelse } def 4 sum => 10",
    );
}

#[test]
fn paths_lead_through_dictionaries() {
    expect(
        "/Styles [ /Gothic [ /width 2 /window { 1 add } ] dictfromarray ] dictfromarray def",
        "Styles.Gothic.width Styles .Gothic .width .5 => 2 2 0.5
        1 Styles.Gothic.window 1 Styles.Gothic.window exec => 2 2
        Styles !s :s.Gothic /window get => { 1 add }",
    );
}

#[test]
fn an_error_gives_the_place_the_stack_and_the_calls() {
    assert_eq!(
        failure(&eval("/inner { 1\n  (1,2) sqrt } def\n/outer { inner } def \"x\" outer")),
        "--eval:2:9: sqrt: expected a number, and found the P2 (1,2)\nstack: \"x\" 1 (1,2)\n\
         in inner at --eval:3:10\nin outer at --eval:3:26"
    );
    for (text, part) in [
        ("1 extrud", "did you mean `extrude`?"),
        ("[ /b 1 /a 2 ] dictfromarray .z", "choose from a, b"),
        ("1 0 div", "not a finite number"),
        ("{ 1", "1:1: this `{` is never closed"),
        ("1 (1,x)", "1:3: a point is"),
        ("1 ]", "no `[`"),
        (":x", "nothing is stored"),
        ("exit", "no loop"),
        ("E7,1,0 faceCCW", "removed or undone"),
    ] {
        assert!(failure(&eval(text)).contains(part), "{text}");
    }
}

#[test]
fn runaway_programs_end_with_a_message() {
    for (text, part) in [
        ("{ } loop", "--max-steps"),
        ("/f { f } def f", "nested more than"),
        ("/a /a cvx def a", "nested more than"),
        ("{ dict begin } bind loop", "dictionaries are open"),
        ("{ 1 } loop", "--max-memory"),
        ("[ 1 ] { dup arrayappend } loop", "--max-memory"),
        ("\"a\" { dup concat } loop", "--max-memory"),
        ("{ beginreg 1 !a } loop", "--max-memory"),
        ("{ (0,0) (1,1) makeVEFS pop } loop", "--max-memory"),
        ("(0,0) (0,0,1) 1e15 circle", "--max-memory"),
        ("[ 0 ] dup dup 0 exch put { dup cvs pop } loop", "--max-steps"),
        ("{ [ 1 2 3 ] pop dict pop } loop", "--max-steps"),
    ] {
        let message = failure(&Gml { max_steps: 2_000_000, max_memory: 2, ..eval(text) });
        assert!(message.contains(part) && message.len() < 2000, "{text}: {message}");
    }
}

#[test]
fn the_collector_keeps_what_is_in_use() {
    let text = "[ 1 ] !a /b [ [ 2 ] ] def [ 3 ] beginreg 0 !a
        [ [ 4 ] [ 5 ] ] { 50000 { [ 0 0 0 ] pop } repeat } forall endreg :a b";
    assert_eq!(stack(text), "[ 3 ] [ 4 ] [ 5 ] [ 1 ] [ [ 2 ] ]");
}

#[test]
fn no_operator_panics_on_any_operands() {
    let values = "0|1|-1|3|2.5|1e300|-9223372036854775808|9223372036854775807|(0,0,0)|(0,0,1)|(1,2)|\
        (1e300,-1e300,1e300)|/a|[ ]|[ 1 2 3 ]|{ pop }|dict|:top|:top edgemate|:top 2 faceCCW|\
        allfaces 1 get|[ (0,0) (1,0) (0,1) ]|[ (0,0) (0,0) (0,0) ]|[ :top ]";
    let values: Vec<&str> = values.split('|').collect();
    let mut random = cellwright_core::Random::new(1);
    let recorder = Recorder::default();
    let context = recorder.context();
    let mut successes = 0;
    for name in crate::library::operators().filter_map(|operator| operator.names.split(' ').next())
    {
        if ["print", "pstack"].contains(&name) {
            continue;
        }
        let mut machine = Gml { max_steps: 5000, max_memory: 8, ..eval("") }.machine(&context);
        for _ in 0..300 {
            let operands = [0; 6].map(|_| values[random.below(values.len())]).join(" ");
            let text = cube(&format!("clear {operands} {name}"));
            let program = machine.scan(cellwright_core::model::ModelFile::from_text("", &text));
            machine.renew_steps();
            successes += usize::from(program.and_then(|program| machine.run(program)).is_ok());
        }
    }
    assert!(successes > 5000, "{successes}");
}

#[test]
fn files_are_included_relative_to_the_one_that_names_them() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("lib")).unwrap();
    write(
        "lib/tools.gml",
        "\"square.gml\" include /box { square poly2doubleface exch extrude } def",
    );
    write("lib/square.gml", &format!("/square {SQUARE} def"));
    write("main.gml", "\"lib/tools.gml\" include /size (0,0,1) def size box");
    write("round.gml", "\"round.gml\" include");
    let file = |name: &str| Gml { file: Some(folder.path().join(name)), ..Gml::default() };
    assert_near(volume(&scene(&file("main.gml"))), 4.0);
    let defined = Gml { define: vec!["size=0,0,3".into()], ..file("main.gml") };
    assert_near(volume(&scene(&defined)), 12.0);
    let misspelt = Gml { define: vec!["sise=1".into()], ..file("main.gml") };
    assert!(apply(&misspelt, Scene::default()).unwrap().1[0].contains("no such name"));
    assert!(failure(&file("round.gml")).contains("includes itself"));
}

#[test]
fn the_prompt_shows_the_stack_and_outlives_errors() {
    let recorder = Recorder::default();
    let context = recorder.context();
    let (mut machine, mut out) = (Gml::default().machine(&context), Vec::new());
    let input = "1 /a\nadd\npop { 2\nadd } exec\nquit\n4\n";
    crate::prompt::converse(&mut machine, input.as_bytes(), &mut out, false).unwrap();
    assert_eq!(
        String::from_utf8(out).unwrap(),
        "stack: 1 /a\nerror: prompt:1:1: add: expected a number or a point, and found the name /a\n    \
         stack: 1 /a\nstack: 3\n"
    );
}

#[test]
fn array_operators_make_a_function_of_a_function() {
    expect(
        "",
        "{ 1 2 } { add } arrayappend exec { 1 } 2 append 3 { 1 } eappend => 3 { 1 2 } { 1 3 }
        { 1 2 3 } pop-back { 1 2 3 } 2 pop-front { 1 2 3 } 1 arrayremove => { 1 2 } { 3 } { 1 3 }
        { 1 2 3 } 1 2 getinterval { 1 2 3 } 2 4 slice { 1 2 } reverse => { 2 3 } { 3 1 } { 2 1 }
        { 2 1 } sort { 1 2 } flatten { 1 2 } copy { 1 2 } [ 1 ] array-get => { 1 2 } { 1 2 } { 1 2 } { 2 }
        [ 1 ] { 2 } arrayappend { 7 8 9 } 1 2 subarray => [ 1 2 ] { 9 }",
    );
}

#[test]
fn arrays_are_gathered_ranked_and_put_into_dictionaries() {
    expect(
        "",
        r#"[ 7 8 9 ] [ 4 -1 0 -5 ] array-get [ ] [ ] array-get => [ 8 9 7 8 ] [ ]
        [ 5 6 7 8 9 ] 3 1 subarray [ 5 ] 0 1 subarray => [ 6 7 8 ] [ ]
        [ 0.5 9 -3 4 ] dup sort-number-permutation dup 3 1 roll array-get => [ 1 3 0 2 ] [ 9 4 0.5 -3 ]
        /x 1 def x [ /x 2 /y 3 ] currentdict dictfromarray currentdict eq x y => 1 1 2 3
        "a" not /b 0 or [ ] 1 and => 0 1 1"#,
    );
    for (text, part) in [
        ("[ ] [ 0 ] array-get", "empty"),
        ("[ 1 ] [ 0.5 ] array-get", "whole numbers"),
        ("[ 1 2 ] 2 1 subarray", "only 2 items"),
        ("[ /a ] sort-number-permutation", "only numbers"),
    ] {
        assert!(failure(&eval(text)).contains(part), "{text}");
    }
}

#[test]
fn newer_operators_give_way_to_a_program_s_own_names() {
    expect(
        "",
        "{ sweep } bind /sweep { 7 } def exec => 7
        /revolve where /revolve load type => 0 /operator",
    );
}

#[test]
fn an_empty_program_gets_a_warning_but_a_calculation_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let stage = Gml { file: Some(folder.path().join("a.gml")), ..Gml::default() };
    let warnings = |text: &str, input: Scene| {
        std::fs::write(folder.path().join("a.gml"), text).unwrap();
        apply(&stage, input).unwrap().1.join("\n")
    };
    for text in ["", " \n", "% a remark"] {
        for input in [Scene::default(), scene(&eval(&cube("")))] {
            assert!(warnings(text, input).contains("a.gml: the program is empty"));
        }
    }
    assert!(!warnings("1 2 add", Scene::default()).contains("left no mesh"));
}
