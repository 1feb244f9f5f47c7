//! Lets `?` turn this crate's errors into `std::io::Error`.

use std::io::{Error, ErrorKind};

use crate::{Damage, DecodeError, EncodeError, SubmitError, ValueError};

macro_rules! into_io_error {
    ($($error:ty => $kind:ident),* $(,)?) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self::new(ErrorKind::$kind, error)
            }
        }
    )*};
}

// `Failure` is left out on purpose: as an I/O error, "outcome unknown" would invite a retry.
into_io_error! {
    Damage => InvalidData,
    DecodeError => InvalidData,
    EncodeError => InvalidInput,
    SubmitError => InvalidInput,
    ValueError => InvalidInput,
}
