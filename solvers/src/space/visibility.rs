//! A cache of the cells in sight of each cell, shared by all threads.
//!
//! An entry is made by [shadow casting](super::shadows) when it is first asked for, and is never dropped. Once the
//! cache has used up its memory, the shadows of further cells are cast anew for each request.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::filter::Filter;
use super::inflated::InflatedGrid;
use super::location::Location;
use super::shadows::{ShadowCaster, Span};
use super::tuning::{
    CACHED_RANGE, CELLS_PER_PAGE, CORRIDOR_MAX_CELLS, MOST_WINDOW_CASTS, SMALL_WINDOW_DIVISOR,
    WHOLE_VIEW_MAX_SIDE,
};

/// The count of the cells in sight if the view may go on beyond the cached range.
const CLIPPED: u32 = u32::MAX;

/// The bytes that the allocator is taken to need for an entry, besides its spans.
const ENTRY_OVERHEAD: usize = 32;

/// The memory that the caches of one map may take. The caches for all radii hold clones of one allowance.
#[derive(Clone, Debug, Default)]
pub(crate) struct Allowance(Arc<Account>);

/// In bytes.
#[derive(Debug, Default)]
struct Account {
    limit: AtomicUsize,
    spent: AtomicUsize,
}

#[derive(Debug)]
pub(super) struct VisibilityCache {
    /// The entries in order of vertices. A page is allocated when one of its cells is first asked for.
    pages: Vec<OnceLock<Box<Page>>>,
    /// For each cell, how often a window around it has been cast by itself. An entry in the cache counts as enough.
    window_casts: Vec<AtomicU8>,
    allowance: Allowance,
}

type Page = [OnceLock<CachedView>; CELLS_PER_PAGE];

/// The cache's entry for one cell: a copy of a [`ShadowCaster`]'s result.
#[derive(Debug)]
struct CachedView {
    spans: Box<[Span]>,
    lane: Box<[Span]>,
    /// The number of cells in `spans`, or [`CLIPPED`].
    cells: u32,
}

/// The cells in sight of one cell, in the two lists [`ShadowCaster::spans`] and [`ShadowCaster::lane`].
pub(super) struct InSight<'a> {
    pub spans: &'a [Span],
    pub lane: &'a [Span],
}

impl Allowance {
    pub(crate) fn new(bytes: usize) -> Self {
        Self(Arc::new(Account { limit: bytes.into(), spent: 0.into() }))
    }

    /// Changes the limit, unless that would lower it below what has been spent. Says whether it has.
    pub(crate) fn try_set_limit(&self, bytes: usize) -> bool {
        // The last entry of a full cache overdraws the allowance a little, which is no reason to refuse the same limit.
        let fits = bytes >= self.0.spent.load(Relaxed).min(self.0.limit.load(Relaxed));
        if fits {
            self.0.limit.store(bytes, Relaxed);
        }
        fits
    }

    fn has_room(&self) -> bool {
        self.0.spent.load(Relaxed) < self.0.limit.load(Relaxed)
    }

    fn spend(&self, bytes: usize) {
        self.0.spent.fetch_add(bytes, Relaxed);
    }
}

impl VisibilityCache {
    /// An empty cache for a grid with this many cells.
    pub(super) fn new(cells: usize, allowance: Allowance) -> Self {
        Self {
            pages: (0..cells.div_ceil(CELLS_PER_PAGE)).map(|_| OnceLock::new()).collect(),
            window_casts: bytemuck::zeroed_vec(cells),
            allowance,
        }
    }

