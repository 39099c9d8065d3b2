//! Reading the files of one instance in turn, with what one of them means for the others.

use std::path::{Path, PathBuf};

use super::assemble::Parts;
use super::edges::closed_lanes;
use crate::formats::detect;
use crate::formats::draft::{AgentDraft, Discs, Draft, MapDraft, OptionalTurning};
use crate::formats::error::{Error, Result};
use crate::formats::files::source::Source;
use crate::site::{GraphChoice, Problem};

/// What piles up while the files of one instance are read.
#[derive(Default)]
pub(super) struct Reading {
    files: Vec<PathBuf>,
    pub warnings: Vec<String>,
    /// What the options, or else the files so far, choose from a file of several route graphs.
    pub choice: GraphChoice,
    /// Whether the options or any file switch on the turning of AA-SIPP(m)'s agents.
    plans_for_turns: bool,
}

impl Reading {
    pub fn new(choice: GraphChoice, plans_for_turns: bool) -> Self {
        Self { choice, plans_for_turns, ..Self::default() }
    }

    pub fn draft(&mut self, path: &Path) -> Result<Draft> {
        let mut draft = detect::read(&Source::read(path)?, &self.choice)?;
        self.plans_for_turns |= draft.plans_for_turns;
        self.files.push(path.to_owned());
        self.warnings.append(&mut draft.warnings);
        Ok(draft)
    }

    /// The agents with their turn speeds and headings, if these count.
    pub fn with_turning(
        &mut self,
        mut agents: Discs<AgentDraft>,
        turning: Option<OptionalTurning>,
    ) -> Result<Discs<AgentDraft>> {
        match turning {
            Some(turning) if self.plans_for_turns => {
                let turning = turning.settings?;
                agents.defaults = agents.defaults.or(turning.defaults);
                for (agent, own) in agents.list.iter_mut().zip(turning.agents) {
                    agent.settings = agent.settings.or(own);
                }
            }
            Some(turning) => self.warnings.extend(turning.warning_if_off),
            None if self.plans_for_turns => self.warnings.push(format!(
                "{}: these are no agents of AA-SIPP(m), so planning for turns gives them no turn speed; \
                 --turn-speed does",
                agents.file
            )),
            None => {}
        }
        Ok(agents)
    }

    pub fn finish(mut self, mut parts: Parts) -> Result<Problem> {
        parts.settle_speed_limits(&mut self.warnings)?;
        let instance = parts.instance(&mut self.warnings)?;
        let (parking, groups) = (parts.parking(&instance)?, parts.groups(&instance)?);
        let exact_starts = parts.exact_starts(instance.agents());
        let MapDraft { frame, names, lanes, walls, is_metric_roadmap, choice, files, .. } = parts.map;
        self.files.extend(files);
        let mut problem = Problem {
            instance,
            frame,
            warnings: self.warnings,
            files: self.files,
            parking,
            groups,
            exact_starts,
            names,
            lanes,
            walls,
            is_metric_roadmap,
            choice,
            league: parts.places.league,
        };
        let closed =
            closed_lanes(&problem).map(|remark| Error::new(parts.agents.file, "", remark).to_string());
        problem.warnings.extend(closed);
        Ok(problem)
    }
}
