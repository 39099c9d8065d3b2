//! The reservation table: the motions of discs, filed by place and time.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::block::{BucketEntry, RoundedDisc};
use super::lattice::Lattice;
use super::rectangles::Rectangles;
use super::timeline::Timeline;
use super::tuning::INITIAL_BUCKET_CAPACITY;
use crate::control::{Budget, Stopped, meter};
use crate::geometry::tolerance::OBSTACLE_HANDOVER;
use crate::geometry::{Point, Segment};
use crate::model::Obstacle;
use crate::simd::Lanes;

/// Whose motion a segment is part of: an agent's index, [`ReservationTable::OBSTACLES`] or
/// [`ReservationTable::ENTRANCES`].
pub(crate) type Owner = u32;

/// Estimates of the memory that a piece takes, and that one of its entries in a bucket takes. They include the spare
/// room in lists and blocks.
const BYTES_PER_PIECE: usize = 96;
const BYTES_PER_ENTRY: usize = 72;

/// One segment of a disc's motion, which is a move or a wait, with the disc's radius and owner.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Piece {
    pub segment: Segment,
    pub radius: f64,
    pub owner: Owner,
}

/// The moving obstacles and the paths of agents, arranged so that those near a given motion are found quickly.
///
/// Each bucket of the [`Lattice`] lists the pieces that can touch an agent whose centre is in that bucket. The paths
/// of agents are inserted and removed one at a time. The obstacles stay for good, and a bucket takes them in only when
/// it is first used, because a single search looks into few buckets.
#[derive(Clone)]
pub(crate) struct ReservationTable {
    lattice: Lattice,
    /// The radius of the largest agent. A piece is listed wherever its disc, grown by this radius, passes.
    pad: f64,
    buckets: Vec<OnceLock<Timeline>>,
    /// All pieces, by id. Those of the obstacles come first.
    pieces: Vec<Piece>,
    obstacle_piece_count: usize,
    /// For each piece of an obstacle, the rectangle of buckets around it.
    obstacle_boxes: Rectangles,
    has_entrances: bool,
    /// The ids of removed pieces, which are used again.
    vacant: Vec<u32>,
    /// The ids of each agent's pieces.
    owned: FxHashMap<Owner, Vec<u32>>,
    /// How many entries the buckets hold for the pieces of agents.
    agent_entries: usize,
}

impl ReservationTable {
    /// The owner of the moving obstacles, except for their entrances.
    pub(crate) const OBSTACLES: Owner = Owner::MAX;

    /// The owner of the first instant of each obstacle that enters. An agent that is leaving may hand its place over
    /// to the obstacle then.
    pub(crate) const ENTRANCES: Owner = Owner::MAX - 1;

    /// Both owners of the moving obstacles.
    pub(crate) const ALL_OBSTACLES: [Owner; 2] = [Self::OBSTACLES, Self::ENTRANCES];

    /// An empty table, for agents whose radius is at most `pad`.
    pub(crate) fn new(lattice: Lattice, pad: f64) -> Self {
        Self {
            lattice,
            pad,
            buckets: vec![OnceLock::new(); lattice.len()],
            pieces: Vec::new(),
            obstacle_piece_count: 0,
            obstacle_boxes: Rectangles::default(),
            has_entrances: false,
            vacant: Vec::new(),
            owned: FxHashMap::default(),
            agent_entries: 0,
        }
    }

    /// A table of moving obstacles, which stay in it for good.
    pub(crate) fn of(
        obstacles: &[Obstacle],
        lattice: Lattice,
        pad: f64,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let count: usize = obstacles.iter().map(|obstacle| obstacle.path.waypoints().len() + 1).sum();
        budget.check_memory(
            count * BYTES_PER_PIECE + Rectangles::bytes(&lattice, count),
            budget.memory.high_level,
        )?;
        let mut pieces = Vec::with_capacity(count);
        let mut add = |segment: Segment, radius: f64, owner: Owner| {
            pieces.push(Piece { segment, radius, owner });
            budget.poll(pieces.len() as u64)
        };
        // An obstacle that is on the map only for an instant hands its place over at once, whoever is there.
        let is_fleeting = |obstacle: &Obstacle| {
            let appears = if obstacle.enters { obstacle.path.waypoints()[0].t.max(0.0) } else { 0.0 };
            obstacle.leaves && obstacle.path.cost() <= appears + OBSTACLE_HANDOVER
        };
        for Obstacle { radius, path, enters, leaves } in
            obstacles.iter().filter(|obstacle| !is_fleeting(obstacle))
        {
            let entered = if *enters { path.waypoints()[0].t + OBSTACLE_HANDOVER } else { f64::NEG_INFINITY };
            for mut segment in path.segments(*enters, *leaves) {
                if segment.begin < entered {
                    let cut = entered.min(segment.end);
                    add(Segment { end: cut, ..segment }, *radius, Self::ENTRANCES)?;
                    segment = Segment { from: segment.at(cut), begin: cut, ..segment };
                }
                if segment.begin < segment.end {
                    add(segment, *radius, Self::OBSTACLES)?;
                }
            }
        }
        let has_entrances = obstacles.iter().any(|obstacle| obstacle.enters);
        let around =
            |Piece { segment, radius, .. }: &Piece| lattice.around(segment.from, segment.to(), radius + pad);
        let obstacle_boxes = Rectangles::new(&lattice, pieces.iter().map(around), budget)?;
        Ok(Self {
            obstacle_piece_count: pieces.len(),
            pieces,
            obstacle_boxes,
            has_entrances,
            ..Self::new(lattice, pad)
        })
    }

