//! The ENDPOINT argument.

use std::fmt;
use std::str::FromStr;

/// Where an instrument is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Endpoint {
    /// A serial port, by name.
    Serial(String),
    /// A TCP host and port.
    Socket(String),
    /// A simulator in this process.
    Sim,
}

impl FromStr for Endpoint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let has_port = |address: &str| {
            let parts = address.rsplit_once(':');
            parts.is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
        };
        match text.split_once("://") {
            Some(("tcp", address)) if has_port(address) => Ok(Self::Socket(address.into())),
            Some(("tcp", _)) => {
                Err("a host and a port are both needed, as in tcp://HOST:502".into())
            }
            Some((scheme, _)) => Err(format!("there is no {scheme}://, only tcp://HOST:PORT")),
            None if text == "sim" => Ok(Self::Sim),
            None if text.parse::<std::net::IpAddr>().is_ok() => {
                Err(format!("write tcp://{text}:PORT"))
            }
            None if has_port(text) && !text.contains(['/', '\\']) => {
                Err(format!("write tcp://{text}"))
            }
            None => Ok(Self::Serial(text.into())),
        }
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial(name) => f.write_str(name),
            Self::Socket(address) => write!(f, "tcp://{address}"),
            Self::Sim => f.write_str("sim"),
        }
    }
}
