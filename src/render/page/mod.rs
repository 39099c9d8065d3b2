//! The interactive page: the scene as JSON, with the markup, style and scripts of this folder around it.

use serde_json::{Value, json};

use super::alone;
use super::drawing::Drawing;
use super::palette::{DARK, LIGHT, Theme};
use super::plan::{self, Mark, Plan};
use super::replay::{Replay, ShownOrder, opacity};
use super::track::Track;
use crate::common::escape;
use crate::site::Frame;
use crate::{Grid, Path, Place, Point, Roadmap};

/// `page.css` is last, so that its rules for narrow screens win.
const STYLE: &str =
    concat!(include_str!("panel.css"), include_str!("timeline.css"), include_str!("page.css"));

const SCRIPT: &str = concat!(
    include_str!("model.js"),
    include_str!("support.js"),
    include_str!("camera.js"),
    include_str!("places.js"),
    include_str!("names.js"),
    include_str!("halts.js"),
    include_str!("site.js"),
    include_str!("orders.js"),
    include_str!("ground.js"),
    include_str!("discs.js"),
    include_str!("timeline.js"),
    include_str!("panel.js"),
    include_str!("card.js"),
    include_str!("shift.js"),
    include_str!("actions.js"),
    include_str!("find.js"),
    include_str!("controls.js"),
);

pub(super) fn write(drawing: &Drawing) -> String {
    format!(
        include_str!("page.html"),
        version = env!("CARGO_PKG_VERSION"),
        title = escape(&drawing.scene.title),
        style = STYLE,
        data = script_json(&data(drawing)),
        script = SCRIPT,
    )
}

fn data(drawing: &Drawing) -> Value {
    let (scene, instance) = (drawing.scene, drawing.instance());
    let [low, high] = drawing.bounds;
    let obstacles = instance.obstacles().iter();
    let obstacles = obstacles
        .map(|obstacle| json!({"radius": obstacle.radius, "track": track(&Track::of_obstacle(obstacle))}));
    let points =
        |places: &[Place]| Value::from_iter(places.iter().map(|&at| point(plan::position(instance, at))));
    json!({
        "version": 1,
        "caption": scene.caption,
        "bounds": [low.x, low.y, high.x, high.y],
        "horizon": drawing.horizon,
        "duration": drawing.duration,
        "at": scene.at,
        "crowded": drawing.is_crowded(),
        "isRunOfPlan": drawing.is_run_of_plan(),
        "radius": drawing.radius(),
        "spacing": drawing.spacing(),
        "theme": scene.theme.filter(|&theme| theme != Theme::Auto).map(|theme| theme.to_string()),
        "light": LIGHT,
        "dark": DARK,
        "inMetres": scene.problem.in_metres(),
        "yDirection": drawing.y_direction(),
        "frame": scene.problem.frame.as_ref().map(frame),
        "grid": instance.map().as_grid().map(grid),
        "roadmap": instance.map().as_roadmap().map(|map| roadmap(map, drawing)),
        "walls": scene.problem.walls.as_deref().map(|walls| json!({"grid": grid(&walls.grid), "corners": walls.corners().map(point)})),
        "listedGoals": Value::from_iter(drawing.listed_goals().into_iter().map(|goal| point(plan::position(instance, goal)))),
        "parking": points(&scene.problem.parking),
        "groups": Value::from_iter(scene.problem.groups.iter().map(|(name, places)| json!([name, points(places)]))),
        "shift": drawing.replay().map(shift),
        "agents": agents(drawing),
        "obstacles": Value::from_iter(obstacles),
        "plans": Value::from_iter(drawing.plans.iter().map(plan)),
    })
}

fn point(point: Point) -> [f64; 2] {
    [point.x, point.y]
}

fn path(path: &Path) -> Vec<[f64; 3]> {
    path.waypoints().iter().map(|&waypoint| waypoint.into()).collect()
}

/// Where cell `[0, 0]` lies in metres, and how far one column and one row lead from it.
fn frame(frame: &Frame) -> Value {
    let [origin, column, row] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|cell| frame.to_metres(cell.into()));
    json!({"origin": point(origin), "column": point(column - origin), "row": point(row - origin)})
}

/// The cells row by row, as the lengths of runs that are free and blocked in turn.
fn grid(grid: &Grid) -> Value {
    let (mut runs, mut run, mut blocked) = (Vec::new(), 0_u32, false);
    for (x, y) in (0..grid.height() as i64).flat_map(|y| (0..grid.width() as i64).map(move |x| (x, y))) {
        if grid.is_blocked(x, y) != blocked {
            runs.push(std::mem::take(&mut run));
            blocked = !blocked;
        }
        run += 1;
    }
    runs.push(run);
    json!({"width": grid.width(), "height": grid.height(), "runs": runs})
}

