//! The band of `f`-values within which closed states make their offers.
//!
//! On an open map a state sees thousands of vertices, and most of them have an `f` far above the optimal cost. So a
//! closed state offers itself only where the resulting `f` is below the band's end. When OPEN has nothing left below
//! that end, the band is widened, and the closed states make the offers that they held back.

use super::Query;
use super::tuning::{BAND_GROWTH, ENDLESS_BAND_DISTANCE, ENDLESS_BAND_IDLE_WIDENINGS, FIRST_BAND_DISTANCE};

/// How far the offers have got. The default band is empty.
#[derive(Default)]
pub(super) struct Band {
    /// The closed states have made all offers whose `f` is below this.
    pub end: f64,
    /// How many states were closed when the band was last widened.
    closed_at_last_widening: usize,
    /// How many widenings in a row have not led to a state being closed.
    idle_widenings: u32,
}

impl Band {
    /// Moves the band's end outwards, but not beyond `cost_to_beat`, and returns its old end. `closed` states have been
    /// closed so far.
    pub(super) fn widen(&mut self, query: &Query, start_f: f64, closed: usize, cost_to_beat: f64) -> f64 {
        // No path costs less than the caller's lower bound, so the first band reaches beyond that.
        let first_width = FIRST_BAND_DISTANCE / query.speed + (query.cost_lower_bound - start_f).max(0.0);
        let width = ((self.end - start_f) * BAND_GROWTH).max(first_width);

        self.idle_widenings =
            if closed == self.closed_at_last_widening { self.idle_widenings + 1 } else { 0 };
        self.closed_at_last_widening = closed;
        // If nothing comes of widening there is probably no path, and only an endless band can prove that.
        let is_endless =
            self.idle_widenings >= ENDLESS_BAND_IDLE_WIDENINGS && width * query.speed > ENDLESS_BAND_DISTANCE;
        let end = if is_endless { f64::INFINITY } else { start_f + width };
        std::mem::replace(&mut self.end, end.min(cost_to_beat))
    }
}
