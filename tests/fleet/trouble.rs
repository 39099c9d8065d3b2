//! Robots that stop, places that are blocked, and the operator's commands.

use anyangle_mapf::Point;
use anyangle_mapf::fleet::{Options, RobotState};

use crate::referee::{Shift, order};
use crate::sites::drawn;

/// Two aisles, with robot 0 on its way through the upper one.
fn two_aisles() -> Shift {
    let mut shift = Shift::new(&drawn(&["10.......", ".@@@@@@@.", "........."]), &Options::default());
    shift.next.orders.push(order("first", [[8.0, 0.0]], 0.0));
    shift.run_for(3.0);
    assert_eq!(shift.manager.status().orders[0].robot, Some(0));
    shift
}

fn state(shift: &Shift, robot: usize) -> RobotState {
    shift.manager.status().robots[robot].state
}

#[test]
fn others_drive_round_a_robot_that_stands_still_and_take_its_order() {
    let mut shift = two_aisles();
    shift.robots.get_mut(&0).unwrap().stalled_until = 100.0;
    shift.next.orders.push(order("behind", [[7.0, 0.0]], 0.0).robot(1));
    shift.run_for(6.0);
    assert_eq!(shift.manager.status().robots[1].waits_for, Some(0));
    shift.finish_within(40.0);
    assert_eq!((shift.doers["first"], state(&shift, 0)), (1, RobotState::Stuck));

    shift.next.orders.push(order("later", [[0.0, 0.0]], 0.0).robot(0));
    shift.finish_within(100.0);
}

#[test]
fn a_suspended_robot_keeps_its_space_and_gets_no_more() {
    let mut shift = two_aisles();
    shift.next.suspend.push(0.into());
    let granted = shift.manager.status().robots[0].granted;
    shift.finish_within(20.0);
    assert_eq!((shift.doers["first"], state(&shift, 0)), (1, RobotState::Suspended));
    assert_eq!(shift.manager.status().robots[0].granted, granted);
}

#[test]
fn nobody_is_sent_near_a_robot_that_has_strayed() {
    let mut shift = two_aisles();
    shift.next.strayed.push((0.into(), Point::new(4.0, 1.8)));
    shift.run_for(30.0);
    assert!(shift.done.is_empty() && shift.robots[&1].at[0] < 4.0);
    shift.next.resume.push(0.into());
    shift.finish_within(20.0);
}

#[test]
fn a_blocked_order_waits_while_the_others_take_a_detour() {
    let mut shift = two_aisles();
    shift.next.block.push([6.0, 0.0].into());
    shift.next.orders.push(order("blocked", [[6.0, 0.0]], 0.0));
    shift.run_for(60.0);
    assert!(shift.done.contains_key("first"));
    assert_eq!(
        (shift.open_orders(), shift.manager.status().blocked),
        (vec!["blocked".to_owned()], vec![[6.0, 0.0]])
    );
    shift.next.unblock.push([6.0, 0.0].into());
    shift.finish_within(10.0);
}

#[test]
fn a_robot_gets_off_a_place_that_is_blocked_under_it() {
    let mut shift = Shift::new(&drawn(&["0....", "....."]), &Options::default());
    shift.next.block = vec![[0.0, 0.0].into(), [1.0, 0.0].into(), [0.0, 1.0].into()];
    shift.next.orders.push(order("out", [[4.0, 0.0]], 0.0));
    shift.finish_within(8.0);
}

#[test]
fn a_removed_robot_loses_only_an_order_that_it_has_begun() {
    let mut shift = Shift::new(&drawn(&["0.......1"]), &Options::default());
    shift.next.orders =
        vec![order("begun", [[1.0, 0.0], [5.0, 0.0]], 0.0), order("own", [[2.0, 0.0]], 0.0).robot(0)];
    shift.next.orders[0].priority = 1.0;
    shift.run_for(2.0);
    shift.next.remove.push(0.into());
    shift.run_for(10.0);
    assert_eq!(shift.dropped["begun"], "lost with robot 0, which was removed");
    assert_eq!((shift.open_orders().len(), state(&shift, 0)), (1, RobotState::Removed));

    // The place is taken by a robot that has to be sent away first.
    shift.join(0, [7.7, 0.0]);
    shift.next.remove.push(1.into());
    shift.finish_within(10.0);
}

#[test]
fn an_idle_robot_makes_room_for_one_that_joins() {
    let mut shift = Shift::new(&drawn(&["0...1..."]), &Options::default());
    shift.next.remove.push(0.into());
    shift.join(0, [4.3, 0.0]);
    assert!(shift.step().joined.is_empty());
    assert_eq!(state(&shift, 0), RobotState::Joining);
    shift.finish_within(5.0);
    assert_eq!(shift.manager.route(0)[0].at, [4.3, 0.0]);
}

#[test]
fn a_cancelled_order_stops_its_robot() {
    let mut shift = two_aisles();
    shift.next.cancel.push("first".to_owned());
    shift.run_for(10.0);
    assert_eq!(shift.dropped["first"], "cancelled");
    assert!(shift.robots[&0].at[0] < 5.0);
}

#[test]
fn a_paused_fleet_stands_and_then_goes_on() {
    let mut shift = two_aisles();
    shift.next.pause = Some(true);
    shift.run_for(2000.0);
    assert!(shift.manager.status().paused && shift.done.is_empty());
    assert_eq!(state(&shift, 0), RobotState::Waiting);
    shift.next.pause = Some(false);
    shift.finish_within(5.0);
}
