//! One step for every agent, by priority inheritance (PIBT: Okumura et al., IJCAI 2019).
//!
//! Unlike there, agents never rotate in a ring: discs as wide as a cell would collide at its corners.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::control::Stopped;
use crate::high::Fleet;
use crate::model::{Grid, Vertex};

/// A number of side steps. The greatest stands for any more.
pub(super) type Distance = u16;

const NOBODY: u32 = u32::MAX;
const UNDECIDED: Vertex = Vertex::MAX;

/// An agent pushes no more than so many others in a row, which bounds the depth of the stack.
const LONGEST_PUSH: u32 = 1000;

pub(super) struct Board<'a> {
    grid: &'a Grid,
    /// For each agent, each cell's distance to its goal.
    distances: Vec<Vec<Distance>>,
    /// For each cell, who is on it and who will be.
    now: Vec<u32>,
    soon: Vec<u32>,
    /// For each agent, where it is and where it will be.
    from: Vec<Vertex>,
    to: Vec<Vertex>,
}

/// A cell and the free ones at its sides.
pub(super) fn choices(grid: &Grid, cell: Vertex) -> impl Iterator<Item = Vertex> {
    let width = grid.width() as i64;
    let (x, y) = (i64::from(cell) % width, i64::from(cell) / width);
    let cells = [[x, y]].into_iter().chain(Grid::sides([x, y]));
    cells.filter(|&[x, y]| !grid.is_blocked(x, y)).map(move |[x, y]| (y * width + x) as Vertex)
}

fn distances_to(grid: &Grid, goal: Vertex) -> Vec<Distance> {
    let (mut distances, mut queue) = (vec![Distance::MAX; grid.width() * grid.height()], vec![goal]);
    distances[goal as usize] = 0;
    let mut done = 0;
    while let Some(&cell) = queue.get(done) {
        let further = distances[cell as usize].saturating_add(1);
        for next in choices(grid, cell) {
            if further < distances[next as usize] {
                distances[next as usize] = further;
                queue.push(next);
            }
        }
        done += 1;
    }
    distances
}

impl<'a> Board<'a> {
    pub(super) fn new(fleet: &Fleet, grid: &'a Grid) -> Result<Self, Stopped> {
        let distances = fleet.each(&fleet.guides, |guide| {
            fleet.budget.check().map(|()| distances_to(grid, guide.goal.vertex))
        })?;
        let empty = vec![NOBODY; grid.width() * grid.height()];
        Ok(Self { grid, distances, now: empty.clone(), soon: empty, from: Vec::new(), to: Vec::new() })
    }

    pub(super) fn grid(&self) -> &'a Grid {
        self.grid
    }

    pub(super) fn distance(&self, agent: usize, cell: Vertex) -> Distance {
        self.distances[agent][cell as usize]
    }

    /// Where the agents are after one step, in which the first in `order` go to the `forced` cells.
    pub(super) fn step(
        &mut self,
        from: &[Vertex],
        order: &[u32],
        forced: &[Vertex],
        rng: &mut ChaCha8Rng,
    ) -> Option<&[Vertex]> {
        self.from.drain(..).for_each(|cell| self.now[cell as usize] = NOBODY);
        self.to
            .drain(..)
            .filter(|&cell| cell != UNDECIDED)
            .for_each(|cell| self.soon[cell as usize] = NOBODY);
        self.from.extend(from);
        self.to.resize(from.len(), UNDECIDED);
        (0..).zip(from).for_each(|(agent, &cell)| self.now[cell as usize] = agent);
        let fits = order.iter().zip(forced).all(|(&agent, &cell)| self.claim(agent, cell))
            && order.iter().all(|&agent| self.to[agent as usize] != UNDECIDED || self.push(agent, 0, rng));
        fits.then_some(&self.to)
    }

    /// Finds an agent a cell, and has whoever is on it make way. Failing that, the agent stays.
    fn push(&mut self, agent: u32, depth: u32, rng: &mut ChaCha8Rng) -> bool {
        let here = self.from[agent as usize];
        let mut cells: Vec<Vertex> = choices(self.grid, here).filter(|_| depth < LONGEST_PUSH).collect();
        cells.shuffle(rng);
        cells.sort_by_key(|&cell| (self.distance(agent as usize, cell), self.now[cell as usize] != NOBODY));
        for cell in cells {
            let other = self.now[cell as usize];
            if self.claim(agent, cell)
                && (other == NOBODY
                    || self.to[other as usize] != UNDECIDED
                    || self.push(other, depth + 1, rng))
            {
                return true;
            }
        }
        (self.to[agent as usize], self.soon[here as usize]) = (here, agent);
        false
    }

    /// Gives an agent a cell, unless it is taken or the step would close a ring.
    fn claim(&mut self, agent: u32, cell: Vertex) -> bool {
        let occupant = |cell: Vertex| self.now.get(cell as usize).copied().filter(|&other| other != NOBODY);
        let mut ahead = std::iter::successors(occupant(cell), |&other| occupant(self.to[other as usize]));
        let is_open = self.soon[cell as usize] == NOBODY
            && (cell == self.from[agent as usize] || !ahead.any(|other| other == agent));
        if is_open {
            (self.to[agent as usize], self.soon[cell as usize]) = (cell, agent);
        }
        is_open
    }
}
