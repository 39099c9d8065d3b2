//! The kinds of neighbourhood.

/// How to make a neighbourhood of at most `size` agents.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub company: Company,
    pub size: usize,
}

/// Who joins an agent that is in the neighbourhood.
#[derive(Clone, Copy)]
pub(super) enum Company {
    /// Nobody does.
    Alone,
    /// Those in the way of its solo path do. This is the paper's agent-based neighbourhood.
    InTheWay,
    /// Those to which it yields on its present path do.
    JustAhead,
}
