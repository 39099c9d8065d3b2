//! The validator's faults as sentences in the units and names of a site.

use super::frame::Frame;
use super::problem::Problem;
use crate::{Fault, FaultKind, Instance, Party, Path};

impl Problem {
    /// The warning for a solution that has [discarded](crate::Solution::discarded) an invalid plan with this fault.
    pub fn describe_discarded(&self, fault: &Fault) -> String {
        format!(
            "one part of the solver made an invalid plan, which is a bug that we would like to hear of; \
             this is the best valid plan of the others ({})",
            self.describe(fault, &[])
        )
    }
    /// A fault as a sentence in the units of this problem's files. `paths` are those that were validated.
    pub fn describe(&self, fault: &Fault, paths: &[Path]) -> String {
        let in_metres = self.frame.and_then(|frame| with_lengths(&self.instance, &frame, fault, paths));
        in_metres.unwrap_or_else(|| self.retell(&fault.to_string()))
    }
}

/// The sentence for a fault whose own has a speed or a depth in cells.
fn with_lengths(instance: &Instance, frame: &Frame, fault: &Fault, paths: &[Path]) -> Option<String> {
    let agent = instance.agents().get(fault.agent)?;
    let (label, time, place) = (agent.label(fault.agent), fault.time, frame.to_metres(fault.place));
    if fault.kind == FaultKind::Speed {
        let speed = frame.length_to_metres(agent.speed);
        return Some(format!(
            "{label} leaves {place} m at time {time:.4}, but not at its speed of {speed} m/s"
        ));
    }
    let (other, radius, path) = match fault.other? {
        Party::Agent(k) => instance
            .agents()
            .get(k)
            .zip(paths.get(k))
            .map(|(a, path)| (a.label(k), a.planned_radius(), path))?,
        Party::Obstacle(k) => {
            instance.obstacles().get(k).map(|o| (format!("obstacle {k}"), o.radius, &o.path))?
        }
        _ => return None,
    };
    let distance = paths.get(fault.agent)?.position(time)?.distance(path.position(time)?);
    let depth = (agent.planned_radius() + radius - distance) * frame.cell_size();
    Some(format!("{label} collides with {other} at time {time:.4} at {place} m, {depth:.6} m deep"))
}
