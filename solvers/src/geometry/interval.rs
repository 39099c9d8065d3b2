/// A stretch of time. A safe interval includes its ends; an unsafe one does not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The first moment.
    pub begin: f64,
    /// The last moment. May be infinite.
    pub end: f64,
}

impl Interval {
    /// From `begin` to `end`.
    pub const fn new(begin: f64, end: f64) -> Self {
        Self { begin, end }
    }

    /// Whether `t` lies strictly inside.
    #[inline]
    pub(crate) fn surrounds(self, t: f64) -> bool {
        self.begin < t && t < self.end
    }

    /// Replaces the unsafe intervals in `list[first..]`, which are all that meet a window, by the safe ones
    /// that end within it. Returns the earliest time at which a further one could begin.
    ///
    /// Unsafe intervals that touch are joined: they come from consecutive segments of one motion.
    #[inline]
    pub(crate) fn complement(list: &mut Vec<Self>, first: usize, window: Self) -> f64 {
        list[first..].sort_unstable_by(|a, b| a.begin.total_cmp(&b.begin));
        let (mut kept, mut free) = (first, window.begin);
        for k in first..list.len() {
            let blocked = list[k];
            if blocked.begin > window.end {
                break;
            }
            list[kept] = Self::new(free, blocked.begin);
            kept += usize::from(blocked.begin > free);
            free = blocked.end.max(free);
        }
        list.truncate(kept);
        if free < f64::INFINITY && window.end == f64::INFINITY {
            list.push(Self::new(free, f64::INFINITY));
        }
        free
    }
}
