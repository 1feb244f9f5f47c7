//! Sans-IO codec, client and simulator for the Bextra Fluxo 485 flow scale.
#![no_std]
