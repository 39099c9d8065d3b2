//! What `mapf fleet --mqtt` refuses before it opens a connection.

use anyangle_mapf::vda5050::mqtt::{Broker, Password};
use assert_cmd::Command;

const SECRET: &str = "hunter2";

/// The message with which these flags are refused.
fn refusal(flags: &str, password: Option<&str>) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mapf"));
    command.args(["fleet", "instances/depot.json"]).args(flags.split_whitespace());
    let output = command.env("MAPF_MQTT_PASSWORD", password.unwrap_or_default()).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2) && output.stdout.is_empty() && !message.contains(SECRET),
        "{message}"
    );
    message
}

#[test]
fn bad_settings_are_refused_without_showing_a_password() {
    for (flags, password, words) in [
        ("--mqtt 127.0.0.1:1883", None, "must begin with mqtt://"),
        ("--mqtt mqtt://me:hunter2@127.0.0.1", None, "must not hold a user or a password"),
        ("--mqtt mqtt://me:hunter2", None, "a port from 1 to 65535"),
        ("--mqtt mqtt://:1883", None, "no valid host"),
        ("--mqtt mqtt://127.0.0.1", Some(SECRET), "no user"),
        (
            "--mqtt mqtt://127.0.0.1 --mqtt-user me --mqtt-password-file nowhere",
            None,
            "nowhere: cannot read the password",
        ),
        ("--mqtt mqtt://127.0.0.1 --mqtt-ca Cargo.toml", None, "only an address with mqtts://"),
        ("--mqtt mqtts://127.0.0.1 --mqtt-ca Cargo.toml", None, "Cargo.toml: there is no certificate"),
        ("--mqtt mqtt://127.0.0.1 --mqtt-service plant/+", None, "has '+'"),
        ("--mqtt mqtt://127.0.0.1 --mqtt-client-id=", None, "client id"),
        ("--mqtt-service plant", None, "--mqtt <URL>"),
    ] {
        let message = refusal(flags, password);
        assert!(message.contains(words), "{flags}: {message}");
    }
}

#[test]
fn an_address_has_a_default_port_and_a_password_is_never_shown() {
    for (given, meant, is_exposed) in [
        ("mqtt://broker.example", "mqtt://broker.example:1883", true),
        ("mqtts://broker.example/", "mqtts://broker.example:8883", false),
        ("mqtt://[::1]", "mqtt://[::1]:1883", false),
        ("mqtt://127.0.0.1:7", "mqtt://127.0.0.1:7", false),
    ] {
        let broker = Broker::at(given).unwrap().password(Password::from(SECRET.to_owned()));
        assert_eq!((broker.to_string().as_str(), broker.exposes_password()), (meant, is_exposed));
        assert!(!format!("{broker:?}").contains(SECRET));
    }
}
