use crate::model::Vertex;

/// A roadmap's edges in one direction, grouped by the vertex they leave.
#[derive(Debug)]
pub(super) struct Edges {
    firsts: Vec<u32>,
    heads: Vec<Vertex>,
}

impl Edges {
    pub(super) fn new(vertices: usize, arcs: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut arcs: Vec<[Vertex; 2]> =
            arcs.filter(|[a, b]| a != b).map(|arc| arc.map(|end| end as Vertex)).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let mut firsts = vec![0; vertices + 1];
        arcs.iter().for_each(|&[tail, _]| firsts[tail as usize + 1] += 1);
        (0..vertices).for_each(|k| firsts[k + 1] += firsts[k]);
        Self { firsts, heads: arcs.into_iter().map(|[_, head]| head).collect() }
    }

    /// In ascending order.
    pub(super) fn from(&self, vertex: Vertex) -> &[Vertex] {
        &self.heads[self.firsts[vertex as usize] as usize..self.firsts[vertex as usize + 1] as usize]
    }
}
