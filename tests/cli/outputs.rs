use crate::support::Desk;

#[test]
fn bad_input_leaves_an_existing_output_alone() {
    let desk = Desk::new();
    desk.write("plan.json", "precious");
    desk.piped("{\"agnets\": []}", "solve - -o plan.json").refuses("standard input: agnets (line 1");
    assert_eq!(desk.read("plan.json"), "precious");
}

#[test]
fn an_unwritable_output_refuses_before_the_solve() {
    let run = Desk::new().mapf("solve hall.scen -o gone/plan.json").exits(2);
    assert!(run.stderr.starts_with("error: gone/plan.json: cannot write"), "{}", run.stderr);
}

#[test]
fn no_input_is_overwritten_even_one_that_another_names() {
    let desk = Desk::new();
    for output in ["instances/lab.json", "./instances/../instances/lab.yaml", "instances/lab.pgm"] {
        desk.mapf(&format!("solve instances/lab.json -o {output}")).refuses("would overwrite an input");
    }
    desk.mapf("convert hall.map -o hall.map").refuses("would overwrite an input");
    desk.mapf("convert version-1.solution.json --to csv -o version-1.solution.json")
        .refuses("would overwrite");
}

#[cfg(unix)]
#[test]
fn standard_output_by_any_name_is_appended_to_where_the_shell_says_so() {
    let desk = Desk::new();
    let json = desk.mapf("convert hall.scen").exits(0).stdout;
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        desk.write("log", "before\n");
        let log = std::fs::File::options().append(true).open(desk.path("log")).unwrap();
        assert!(
            desk.command(&format!("convert hall.scen -o {name}")).stdout(log).status().unwrap().success()
        );
        assert_eq!(desk.read("log"), format!("before\n{json}"), "{name}");
    }
}

#[test]
fn closed_pipes_are_no_error() {
    let desk = Desk::new();
    for arguments in ["convert aa-sipp.xml", "solve hall.scen", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = desk.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{arguments}");
    }
}
