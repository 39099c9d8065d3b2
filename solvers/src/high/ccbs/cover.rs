//! A bound from the look-ahead.
//!
//! Each conflict's split says that one of two agents' costs must rise by a known amount. The least total
//! rise that satisfies them all is a weighted vertex cover.

/// One of the two members must rise by its amount.
pub(super) type Demand = [(u32, f64); 2];

/// Only so many demands are looked at, which keeps the search for the cover small.
const DEMANDS: usize = 16;

/// The least total of `rises`, each no less than it is now, that meets the first demands.
pub(super) fn least_total(demands: &[Demand], rises: &mut [f64]) -> f64 {
    let mut best = f64::INFINITY;
    branch(&demands[..demands.len().min(DEMANDS)], rises, rises.iter().sum(), &mut best);
    best
}

fn branch(demands: &[Demand], rises: &mut [f64], total: f64, best: &mut f64) {
    let Some(first) =
        demands.iter().position(|demand| demand.iter().all(|&(member, rise)| rises[member as usize] < rise))
    else {
        return *best = total.min(*best);
    };
    let mut ways =
        demands[first].map(|(member, rise)| (rise - rises[member as usize], member as usize, rise));
    ways.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (extra, member, rise) in ways {
        if total + extra < *best {
            let before = std::mem::replace(&mut rises[member], rise);
            branch(&demands[first + 1..], rises, total + extra, best);
            rises[member] = before;
        }
    }
}
