//! `mapf fleet --mqtt`: the robots are VDA 5050 vehicles.

use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{env, fs};

use anyangle_mapf::fleet;
use anyangle_mapf::site::Problem;
use anyangle_mapf::vda5050::mqtt::{Broker, Password, serve};
use anyangle_mapf::vda5050::{Master, Options};
use anyhow::{Context, anyhow};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::input::show_warnings;
use super::output;

const PASSWORD_VARIABLE: &str = "MAPF_MQTT_PASSWORD";

#[derive(clap::Args)]
#[command(next_help_heading = "VDA 5050 vehicles")]
pub struct MqttArgs {
    /// Drive the vehicles at this broker: mqtt://HOST:PORT, or mqtts://HOST:PORT with TLS. The site names them
    /// MANUFACTURER/SERIAL
    #[arg(long, value_name = "URL")]
    mqtt: Option<String>,
    /// Also read requests from TOPIC/requests, publish events on TOPIC/events, and outlive standard input
    #[arg(long, value_name = "TOPIC", requires = "mqtt")]
    mqtt_service: Option<String>,
    /// The levels of a vehicle's topics before its manufacturer [default: uagv/v2]
    #[arg(long, value_name = "LEVELS", requires = "mqtt")]
    mqtt_prefix: Option<String>,
    /// Log in as this user. The password comes from the variable MAPF_MQTT_PASSWORD, or from a file
    #[arg(long, value_name = "NAME", requires = "mqtt")]
    mqtt_user: Option<String>,
    /// A file whose first line is the password
    #[arg(long, value_name = "FILE", requires = "mqtt_user")]
    mqtt_password_file: Option<PathBuf>,
    /// Trust the authorities in this PEM file, in place of the system's
    #[arg(long, value_name = "FILE", requires = "mqtt")]
    mqtt_ca: Option<PathBuf>,
    /// The client id [default: one that follows from the topics]
    #[arg(long, value_name = "ID", requires = "mqtt")]
    mqtt_client_id: Option<String>,
    /// The site's mapId. A vehicle on another map is not commanded [default: each vehicle's own]
    #[arg(long, value_name = "ID", requires = "mqtt")]
    map_id: Option<String>,
    /// How far from a node a vehicle may count it as reached [default and most: half its margin]
    #[arg(long, value_name = "METRES", requires = "mqtt")]
    deviation: Option<f64>,
    /// Send a message again if no state has confirmed it after this long [default: 1]
    #[arg(long, value_name = "SECONDS", requires = "mqtt")]
    resend: Option<f64>,
    /// A vehicle is offline after this long without a state [default: 35]
    #[arg(long, value_name = "SECONDS", requires = "mqtt")]
    silence: Option<f64>,
}

impl MqttArgs {
    /// The broker, if one is given.
    pub fn broker(&self) -> anyhow::Result<Option<Broker>> {
        let Some(url) = &self.mqtt else { return Ok(None) };
        let mut broker = Broker::at(url)?;
        broker.user.clone_from(&self.mqtt_user);
        broker.password = self.password()?.map(Password::from);
        broker.ca_file.clone_from(&self.mqtt_ca);
        broker.client_id.clone_from(&self.mqtt_client_id);
        broker.service.clone_from(&self.mqtt_service);
        Ok(Some(broker))
    }

    fn password(&self) -> anyhow::Result<Option<String>> {
        if let Some(path) = &self.mqtt_password_file {
            let text = fs::read_to_string(path)
                .with_context(|| format!("{}: cannot read the password", path.display()))?;
            return Ok(Some(text.lines().next().unwrap_or_default().to_owned()));
        }
        // The error of `env::var` would quote the value.
        let value = env::var_os(PASSWORD_VARIABLE).filter(|value| !value.is_empty());
        value
            .map(|value| value.into_string().map_err(|_| anyhow!("{PASSWORD_VARIABLE} is not UTF-8")))
            .transpose()
    }

    pub fn master(
        &self,
        problem: &Problem,
        planning: &fleet::Options,
        journal: Option<&Path>,
    ) -> Result<Master, fleet::Error> {
        let mut options = Options::default();
        options.prefix = self.mqtt_prefix.clone().unwrap_or(options.prefix);
        options.map_id.clone_from(&self.map_id);
        options.deviation = self.deviation;
        options.resend = self.resend.unwrap_or(options.resend);
        options.silence = self.silence.unwrap_or(options.silence);
        Master::new(problem, planning, &options, journal)
    }
}

/// Drives the vehicles until a signal comes or the work is done.
pub fn run(mut master: Master, broker: &Broker) -> anyhow::Result<ExitCode> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, stop.clone()).context("cannot listen for signals")?;
    }
    show_warnings(&master.warnings());
    if broker.exposes_password() {
        output::note("warning: the password is sent unencrypted; an address with mqtts:// uses TLS");
    }
    let log = |line: &str| output::note(line);
    serve(&mut master, broker, BufReader::new(io::stdin()), io::stdout().lock(), log, &stop)?;
    Ok(ExitCode::SUCCESS)
}
