use crate::support::Desk;

#[test]
fn the_examples_in_the_help_run() {
    let desk = Desk::new();
    for command in ["solve", "validate", "convert"] {
        let help = desk.mapf(&format!("{command} --help")).exits(0).stdout;
        let examples: Vec<&str> = help.lines().filter_map(|line| line.strip_prefix("  mapf ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            desk.mapf(example).exits(0);
        }
    }
}

#[test]
fn the_help_of_every_subcommand_has_an_example() {
    let desk = Desk::new();
    let mut commands = vec![String::new()];
    let mut seen = 0;
    while let Some(command) = commands.pop() {
        let help = desk.mapf(&format!("{command} --help")).exits(0).stdout;
        assert!(help.contains(&format!("\n  mapf{command} ")), "{help}");
        let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
        let names = listed.map_while(|line| line.split_whitespace().next()).filter(|&name| name != "help");
        commands.extend(names.map(|name| format!("{command} {name}")));
        seen += 1;
    }
    assert!(seen > 10, "only {seen} commands were found");
}

#[test]
fn version_and_completions() {
    let desk = Desk::new();
    assert_eq!(desk.mapf("--version").exits(0).stdout, format!("mapf {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish"] {
        let script = desk.mapf(&format!("completions {shell}")).exits(0).stdout;
        assert!(script.contains("time-limit") && script.contains("look-ahead"), "{shell}");
    }
}

#[test]
fn bad_usage_exits_2_with_its_cause() {
    let desk = Desk::new();
    let cases = [
        ("solve", "no instance is given"),
        ("solve hall.scen --map hall.map", "either INSTANCE, or --map and --scen"),
        ("solve --map hall.map", "--scen"),
        ("solve hall.scen --moves 6", "any, 4, 8, 16, 32"),
        ("solve hall.scen --time-limit -1", "at least 0"),
        ("solve hall.scen --time-limit nan", "at least 0"),
        ("solve hall.scen --suboptimality 0.9", "at least 1"),
        ("solve hall.scen --memory-limit lots", "such as 512M"),
        ("solve hall.scen --radius -1", "the radius must be a finite number above 0"),
        ("validate hall.scen", "no solution is given"),
    ];
    for (arguments, words) in cases {
        desk.mapf(arguments).refuses(words);
    }
}
