//! The Hungarian method, in the form of shortest augmenting paths (Jonker and Volgenant, 1987), with costs that are
//! [measured](super::costs) only when a path is about to use them.
//!
//! Each column has a *price*, and every row that has a column has one whose cost plus price is the least. A new row takes
//! the chain of displacements that ends at a column with room and adds least to the sum. Measuring only raises costs
//! that are not in use, so it never spoils the prices.
//!
//! With the dearest link of a chain in place of their sum, and without prices, the same search solves the bottleneck
//! assignment problem.

use super::costs::Costs;
use crate::control::Stopped;
use crate::high::Router;

/// Of two assignments with one sum, that with the more even costs is taken, since its paths overtake each other less.
/// So each cost counts with its square, times this share of the reciprocal of the greatest cost.
const EVENNESS: f64 = 1e-9;

/// An assignment of all rows.
#[derive(Clone)]
pub(super) struct Matching {
    /// For each row, the index of its candidate.
    pub choices: Vec<usize>,
    /// For each column, by its index. None is negative, and those of columns with room to spare are 0.
    pub prices: Vec<f64>,
}

/// Some rows that have too few columns between them.
pub(super) struct Shortage(pub Vec<usize>);

#[derive(Clone, Copy)]
enum Rule {
    /// The sum of the costs, of which each must be below the deadline. `square` is the weight of a cost's square.
    Sum { deadline: f64, square: f64 },
    /// The greatest cost.
    Bottleneck,
}

/// The last link of the best known chain to a column.
#[derive(Clone, Copy)]
struct Link {
    length: f64,
    row: usize,
    index: usize,
}

const NO_LINK: Link = Link { length: f64::INFINITY, row: 0, index: 0 };

struct Search<'a> {
    router: &'a Router<'a>,
    costs: &'a mut Costs,
    rule: Rule,
    matching: Matching,
    /// The rows in each column.
    holders: Vec<Vec<usize>>,
    /// For each column. It is minus infinity in length once the present search has settled the column.
    links: Vec<Link>,
    /// The columns that the present search has reached and not settled.
    frontier: Vec<usize>,
    /// The columns that it has settled, each with its link.
    settled: Vec<(usize, Link)>,
    /// The rows that it has reached, each with what a chain through it has before the row's own link.
    rows: Vec<(usize, f64)>,
}

/// The assignment with the least sum, among those in which every cost is below `deadline`.
pub(super) fn least_sum(
    router: &Router,
    costs: &mut Costs,
    deadline: f64,
) -> Result<Result<Matching, Shortage>, Stopped> {
    let all = (0..costs.candidates.rows.len()).flat_map(|row| costs.of_row(row));
    let square = EVENNESS / all.copied().filter(|cost| cost.is_finite()).fold(1.0, f64::max);
    Search::new(router, costs, Rule::Sum { deadline, square }).run()
}

/// The least that the greatest cost of an assignment can be.
pub(super) fn least_makespan(router: &Router, costs: &mut Costs) -> Result<Result<f64, Shortage>, Stopped> {
    let matching = Search::new(router, costs, Rule::Bottleneck).run()?;
    let greatest = |matching: Matching| {
        (0..).zip(matching.choices).map(|(row, index)| costs.at(row, index)).fold(0.0, f64::max)
    };
    Ok(matching.map(greatest))
}

impl Matching {
    /// The lower bound that the prices give on the sum of costs of any assignment: each row pays its least cost plus
    /// price, and no column collects its price more often than it has room.
    pub(super) fn least_sum(&self, costs: &Costs) -> f64 {
        let candidates = &costs.candidates;
        let paid = candidates.rows.iter().enumerate().map(|(number, row)| {
            let prices = row
                .candidates
                .iter()
                .map(|candidate| if row.rests { self.prices[candidate.column.index()] } else { 0.0 });
            costs
                .of_row(number)
                .iter()
                .zip(prices)
                .map(|(cost, price)| cost + price)
                .fold(f64::INFINITY, f64::min)
        });
        let collected =
            self.prices.iter().enumerate().map(|(column, price)| price * candidates.room_in(column) as f64);
        (paid.sum::<f64>() - collected.sum::<f64>()).max(0.0)
    }
}

impl<'a> Search<'a> {
    fn new(router: &'a Router<'a>, costs: &'a mut Costs, rule: Rule) -> Self {
        let (rows, columns) = (costs.candidates.rows.len(), costs.candidates.column_count());
        Self {
            router,
            costs,
            rule,
            matching: Matching { choices: vec![0; rows], prices: vec![0.0; columns] },
            holders: vec![Vec::new(); columns],
            links: vec![NO_LINK; columns],
            frontier: Vec::new(),
            settled: Vec::new(),
            rows: Vec::new(),
        }
    }

    fn run(mut self) -> Result<Result<Matching, Shortage>, Stopped> {
        // Under the bottleneck rule, every chain counts as at least as dear as the dearest so far.
        let mut floor = 0.0;
        for row in 0..self.matching.choices.len() {
            let length = match self.costs.candidates.rows[row].rests {
                true => self.add_row(row, floor)?,
                false => self.choose_alone(row)?,
            };
            match (length, self.rule) {
                (None, _) => return Ok(Err(Shortage(self.rows.iter().map(|&(row, _)| row).collect()))),
                (Some(length), Rule::Bottleneck) => floor = length.max(floor),
                (Some(_), Rule::Sum { .. }) => {}
            }
        }
        Ok(Ok(self.matching))
    }

