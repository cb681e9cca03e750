use crate::shell::{Shell, files_in};

#[test]
fn every_example_is_built_in_and_gives_its_result_in_both_engines() {
    let shell = Shell::new();
    let mut files = files_in("examples").into_iter().flat_map(files_in).collect::<Vec<_>>();
    files.retain(|file| {
        file.extension().is_some_and(|it| !["md", "txt", "rs", "sprig"].contains(&it.to_str().unwrap()))
    });
    let list = shell.run("rewrite examples");
    assert_eq!(list.lines().count(), files.len());
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        let name = file.with_extension("");
        let file = file.display();
        let name = name.strip_prefix("examples").unwrap().display();
        assert_eq!(shell.run(&format!("rewrite examples {name}")), text);
        // These need input, which `programs.rs` gives them, or are for `course.rs`.
        if ["programs/", "sprig/", "course/"].iter().any(|folder| name.to_string().starts_with(folder)) {
            continue;
        }
        let (_, result) = text.rsplit_once(" ==> ").unwrap();
        let cases = text.matches(" test: ").count();
        let report = shell.run(&format!("rewrite test --strict --timeout 120 --tries 2000 {file}"));
        assert!(report.lines().last().unwrap().starts_with(&format!("{cases} of {cases} case")), "{file}: {report}");
        assert_eq!(shell.run(&format!("rewrite {file}")), result, "{file}");
        assert_eq!(shell.run(&format!("rewrite -t {file} | tail -n 1")), result, "{file}");
    }
}

#[test]
fn a_built_in_example_runs_without_a_checkout() {
    assert_eq!(Shell::new().run("cd / && rewrite examples treep/calculator | rewrite --lang treep -"), "42\n");
}

#[test]
fn the_examples_that_declare_their_types_are_well_typed() {
    let shell = Shell::new();
    for file in ["examples/rho/simplifier.rho", "examples/rho/substitution.rho"] {
        assert_eq!(shell.run(&format!("rewrite --typed -q {file}")), "");
    }
}

#[test]
fn a_treep_file_is_a_filter() {
    let shell = Shell::new();
    shell.write("shout", "#!/usr/bin/env -S rewrite --raw\n(##file \"-\") \"!\"");
    assert_eq!(shell.run("chmod +x shout && printf 'a \"b\"' | ./shout"), "a \"b\"!\n");
}

#[test]
fn completions_and_the_man_page_come_from_the_options() {
    let shell = Shell::new();
    for command in ["completions bash", "completions zsh", "completions fish", "man | tr -d '\\\\'"] {
        assert!(shell.run(&format!("rewrite {command}")).contains("max-memory"), "{command}");
    }
}
