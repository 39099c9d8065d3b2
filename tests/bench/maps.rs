use std::collections::HashSet;

use anyangle_mapf::Grid;
use anyangle_mapf::generate::{self, MapKind, MapOptions};

use crate::Lab;

fn free_cells(grid: &Grid) -> HashSet<[i64; 2]> {
    let cells = (0..grid.height() as i64).flat_map(|y| (0..grid.width() as i64).map(move |x| [x, y]));
    cells.filter(|&[x, y]| !grid.is_blocked(x, y)).collect()
}

fn is_connected(grid: &Grid) -> bool {
    let mut free = free_cells(grid);
    let mut reached = vec![*free.iter().next().unwrap()];
    while let Some([x, y]) = reached.pop() {
        if free.remove(&[x, y]) {
            reached.extend([[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]]);
        }
    }
    free.is_empty()
}

#[test]
fn the_bundled_maps_are_what_the_documented_commands_make() {
    let lab = Lab::new();
    for (flags, bundled) in [
        ("random --seed 1", include_str!("../../instances/maps/random-32-32.map")),
        ("arena --seed 1", include_str!("../../instances/maps/arena-49-49.map")),
        ("warehouse", include_str!("../../instances/maps/warehouse-170-84.map")),
    ] {
        assert!(
            lab.run(0, &format!("generate map --kind {flags}")).out.lines().eq(bundled.lines()),
            "{flags}"
        );
    }
}

#[test]
fn built_maps_are_connected_at_every_size_that_is_accepted() {
    for kind in [MapKind::Warehouse, MapKind::Arena, MapKind::Maze] {
        let mut made = 0;
        for (width, height) in (1..64).flat_map(|side| [(side, 19), (23, side)]) {
            let options = MapOptions::default().width(width).height(height).seed(width as u64);
            let options =
                if kind == MapKind::Arena { options } else { options.corridor(1 + (width + height) % 4) };
            if let Ok(grid) = generate::map(kind, &options) {
                assert_eq!((grid.width(), grid.height()), (width, height));
                assert!(is_connected(&grid), "{kind}\n{}", grid.rows().join("\n"));
                made += 1;
            }
        }
        assert!(made > 80, "{kind}: {made}");
    }
}

#[test]
fn a_maze_has_no_loop() {
    let grid = generate::map(MapKind::Maze, &MapOptions::default().width(21).height(15).corridor(1)).unwrap();
    let rooms = 10 * 7;
    assert_eq!(free_cells(&grid).len(), rooms + (rooms - 1));
}

#[test]
fn a_random_map_has_its_density_and_follows_its_seed() {
    let make = |seed| {
        generate::map(MapKind::Random, &MapOptions::default().width(20).density(0.25).seed(seed)).unwrap()
    };
    assert_eq!(free_cells(&make(1)).len(), 20 * 32 * 3 / 4);
    assert_eq!(make(1), make(1));
    assert_ne!(make(1), make(2));
}

#[test]
fn bad_flags_are_refused() {
    let lab = Lab::new();
    for (flags, cause) in [
        ("random --density 1", "below 1, not 1"),
        ("random --density NaN", "not NaN"),
        ("random --width 0", "no cells"),
        ("random --width 99999999999", "beyond the limit"),
        ("maze --density 0.1", "for random maps"),
        ("maze --corridor 0", "from 1 to"),
        ("arena --corridor 2", "for mazes and warehouses"),
        ("warehouse --height 5", "at least 16 by 8 cells"),
    ] {
        lab.refuses(&format!("generate map --kind {flags}"), cause);
    }
}
