//! The manager: a request is checked, entered in the ledger and planned for, and its reply is journalled and given.

use std::borrow::Cow;
use std::path::Path;
use std::time::{Instant, SystemTime};

use super::background::Background;
use super::error::{Code, Error};
use super::events::{self, within};
use super::journal::Journal;
use super::ledger::{Key, Ledger};
use super::limits;
use super::options::Options;
use super::reply::{Reply, RoutePoint, Status};
use super::request::Request;
use super::site::Site;
use crate::lifelong::{Outlook, Scheduler};
use crate::site::Problem;

/// Runs a fleet through a stream of orders. See the [module](super) for an example.
#[derive(Debug)]
pub struct Manager {
    site: Site,
    ledger: Ledger,
    journal: Option<Journal>,
    /// Why the journal could not be written. The ledger is then ahead of it, so nothing more may be answered.
    failure: Option<Error>,
    clock: Clock,
    /// It is `None` while the background thread has it.
    scheduler: Option<Box<Scheduler>>,
}

#[derive(Debug)]
enum Clock {
    /// No request has been answered yet.
    Undecided,
    Callers,
    /// With an instant and its Unix time. The real clock counts on from those, so it does not jump.
    Real(Instant, f64, Background),
}

impl Manager {
    /// A manager for a site whose robots stand at their starts.
    ///
    /// # Errors
    /// If an option is out of range, or a robot has too little margin or no room at its start.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let site = Site::new(problem, options)?;
        let ledger = Ledger::new(&site)?;
        Ok(Self::of(site, ledger, None, options))
    }

    /// A manager that keeps all that it is told and promises in a file. If the file exists, it goes on from there.
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the journal is of another site, is damaged, is in use or cannot be written.
    pub fn with_journal(problem: &Problem, options: &Options, path: impl AsRef<Path>) -> Result<Self, Error> {
        let site = Site::new(problem, options)?;
        let (journal, ledger) = Journal::open(path.as_ref(), &site, &mut Ledger::new(&site)?)?;
        Ok(Self::of(site, ledger, Some(journal), options))
    }

    fn of(site: Site, mut ledger: Ledger, journal: Option<Journal>, options: &Options) -> Self {
        let mut scheduler =
            Box::new(Scheduler::new(&site.problem.instance, site.settings(options), ledger.head.time));
        ledger.take_stock();
        ledger.changes.drain(..).for_each(|change| scheduler.apply(change));
        Self { site, ledger, journal, failure: None, clock: Clock::Undecided, scheduler: Some(scheduler) }
    }

    /// Answers a request. Routes grow only in replies, so call this several times a second, with or without news.
    ///
    /// If the first request has a time, the manager plans before it replies, and the same requests always get the same
    /// replies. Otherwise it runs on the real clock, plans on a thread of its own, and replies at once.
    ///
    /// # Errors
    /// If the request is refused, which changes nothing, or the journal cannot be written.
    pub fn handle(&mut self, request: &Request) -> Result<Reply, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        if let Some((_, reply)) = self.last_answer().filter(|&(line, _)| Some(line) == request.line) {
            return Ok(reply.clone());
        }
        within("the line's number", request.line.unwrap_or(0.0), [f64::MIN, f64::MAX])?;
        let caller_time = self.caller_time(request)?;
        let head = &self.ledger.head;
        let time = head.time + head.caller_time.map_or(0.0, |last| (caller_time - last).max(0.0));
        let events = events::of(request, &self.site, &self.ledger, [time, caller_time])?;
        self.choose_clock(request, caller_time)?;

        let mut reply = Reply::default();
        (self.ledger.head.time, self.ledger.head.caller_time) = (time, Some(caller_time));
        events.into_iter().for_each(|event| self.ledger.enter(event, &self.site, &mut reply));
        self.plan_and_grant(&mut reply);
        reply.status = request.asks_status.then(|| self.status());

        let answer = request.line.map(|line| (line, reply.clone()));
        let old_answer = std::mem::replace(&mut self.ledger.head.last_answer, answer);
        let has_news = !self.ledger.unsaved.is_empty() || request.pause.is_some();
        self.ledger
            .unsaved
            .extend((has_news || old_answer.is_some() || request.line.is_some()).then_some(Key::Head));
        self.commit()?;
        Ok(reply)
    }

    /// The time of a request on the caller's clock, or the Unix time.
    fn caller_time(&self, request: &Request) -> Result<f64, Error> {
        match (&self.clock, request.time) {
            (Clock::Real(..), Some(_)) => Err(Code::WrongClock.because(
                "the line has a time, but the manager runs on the real clock, since its first line had none",
            )),
            (_, Some(time)) => within("the time", time, [-limits::TIME, limits::TIME]),
            (Clock::Real(instant, unix_time, _), None) => Ok(unix_time + instant.elapsed().as_secs_f64()),
            (Clock::Callers, None) => Ok(self.ledger.head.caller_time.unwrap_or(0.0)),
            (Clock::Undecided, None) => {
                Ok(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64())
            }
        }
    }

    fn choose_clock(&mut self, request: &Request, caller_time: f64) -> Result<(), Error> {
        if let Clock::Undecided = self.clock {
            self.clock = match request.time {
                Some(_) => Clock::Callers,
                None => {
                    let no_thread =
                        |error| Error::Site(format!("cannot start a thread for planning: {error}"));
                    Clock::Real(Instant::now(), caller_time, Background::start().map_err(no_thread)?)
                }
            };
        }
        Ok(())
    }

    /// Tells the scheduler what has happened, and enters what it grants, unless it is busy.
    fn plan_and_grant(&mut self, reply: &mut Reply) {
        let mut background =
            if let Clock::Real(.., background) = &mut self.clock { Some(background) } else { None };
        let Some(mut scheduler) = self.scheduler.take().or_else(|| background.as_mut()?.end_round()) else {
            return;
        };
        let ledger = &mut self.ledger;
        scheduler.tick(ledger.head.time, background.is_some());
        ledger.changes.drain(..).for_each(|change| scheduler.apply(change));
        if background.is_none() {
            scheduler.think(f64::INFINITY);
        }
        ledger.enter_grants(scheduler.grant(ledger.head.is_paused), &self.site, reply);
        match background {
            Some(background) => {
                let outlooks = outlooks(&scheduler, ledger.robots.len());
                background.begin_round(scheduler, outlooks);
            }
            None => self.scheduler = Some(scheduler),
        }
    }

    /// The number of the last line that was answered, if it had one, and its reply.
    pub fn last_answer(&self) -> Option<(f64, &Reply)> {
        self.ledger.head.last_answer.as_ref().map(|(line, reply)| (*line, reply))
    }

    /// Where each robot and order is, and who waits for whom.
    pub fn status(&self) -> Status {
        let outlooks = match (&self.scheduler, &self.clock) {
            (None, Clock::Real(.., background)) => Cow::Borrowed(&background.outlooks[..]),
            (scheduler, _) => {
                scheduler.iter().flat_map(|at_hand| outlooks(at_hand, self.ledger.robots.len())).collect()
            }
        };
        self.ledger.status(&self.site, &outlooks)
    }

    /// A robot's route, from the last point that it has passed. Stops that have been served or dropped are left out.
    ///
    /// # Panics
    /// If there is no such robot.
    pub fn route(&self, robot: usize) -> Vec<RoutePoint> {
        let route = &self.ledger.robots[robot].route;
        self.ledger.tell_all(&self.site, route[0], route.iter().copied())
    }

    /// Where a robot is planned to go after the end of its route. This may change at any time.
    ///
    /// # Panics
    /// If there is no such robot.
    pub fn horizon(&self, robot: usize) -> Vec<RoutePoint> {
        let points = match (&self.scheduler, &self.clock) {
            (None, Clock::Real(.., background)) => background.outlooks[robot].horizon.clone(),
            (scheduler, _) => scheduler.iter().flat_map(|at_hand| at_hand.outlook(robot).horizon).collect(),
        };
        self.ledger.tell_all(&self.site, *self.ledger.robots[robot].end(), points.into_iter().map(Into::into))
    }

    /// The site.
    pub fn problem(&self) -> &Problem {
        &self.site.problem
    }

    /// What the site has that a fleet makes no use of, each as a sentence. Show them to the user.
    pub fn warnings(&self) -> Vec<String> {
        self.site.warnings()
    }

    /// A text that a driver has [kept](Self::set_note) under a key.
    pub fn note(&self, key: &str) -> Option<&str> {
        self.ledger.notes.get(key).map(String::as_str)
    }

    /// Keeps a text of the driver's own, or forgets it. It goes into the journal with the next reply or
    /// [`commit`](Self::commit).
    pub fn set_note(&mut self, key: &str, text: Option<String>) {
        if self.note(key) != text.as_deref() {
            self.ledger.unsaved.push(Key::Note(key.to_owned()));
            match text {
                Some(text) => self.ledger.notes.insert(key.to_owned(), text),
                None => self.ledger.notes.remove(key),
            };
        }
    }

    /// Writes the notes to the journal, if there is one.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn commit(&mut self) -> Result<(), Error> {
        if let (Some(journal), None) = (&self.journal, &self.failure) {
            self.failure = journal.save(&mut self.ledger).err();
        }
        self.ledger.unsaved.clear();
        self.failure.clone().map_or(Ok(()), Err)
    }
}

fn outlooks(scheduler: &Scheduler, robots: usize) -> Vec<Outlook> {
    (0..robots).map(|robot| scheduler.outlook(robot)).collect()
}