fn roadmap(roadmap: &Roadmap, drawing: &Drawing) -> Value {
    let vertices: Vec<_> = roadmap.vertices().iter().copied().map(point).collect();
    let named = drawing.named_vertices();
    json!({
        "vertices": vertices,
        "edges": drawing.lines(),
        "oneWay": drawing.one_way_edges(),
        "names": named.all,
        "namesInTasks": named.in_tasks,
    })
}

fn agents(drawing: &Drawing) -> Value {
    let (problem, instance) = (drawing.scene.problem, drawing.instance());
    let goals: Vec<_> = (0..instance.agents().len()).map(|k| drawing.goal(k)).collect();
    let needs_alone = drawing.has_plan() && !drawing.is_run_of_plan() && drawing.replay().is_none();
    let alone = if needs_alone { alone::costs(instance, &goals, drawing.moves()) } else { Vec::new() };
    let next_releases = drawing.next_release_times();
    let place =
        |place| json!({"at": point(plan::position(instance, place)), "name": problem.place_name(place)});
    Value::from_iter(instance.agents().iter().enumerate().map(|(k, agent)| {
        let turns = agent.turn_speed.is_finite();
        let stops = agent
            .stops
            .iter()
            .map(|stop| json!({"place": place(stop.at), "wait": stop.wait, "release": stop.release}));
        json!({
            "name": agent.name,
            "radius": agent.radius,
            "margin": agent.margin,
            "speed": agent.speed,
            "turnSpeed": turns.then_some(agent.turn_speed),
            "start": place(agent.start),
            "stops": Value::from_iter(stops),
            "goal": goals[k].map(place),
            "choices": agent.listed_goals().len(),
            "startHeading": agent.start_heading.filter(|_| turns),
            "goalHeading": agent.goal_heading.filter(|_| turns),
            "release": agent.release,
            "nextReleaseFrom": next_releases[k].start,
            "enters": agent.enters,
            "leaves": agent.leaves,
            "alone": alone.get(k),
        })
    }))
}

/// The end of an endless presence is `null`, since JSON has no infinity.
fn track(track: &Track) -> Value {
    let spans = track.spans.iter().map(|span| match span.leader {
        Some(leader) => json!([span.activity, span.time.end, leader]),
        None => json!([span.activity, span.time.end]),
    });
    json!({
        "path": path(&track.path),
        "presence": [track.presence.start, track.presence.end],
        "spans": Value::from_iter(spans),
        "creeping": track.creeping,
        "services": Value::from_iter(track.services.iter().map(|time| [time.start, time.end])),
        "headings": Value::from_iter(track.headings.iter().map(|heading| [heading.t, heading.angle])),
    })
}

/// An hour has many orders, so each is a list and not an object.
fn shift(replay: &Replay) -> Value {
    let order = |order: &ShownOrder| json!([order.id, order.time, order.stops, order.is_dropped]);
    let most = replay.heat.most();
    let squares = replay.heat.squares.iter();
    let squares = squares.map(|(at, seconds)| json!([at.x, at.y, seconds.round(), opacity(seconds / most)]));
    json!({
        "assignments": replay.assignments,
        "orders": Value::from_iter(replay.orders.iter().map(order)),
        "figures": replay.figures,
        "timeShares": replay.time_shares,
        "heat": {"side": replay.heat.side, "most": most, "squares": Value::from_iter(squares)},
    })
}

fn plan(plan: &Plan) -> Value {
    let solution = plan.file.map(|file| &file.solution);
    json!({
        "label": plan.label,
        "status": solution.map(|solution| solution.status.to_string()),
        "recorded": solution.is_none(),
        "reason": solution.and_then(|solution| solution.reason.as_ref()),
        "remarks": plan.remarks,
        "objective": solution.map(|solution| solution.objective.to_string()),
        "lowerBound": solution.and_then(|solution| solution.lower_bound),
        "tracks": Value::from_iter(plan.tracks.iter().map(track)),
        "faults": Value::from_iter(plan.faults.iter().map(fault)),
    })
}

fn fault(fault: &Mark) -> Value {
    json!({
        "time": fault.time,
        "place": point(fault.place),
        "agent": fault.agent,
        "other": fault.other,
        "headline": fault.headline,
        "message": fault.message,
    })
}

/// JSON for a `<script>` element. Without any `<`, nothing in it can end the element or open a comment.
fn script_json(value: &serde_json::Value) -> String {
    value.to_string().replace('<', "\\u003c")
}
