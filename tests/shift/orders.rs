//! Files of orders.

use anyangle_mapf::shift::{Figures, Orders, Shift};
use serde_json::json;

use crate::support::*;

fn run(text: impl AsRef<[u8]>) -> Result<Figures, String> {
    let mut keys = hall(json!([{"name": "cart", "start": [1, 1]}, {"start": [9, 4]}]));
    keys["groups"]["dock 1"] = json!([[3, 4]]);
    let orders = Orders::read(Folder::new().write("orders", text)).map_err(|error| error.to_string())?;
    let shift = Shift::new(&site(&keys), &orders, &calm().period(0.25)).map_err(|error| error.to_string())?;
    Ok(shift.run(|_| ()).unwrap().fleets.remove(0).runs.remove(0))
}

#[test]
fn every_way_to_write_the_same_orders_gives_the_same_shift() {
    let expected = run(r#"{"orders": [
        {"id": "a", "stops": [{"at": [8, 3], "wait": 1}, {"at": [3, 4], "wait": 1}], "robot": "cart"},
        {"id": 7, "time": 4.5, "stops": [{"at": [10, 0], "wait": 1}, {"at": [6, 0], "wait": 1}]}
    ]}"#);
    let expected = expected.unwrap();
    assert!(expected.done == 2 && expected.waiting_time.unwrap().max > 7.2, "{expected:?}");
    for text in [
        "id,time,from,to,wait,robot\na,0,8 3,dock 1,1,cart\n7,4.5,\"(10, 0)\",\"[6,0]\",1,\n",
        "id,time,from,to,wait,robot\n7,4.5,10 0,6 0,1\na,0,8 3,dock 1,1,0\n",
        "\u{feff}Monday\r\n\r\nOrder ID;Time (s);From X;From Y;To X;To Y;Wait;Robot;\r\na;0;8;3;3;4;1;cart;\r\n;;;\r\n7;4.5;10;0;6;0;1;;\r\n",
        "id\ttime\tx\ty\twait\trobot\na\t8:00\t8\t3\t1\tcart\n7\t08:00:04.5\t10\t0\t1\na\t\t3\t4\t1\n7\t\t6\t0\t1\n",
        "id,time,from,to,wait,robot\na,2026-03-09 23:59:58,8 3,3 4,1,cart\n7,2026-03-10T00:00:02.5,10 0,6 0,1,\n",
        "id,time,from,to,wait,robot\na,2026-03-09T08:00:00Z,8 3,3 4,1,cart\n7,2026-03-09T09:00:04.5+01:00,10 0,6 0,1,\n",
        "id,time,from,to,wait,robot\na,9.3.2026 8:00,8 3,3 4,1,cart\n7,2026/03/09 8:00:04.5 AM,10 0,6 0,1,\n",
        "id,time,from,to,wait,robot\na,1773043200,8 3,3 4,1,cart\n7,1773043204.5,10 0,6 0,1,\n",
        r#"[{"id": "a", "time": "1:00 PM", "stops": [{"at": "8 3", "wait": 1}, {"at": "dock 1", "wait": 1}], "robot": 0},
            {"id": "7", "time": "13:00:04.5", "stops": [{"at": [10, 0], "wait": 1}, {"at": [6, 0], "wait": 1}]}]"#,
    ] {
        assert_eq!(run(text).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn a_bad_file_is_refused_with_the_line_and_the_cause() {
    for (text, words) in [
        ("from,to\n1 1,2 2", r#"no column "time""#),
        ("time,from\n0,1 1", "the columns from and to"),
        ("time,from,to\n", "holds no orders"),
        ("time,from,to,wiat\n0,1 1,2 2,3", r#"did you mean "wait""#),
        ("time,from,to\n\n\nsoon,1 1,2 2", "line 4: the time must be a finite number"),
        ("time;from;to\n1,5;1 1;2 2", "decimal point"),
        ("time,from,to\n03/04/2026 08:00,1 1,2 2", "2026-03-09 14:30:00"),
        ("time,from,to\n22:00,1 1,2 2\n05:00,1 1,2 2", "past midnight"),
        ("time,from,to\n8:00,1 1,2 2\n30,1 1,2 2", "line 3: this time is written in another way"),
        ("time,from,to\n1773043200000,1 1,2 2", "milliseconds"),
        ("time,from,to\n46100.3333,1 1,2 2", "numbers of days"),
        ("time,from,to\n-1,1 1,2 2", "0 or more"),
        ("time,from,to\n0,(1, 1),(2, 2)", "more cells than the header"),
        ("time,from,to\n0,1 1,", r#"the place "to" is missing"#),
        ("time,from,to\n0,1 1,40 2", "line 2: stop 1 is [40, 2], which is blocked or outside"),
        ("time,from,to\n0,wset,east", r#"there is no group "wset""#),
        ("time,from,to,wait\n0,west,east,-2", "the wait must be from 0"),
        ("time,from,to,robot\n0,west,east,tug", r#"there is no robot "tug""#),
        ("time,from,to,robot\n0,west,east,2", "the fleet has 2 robots"),
        ("id,time,from,to\na,0,west,east\na,1,west,east", r#"line 3: an earlier order has the id "a""#),
        ("id,time,at\na,0,west\na,1,east", "another time on line 2"),
        (r#"[{"stops": []}]"#, "[0]: the number of stops"),
        (r#"[{"tme": 3, "stops": [{"at": [1, 1]}]}]"#, r#"did you mean "time""#),
        (r#"{"orders": [{"stops": [[1, 1]]}]}"#, "a stop is an object"),
        (r#"{"version": 2, "orders": []}"#, "format version 2"),
    ] {
        assert_refused(run(text), words);
    }
}

#[test]
fn an_unknown_column_earns_a_warning() {
    let orders =
        Orders::read(Folder::new().write("orders.csv", "time,from,to,customer\n0,a,b,Smith")).unwrap();
    assert!(orders.warnings()[0].ends_with(r#"these columns are ignored: "customer""#));
}
