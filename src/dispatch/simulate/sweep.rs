//! Finding the robots that come near each other, for the simulator's own check.

use crate::Point;

/// A rectangle whose sides are parallel to the axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    /// The least rectangle that holds a disc of this radius at each of the points.
    pub fn around(points: impl IntoIterator<Item = Point>, radius: f64) -> Self {
        let (mut low, mut high) = (Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN));
        for Point { x, y } in points {
            low = Point::new(low.x.min(x - radius), low.y.min(y - radius));
            high = Point::new(high.x.max(x + radius), high.y.max(y + radius));
        }
        Self { low, high }
    }

    /// The mirror image in which x and y have changed places.
    fn transposed(self) -> Self {
        Self { low: Point::new(self.low.y, self.low.x), high: Point::new(self.high.y, self.high.x) }
    }
}

/// Sweep and prune: finds the pairs among many rectangles that come near each other.
pub(super) struct Sweep<T> {
    /// In order of the least x, after a transposition if that makes x the longer side of the whole.
    boxes: Vec<(Bounds, T)>,
}

impl<T: Copy> Sweep<T> {
    pub fn new(mut boxes: Vec<(Bounds, T)>) -> Self {
        let whole = Bounds::around(boxes.iter().flat_map(|(bounds, _)| [bounds.low, bounds.high]), 0.0);
        if whole.high.y - whole.low.y > whole.high.x - whole.low.x {
            boxes.iter_mut().for_each(|(bounds, _)| *bounds = bounds.transposed());
        }
        boxes.sort_by(|a, b| a.0.low.x.total_cmp(&b.0.low.x));
        Self { boxes }
    }

    /// The items, in the order of the sweep.
    pub fn items(&self) -> impl Iterator<Item = T> {
        self.boxes.iter().map(|&(_, item)| item)
    }

    /// The items after the one at `rank` in the sweep whose rectangles are within `gap` of its own on both axes.
    pub fn neighbours(&self, rank: usize, gap: f64) -> impl Iterator<Item = T> {
        let Bounds { low, high } = self.boxes[rank].0;
        (self.boxes[rank + 1..].iter())
            .take_while(move |(other, _)| other.low.x <= high.x + gap)
            .filter(move |(other, _)| (other.low.y <= high.y + gap) & (low.y <= other.high.y + gap))
            .map(|&(_, item)| item)
    }
}
