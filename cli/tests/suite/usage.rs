//! Help, completions and wrong arguments.

use crate::harness::run;

#[test]
fn no_two_options_of_any_verb_and_device_clash() {
    gaugewire::arguments::command().debug_assert();
}

#[test]
fn no_arguments_give_the_help_and_status_2() {
    run("").exits(2).says("gaugewire read alfa2712 sim");
}