    /// Gives a row that takes no column from others its cheapest candidate. Returns the cost, if it has any.
    fn choose_alone(&mut self, row: usize) -> Result<Option<f64>, Stopped> {
        self.rows = vec![(row, 0.0)];
        loop {
            self.router.budget.check()?;
            let costs = self.costs.of_row(row).iter().enumerate();
            let cheapest = costs
                .min_by(|a, b| a.1.total_cmp(b.1))
                .filter(|&(_, &cost)| self.rule.chain(0.0, cost, 0.0).is_finite());
            let Some((index, &cost)) = cheapest else { return Ok(None) };
            if !self.costs.measure(self.router, row, index)? {
                self.matching.choices[row] = index;
                return Ok(Some(cost));
            }
        }
    }

    /// Dijkstra's algorithm from a new row to a column with room. Returns the length of that chain, if there is one.
    fn add_row(&mut self, first: usize, floor: f64) -> Result<Option<f64>, Stopped> {
        self.rows.clear();
        self.reach_row(first, floor);
        loop {
            self.router.budget.check()?;
            let Some(place) = self.nearest() else { return Ok(None) };
            let column = self.frontier[place];
            let link = self.links[column];
            if self.costs.measure(self.router, link.row, link.index)? {
                self.find_link_again(column);
                continue;
            }
            self.frontier.swap_remove(place);
            self.settled.push((column, link));
            self.links[column].length = f64::NEG_INFINITY;
            if self.has_room(column) {
                self.augment(first, column, link.length);
                return Ok(Some(link.length));
            }
            for holder in 0..self.holders[column].len() {
                let row = self.holders[column][holder];
                let before = match self.rule {
                    Rule::Sum { .. } => {
                        let cost = self.costs.at(row, self.matching.choices[row]);
                        link.length - self.rule.chain(0.0, cost, self.matching.prices[column])
                    }
                    Rule::Bottleneck => link.length,
                };
                self.reach_row(row, before);
            }
        }
    }

    /// The place in the frontier of the column with the shortest chain. Of equal ones, one with room is taken.
    fn nearest(&self) -> Option<usize> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for (place, &column) in self.frontier.iter().enumerate() {
            let length = self.links[column].length;
            if length < least || (length == least && best.is_some() && self.has_room(column)) {
                (best, least) = (Some(place), length);
            }
        }
        best
    }

    fn has_room(&self, column: usize) -> bool {
        self.holders[column].len() < self.costs.candidates.room_in(column)
    }

    /// Offers each candidate of a row as a link to its column.
    fn reach_row(&mut self, row: usize, before: f64) {
        self.rows.push((row, before));
        let candidates = &self.costs.candidates.rows[row].candidates;
        for (index, (candidate, &cost)) in candidates.iter().zip(self.costs.of_row(row)).enumerate() {
            let column = candidate.column.index();
            let length = self.rule.chain(before, cost, self.matching.prices[column]);
            if length < self.links[column].length {
                if self.links[column].length == f64::INFINITY {
                    self.frontier.push(column);
                }
                self.links[column] = Link { length, row, index };
            }
        }
    }

    /// Finds the best link to a column among the rows reached so far, now that its last one has become dearer.
    fn find_link_again(&mut self, column: usize) {
        let Link { row, index, .. } = self.links[column];
        let key = self.costs.candidates.rows[row].candidates[index].column;
        let mut best = NO_LINK;
        for &(row, before) in &self.rows {
            for index in self.costs.candidates.rows[row].in_column(key) {
                let length = self.rule.chain(before, self.costs.at(row, index), self.matching.prices[column]);
                best = if length < best.length { Link { length, row, index } } else { best };
            }
        }
        self.links[column] = best;
        if best.length == f64::INFINITY {
            self.frontier.retain(|&other| other != column);
        }
    }

    /// Moves each row of the chain that ends in a column on by one link, raises the prices, and forgets the search.
    fn augment(&mut self, first: usize, mut column: usize, length: f64) {
        loop {
            let Link { row, index, .. } = self.links[column];
            self.holders[column].push(row);
            let old = std::mem::replace(&mut self.matching.choices[row], index);
            if row == first {
                break;
            }
            column = self.costs.candidates.rows[row].candidates[old].column.index();
            self.holders[column].retain(|&holder| holder != row);
        }
        for (column, link) in self.settled.drain(..) {
            if let Rule::Sum { .. } = self.rule {
                self.matching.prices[column] += (length - link.length).max(0.0);
            }
            self.links[column] = NO_LINK;
        }
        self.frontier.drain(..).for_each(|column| self.links[column] = NO_LINK);
    }
}

impl Rule {
    /// The length of a chain that has `before` and then a link of this cost, to a column of this price.
    #[inline]
    fn chain(self, before: f64, cost: f64, price: f64) -> f64 {
        match self {
            Self::Sum { deadline, square } if cost < deadline => before + cost + square * cost * cost + price,
            Self::Sum { .. } => f64::INFINITY,
            Self::Bottleneck => before.max(cost),
        }
    }
}
