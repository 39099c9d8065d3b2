//! Files as editors and other systems save them give the same instance as clean ones.

use crate::support::*;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_line_ends_and_white_space_change_nothing() {
    let scratch = Scratch::new();
    for (sample, _) in SAMPLES {
        let (text, expected) = (text_of(sample), read_sample(sample).instance);
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let variants = [
            ("a byte-order mark and CRLF", marked.clone().into_bytes()),
            ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
            ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
            ("unmarked UTF-16", utf16(&text, u16::to_le_bytes)),
            ("CR", text.replace('\n', "\r").into_bytes()),
            ("blank lines", format!("\n\n{}", text.replace('\n', "\n\n")).into_bytes()),
            ("trailing spaces", text.replace('\n', "  \n").into_bytes()),
            ("no last line end", text.trim_end().into()),
            ("Ctrl-Z", format!("{text}\u{1a}").into_bytes()),
        ];
        for (variant, bytes) in variants {
            let read = scratch.read_as(sample, bytes).map(|problem| problem.instance);
            assert_eq!(read, Ok(expected.clone()), "{sample} with {variant}");
        }
    }
}

#[test]
fn plans_may_be_saved_in_any_way_too() {
    let scratch = Scratch::new();
    for (plan, instance) in PLANS {
        let (problem, text) = (read_sample(instance), text_of(plan));
        let saved = format!("\u{feff}\n{}", text.replace('\n', " \r\n\r\n"));
        let read = problem.read_solution(scratch.write("plan", utf16(&saved, u16::to_le_bytes)));
        assert_eq!(read.unwrap().solution, problem.read_solution(fixture(plan)).unwrap().solution, "{plan}");
    }
}

#[test]
fn letter_case_separators_and_whole_decimals_change_nothing() {
    let edits = [
        ("hall.map", "type octile\nheight 3\nwidth 5\nmap", "Type Octile\nWIDTH\t5.0\nHeight  3\nMAP"),
        ("hall.scen", "version 1", "Version 1.0"),
        ("hall.scen", "\t5\t3\t0\t0\t4", " 5.0  3 0.0 0 4.0"),
        ("ccbs-map.xml", "<width>5</width>", "<Width> 5.0 </Width>"),
        ("ccbs-map.xml", "0 1 1", "0\t1.0 <!-- a shelf --> 1"),
        ("ccbs-task.xml", "<agent start_i=\"0\"", "<Agent START_I=\"0.0\""),
        ("graphml.xml", "2.5,2", " 2.5, 2.0 "),
        ("graphml.xml", "<graphml", "<!DOCTYPE graphml SYSTEM \"graphml.dtd\"><graphml"),
        ("libmrp.yaml", "[5, 3]", "[5.0, 3.0]"),
        ("libmrp.yaml", "start: [4, 2]", "start: [4.0, 2]"),
        ("ros.yaml", "negate: 0", "negate: False\nmode: Trinary"),
        ("version-1.instance.json", "\"version\": 1", "\"$schema\": \"x\", \"version\": 1.0"),
        ("version-1.instance.json", "[4, 2]", "[4.0, 2e0]"),
        ("version-1.roadmap.instance.json", "[1, 2]", "[1.0, 2.0]"),
        ("version-1.roadmap.instance.json", "\"goal\": 2", "\"goal\": 2.0"),
    ];
    for (sample, from, to) in edits {
        let read = read_edited(sample, from, to).map(|problem| problem.instance);
        assert_eq!(read, Ok(read_sample(sample).instance), "{sample} with {to}");
    }
}

#[test]
fn a_code_page_is_followed_where_declared_and_refused_where_not() {
    let in_cp1251 = |text: &str| encoding_rs::WINDOWS_1251.encode(text).0.into_owned();
    let declared = edited("aa-sipp.xml", "?>", "encoding='windows-1251'?>");
    assert_eq!(read_text(in_cp1251(&declared)).unwrap().instance, read_sample("aa-sipp.xml").instance);
    assert_refused(read_text(in_cp1251(&text_of("libmrp.yaml"))), "line 4: the text is not valid UTF-8");
}