    /// All cells in sight of a cell that lie within `range` rows and columns of it, and perhaps further ones.
    #[inline]
    pub(super) fn in_sight<'a>(
        &'a self,
        inflated: &InflatedGrid,
        cell: [i64; 2],
        range: f64,
        caster: &'a mut ShadowCaster,
    ) -> InSight<'a> {
        match self.cached(inflated, cell, caster) {
            Some(view) if view.cells < CLIPPED || range < CACHED_RANGE as f64 => {
                InSight { spans: &view.spans, lane: &view.lane }
            }
            _ => {
                let whole_grid = inflated.width().max(inflated.height());
                caster.cast(inflated, cell, (range.max(0.0) + 1.0).min(whole_grid as f64) as i64);
                InSight { spans: &caster.spans, lane: &caster.lane }
            }
        }
    }

    /// Spans that hold all cells in sight of a cell which could pass a filter.
    ///
    /// A single search asks about most cells only once or twice, and looks only towards its goal. So the first few
    /// small windows around a cell are cast by themselves, and its whole view is cached only if more is asked.
    #[inline]
    pub(super) fn spans_for<'a>(
        &'a self,
        inflated: &InflatedGrid,
        from: Location,
        filter: &Filter,
        caster: &'a mut ShadowCaster,
    ) -> &'a [Span] {
        let casts = &self.window_casts[from.vertex as usize];
        if casts.load(Relaxed) < MOST_WINDOW_CASTS {
            let window = filter.window(from.point, inflated.width().max(inflated.height()));
            if window.cells() * SMALL_WINDOW_DIVISOR <= inflated.width() * inflated.height() {
                casts.store(casts.load(Relaxed) + 1, Relaxed);
                caster.cast_within(inflated, from.cell(), window);
                return &caster.spans;
            }
        }
        self.in_sight(inflated, from.cell(), filter.range(from.point), caster).spans
    }

    /// The number of cells in the spans of a cell's entry, or [`CLIPPED`]. The answer is the same if the cache is too
    /// full to keep that entry.
    pub(super) fn count(&self, inflated: &InflatedGrid, cell: [i64; 2], caster: &mut ShadowCaster) -> u32 {
        match self.cached(inflated, cell, caster) {
            Some(view) => view.cells,
            None => cast_for_cache(inflated, cell, caster),
        }
    }

    /// The entry of a cell. A missing one is made now, unless the cache is full.
    #[inline]
    fn cached(
        &self,
        inflated: &InflatedGrid,
        cell: [i64; 2],
        caster: &mut ShadowCaster,
    ) -> Option<&CachedView> {
        let index = (cell[1] * inflated.width() + cell[0]) as usize;
        let known =
            self.pages[index / CELLS_PER_PAGE].get().and_then(|page| page[index % CELLS_PER_PAGE].get());
        known.or_else(|| self.allowance.has_room().then(|| self.insert(inflated, cell, index, caster)))
    }

    /// Makes the entry of a cell, whose vertex is `index`, unless another thread has just done so.
    fn insert(
        &self,
        inflated: &InflatedGrid,
        cell: [i64; 2],
        index: usize,
        caster: &mut ShadowCaster,
    ) -> &CachedView {
        let page = self.pages[index / CELLS_PER_PAGE].get_or_init(|| {
            self.allowance.spend(size_of::<Page>());
            Box::new([const { OnceLock::new() }; CELLS_PER_PAGE])
        });
        page[index % CELLS_PER_PAGE].get_or_init(|| {
            self.window_casts[index].store(MOST_WINDOW_CASTS, Relaxed);
            let cells = cast_for_cache(inflated, cell, caster);
            self.allowance
                .spend(size_of_val(&caster.spans[..]) + size_of_val(&caster.lane[..]) + ENTRY_OVERHEAD);
            CachedView { spans: caster.spans[..].into(), lane: caster.lane[..].into(), cells }
        })
    }
}

/// Casts shadows as far as an entry of the cache reaches. Returns the number of cells in the spans, or [`CLIPPED`].
fn cast_for_cache(inflated: &InflatedGrid, cell: [i64; 2], caster: &mut ShadowCaster) -> u32 {
    let side = inflated.width().max(inflated.height());
    caster.cast(
        inflated,
        cell,
        if side <= WHOLE_VIEW_MAX_SIDE { side.max(CACHED_RANGE) } else { CACHED_RANGE },
    );
    if caster.clipped && caster.cells() <= CORRIDOR_MAX_CELLS {
        caster.cast(inflated, cell, side);
    }
    if caster.clipped { CLIPPED } else { caster.cells() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowance_follows_a_new_limit_unless_more_has_been_spent() {
        let allowance = Allowance::new(100);
        allowance.spend(110);
        assert!(allowance.try_set_limit(100) && !allowance.has_room());
        assert!(allowance.try_set_limit(500) && allowance.has_room());
        assert!(allowance.try_set_limit(200) && !allowance.try_set_limit(50));
    }
}
