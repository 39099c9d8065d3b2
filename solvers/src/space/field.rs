use crate::model::Vertex;
use crate::simd::{Lanes, Vector, WIDTH};

/// A single-precision number for each vertex, laid out for vector loads along a grid's rows.
///
/// Values are stored XORed with the blank one. A new field is therefore zeroed memory, which the system
/// hands out without touching it: a short search on a huge map pays only for the pages it uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    bits: Vec<u32>,
    blank: u32,
}

impl Field {
    pub(crate) fn new(vertices: usize, blank: f32) -> Self {
        Self { bits: vec![0; vertices + WIDTH], blank: blank.to_bits() }
    }

    #[inline]
    pub(crate) fn get(&self, vertex: Vertex) -> f32 {
        f32::from_bits(self.bits[vertex as usize] ^ self.blank)
    }

    #[inline]
    pub(crate) fn set(&mut self, vertex: Vertex, value: f32) {
        self.bits[vertex as usize] = value.to_bits() ^ self.blank;
    }

    #[inline]
    pub(crate) fn reset(&mut self, vertex: Vertex) {
        self.bits[vertex as usize] = 0;
    }

    /// The values from vertex `first` on.
    #[inline(always)]
    pub(super) fn load<L: Lanes>(&self, lanes: L, first: usize) -> Vector<L> {
        let mut bits = [0; WIDTH];
        bits.copy_from_slice(&self.bits[first..first + WIDTH]);
        lanes.load(bytemuck::cast(bits)).xor(lanes.splat(f32::from_bits(self.blank)))
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.bits[..])
    }
}