    /// Whether any obstacle enters.
    pub(crate) fn has_entrances(&self) -> bool {
        self.has_entrances
    }

    /// An empty table with the same buckets.
    pub(crate) fn blank(&self) -> Self {
        Self::new(self.lattice, self.pad)
    }

    /// An estimate of its memory, which takes each piece of an obstacle to be in two buckets.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
            + self.pieces.len() * BYTES_PER_PIECE
            + (self.agent_entries + 2 * self.obstacle_piece_count) * BYTES_PER_ENTRY
            + Rectangles::bytes(&self.lattice, self.obstacle_piece_count)
    }

    /// The number of pieces.
    pub(crate) fn len(&self) -> usize {
        self.pieces.len() - self.vacant.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The pieces of the moving obstacles.
    pub(super) fn obstacle_pieces(&self) -> &[Piece] {
        &self.pieces[..self.obstacle_piece_count]
    }

    /// Reserves the segments of a disc's motion for an agent, in addition to any that the agent already has.
    pub(crate) fn insert(&mut self, owner: Owner, radius: f64, segments: impl IntoIterator<Item = Segment>) {
        for segment in segments {
            let id = self.vacant.pop().unwrap_or(self.pieces.len() as u32);
            let piece = Piece { segment, radius, owner };
            match self.pieces.get_mut(id as usize) {
                Some(old) => *old = piece,
                None => self.pieces.push(piece),
            }
            self.owned.entry(owner).or_default().push(id);
            for bucket in self.buckets_of(id) {
                if let Some(entry) = self.entry(id, self.lattice.centre(bucket)) {
                    meter::count(1);
                    self.timeline_mut(bucket).insert(&entry);
                    self.agent_entries += 1;
                }
            }
        }
    }

    /// Removes all that has been inserted for an agent.
    pub(crate) fn remove(&mut self, owner: Owner) {
        for id in self.owned.remove(&owner).unwrap_or_default() {
            for bucket in self.buckets_of(id) {
                meter::count(1);
                self.agent_entries -= usize::from(self.timeline_mut(bucket).remove(id));
            }
            self.vacant.push(id);
        }
    }

    /// The buckets that may list a piece.
    fn buckets_of(&self, id: u32) -> impl Iterator<Item = usize> + use<> {
        let Piece { segment, radius, .. } = self.pieces[id as usize];
        self.lattice.along(segment.from, segment.to(), radius + self.pad).flatten()
    }

    /// The entry for a piece in the bucket with this centre, or `None` if the piece does not come near that bucket.
    #[inline(always)]
    fn entry(&self, id: u32, centre: Point) -> Option<BucketEntry> {
        let Piece { segment, radius, .. } = &self.pieces[id as usize];
        let nearby = self.lattice.clip(segment, centre, radius + self.pad)?;
        Some(BucketEntry { id, disc: RoundedDisc::new(&nearby, *radius) })
    }

    fn timeline_mut(&mut self, bucket: usize) -> &mut Timeline {
        self.timeline(bucket);
        self.buckets[bucket].get_mut().expect("the bucket has just been used")
    }

    /// A bucket's contents. The first call for a bucket fills it with the obstacles.
    #[inline(always)]
    fn timeline(&self, bucket: usize) -> &Timeline {
        self.buckets[bucket].get_or_init(|| self.obstacles_in(bucket))
    }

    /// The pieces of obstacles that pass a bucket.
    #[inline(never)]
    fn obstacles_in(&self, bucket: usize) -> Timeline {
        let centre = self.lattice.centre(bucket);
        let mut entries = Vec::with_capacity(self.obstacle_piece_count.min(INITIAL_BUCKET_CAPACITY));
        self.obstacle_boxes
            .for_each_at(self.lattice.place(bucket), |id| entries.extend(self.entry(id, centre)));
        Timeline::new(&entries)
    }

    /// [`Timeline::batch_end`] for the bucket of a point.
    #[inline(always)]
    pub(super) fn batch_end<L: Lanes>(&self, lanes: L, point: Point, from: f64) -> f64 {
        self.timeline(self.lattice.at(point)).batch_end(lanes, from)
    }

    /// Calls `visit` for each piece that may overlap a disc of this `radius` as it follows `segment`, and returns the
    /// first `Some` that it gives. A piece may be visited more than once.
    ///
    /// `to` is the point at which the segment ends, which callers have at hand.
    #[inline(always)]
    pub(super) fn find<L: Lanes, T>(
        &self,
        lanes: L,
        segment: &Segment,
        to: Point,
        radius: f64,
        mut visit: impl FnMut(&Piece) -> Option<T>,
    ) -> Option<T> {
        let disc = RoundedDisc::new(segment, radius);
        for row in self.lattice.along(segment.from, to, 0.0) {
            for bucket in row {
                let found = self.timeline(bucket).find(
                    lanes,
                    &disc,
                    #[inline(always)]
                    |id| visit(&self.pieces[id as usize]),
                );
                if found.is_some() {
                    return found;
                }
            }
        }
        None
    }
}
