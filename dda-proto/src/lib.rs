//! Sans-IO codec, client and simulator for Temposonics LP-series level transmitters (DDA).
#![no_std]
