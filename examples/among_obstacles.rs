//! One agent crosses a hall while two obstacles patrol it.
//!
//! `cargo run --release --example among_obstacles`

use anyangle_mapf::{Agent, Grid, Instance, Low, Obstacle, Options, Path, Planner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    #[rustfmt::skip]
    let hall = Grid::from_rows(&[
        "............",
        "....@@......",
        "....@@...@..",
        ".........@..",
        "............",
    ])?;
    // A waypoint is [x, y, time]. An obstacle rests before its first and after its last.
    let obstacles = vec![
        Obstacle::new(0.5, Path::new([[7.0, 0.0, 3.0], [7.0, 4.0, 9.0], [7.0, 0.0, 15.0]])),
        Obstacle::new(0.4, Path::new([[8.0, 3.0, 0.0], [0.0, 3.0, 8.0]])),
    ];
    let instance = Instance::new(hall, vec![Agent::new([0, 2], [11, 1]).radius(0.4)], obstacles)?;

    // A planner keeps the map's tables from one query to the next.
    let planner = Planner::new();
    for low in [Low::Aa, Low::Ito] {
        let solution = planner.solve(&instance, &Options::default().low(low))?;
        let path = solution.paths.first().ok_or("there is no path")?;
        println!("{low}: {}, arrives at {:.3}", solution.status, path.cost());
        for waypoint in path.waypoints() {
            println!("  {} at {:.3}", waypoint.point(), waypoint.t);
        }
    }
    Ok(())
}
