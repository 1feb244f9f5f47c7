//! Sans-IO process images, records and frame listener for the Endress+Hauser Memograph M RSG45.
#![no_std]
