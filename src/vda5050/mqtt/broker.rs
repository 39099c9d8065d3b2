//! Where the broker is, and how to log in to it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rumqttc::{MqttOptions, TlsConfiguration, Transport};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use super::Error;
use crate::common::setters;
use crate::vda5050::topics::check_levels;

/// A broken connection is noticed within twice this time.
const KEEP_ALIVE: Duration = Duration::from_secs(10);

/// The longest packet that MQTT allows. The client would end the connection at a packet above its limit, and a retained
/// one would do so for ever. So it takes all, and messages that are too long are skipped afterwards.
const LONGEST_PACKET: usize = 268_435_455;

/// The longest string that MQTT allows.
const LONGEST_STRING: usize = 65_535;

/// How many replies may be on their way to the broker before all sending waits.
const IN_FLIGHT: u16 = 4096;

/// An MQTT broker, and the choices for the connection to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Broker {
    /// A name, or an address. One of IPv6 is in brackets.
    host: String,
    port: u16,
    has_tls: bool,
    /// The name to log in with.
    pub user: Option<String>,
    /// The password of that user.
    pub password: Option<Password>,
    /// A PEM file of the authorities that may have signed the broker's certificate. By default they are the system's.
    pub ca_file: Option<PathBuf>,
    /// The client id. By default it follows from the topics, so that it is the same after a restart.
    pub client_id: Option<String>,
    /// With a topic here, requests are also read from `TOPIC/requests`, and events published on `TOPIC/events`.
    pub service: Option<String>,
}

/// A password, which is never shown.
#[derive(Clone, PartialEq)]
pub struct Password(String);

impl From<String> for Password {
    fn from(password: String) -> Self {
        Self(password)
    }
}

impl fmt::Debug for Password {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Password(…)")
    }
}

impl Broker {
    /// The broker at `mqtt://HOST:PORT`, or with TLS at `mqtts://HOST:PORT`. The ports are 1883 and 8883 by default.
    ///
    /// No error repeats the address, since a password may have been put into it.
    pub fn at(url: &str) -> Result<Self, Error> {
        let fault = |words: &str| Error::Settings(format!("the broker's address {words}"));
        let (has_tls, rest) = match url.split_once("://") {
            Some(("mqtt", rest)) => (false, rest),
            Some(("mqtts", rest)) => (true, rest),
            _ => return Err(fault("must begin with mqtt:// or mqtts://")),
        };
        if rest.contains('@') {
            return Err(fault("must not hold a user or a password, which others could read there"));
        }
        let rest = rest.strip_suffix('/').unwrap_or(rest);
        let (host, port) = match rest.rsplit_once(':').filter(|_| !rest.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().filter(|&port| port > 0)),
            None => (rest, Some(if has_tls { 8883 } else { 1883 })),
        };
        let port = port.ok_or_else(|| fault("must end with its host, or with a port from 1 to 65535"))?;
        let is_name =
            !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
        let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
        if !is_name && bracketed.is_none_or(|address| address.parse::<std::net::Ipv6Addr>().is_err()) {
            return Err(fault("has no valid host"));
        }
        let (user, password, ca_file, client_id, service) = Default::default();
        Ok(Self { host: host.to_owned(), port, has_tls, user, password, ca_file, client_id, service })
    }

    setters! { user: String, password: Password, ca_file: PathBuf, client_id: String, service: String }

    /// Whether a password would cross a network unencrypted.
    pub fn exposes_password(&self) -> bool {
        let address = self.host.trim_matches(['[', ']']).parse::<std::net::IpAddr>();
        let is_local = self.host == "localhost" || address.is_ok_and(|address| address.is_loopback());
        self.password.is_some() && !self.has_tls && !is_local
    }

    /// The client's options, with this id unless the user has chosen one.
    pub(super) fn options(&self, default_id: String) -> Result<MqttOptions, Error> {
        self.check().map_err(Error::Settings)?;
        let mut options =
            MqttOptions::new(self.client_id.clone().unwrap_or(default_id), &self.host, self.port);
        options
            .set_keep_alive(KEEP_ALIVE)
            .set_max_packet_size(LONGEST_PACKET, LONGEST_PACKET)
            .set_inflight(IN_FLIGHT);
        // The broker keeps a request until it is in the journal, also while this program is down.
        options.set_manual_acks(true).set_clean_session(self.service.is_none());
        if let Some(user) = &self.user {
            options.set_credentials(user, self.password.as_ref().map_or("", |password| &password.0));
        }
        if self.has_tls {
            let config = tls(self.ca_file.as_deref()).map_err(Error::Settings)?;
            options.set_transport(Transport::Tls(TlsConfiguration::Rustls(Arc::new(config))));
        }
        Ok(options)
    }

    fn check(&self) -> Result<(), String> {
        if self.password.is_some() && self.user.is_none() {
            return Err("there is a password for the broker, but no user".to_owned());
        }
        if self.ca_file.is_some() && !self.has_tls {
            return Err(
                "there is a file of certificates, but only an address with mqtts:// uses TLS".to_owned()
            );
        }
        for (name, text) in [("user's name", &self.user), ("client id", &self.client_id)] {
            let is_unfit = |text: &String| {
                text.trim().is_empty()
                    || text.len() > LONGEST_STRING
                    || text.starts_with(' ')
                    || text.contains(char::is_control)
            };
            if text.as_ref().is_some_and(is_unfit) {
                return Err(format!(
                    "the {name} must be 1 to {LONGEST_STRING} bytes of text that begins with no space"
                ));
            }
        }
        if self.password.as_ref().is_some_and(|password| password.0.len() > LONGEST_STRING) {
            return Err(format!("the password has more than {LONGEST_STRING} bytes"));
        }
        self.service.as_ref().map_or(Ok(()), |topic| check_levels("topic of the service", topic))
    }
}

impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}:{}", if self.has_tls { "mqtts" } else { "mqtt" }, self.host, self.port)
    }
}

/// TLS that checks the broker's certificate and its name, against the authorities of a file or of the system.
fn tls(ca_file: Option<&Path>) -> Result<ClientConfig, String> {
    let certificates = match ca_file {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .map_err(|error| format!("{}: cannot read the certificates: {error}", path.display()))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    if roots.is_empty() {
        return Err(match ca_file {
            Some(path) => format!("{}: there is no certificate in PEM form", path.display()),
            None => "the system has no certificates of authorities; name a file of them".to_owned(),
        });
    }
    #[allow(
        deprecated,
        reason = "ring has no post-quantum algorithms, but the other provider is a large build in C"
    )]
    let builder = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let builder = builder.with_safe_default_protocol_versions().map_err(|error| error.to_string())?;
    Ok(builder.with_root_certificates(roots).with_no_client_auth())
}
