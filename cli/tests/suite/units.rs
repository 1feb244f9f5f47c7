//! `--convert`, `--decimal-comma`, and the UWT 600's extra readings.

use crate::harness::{run, run_with};

const GROSS: &str = "'< 02 63 50 20 33 39 35 39 38 01 E7'";

#[test]
fn each_reading_takes_the_unit_of_its_kind_and_the_message_stays() {
    let read = run("read dda sim --json --convert mm --convert degC --convert kg").exits(0);
    assert_eq!(read.readings()[0], "product_level 6739.1788 mm good");
    assert_eq!(read.readings()[2], "average_temperature 20.2222 degC good");
    assert!(read.json()[0]["message"].to_string().contains("265.322") && read.stderr.is_empty());
    let levels_only = run("read dda sim --json --convert mm").exits(0).readings();
    assert_eq!(levels_only[2], "average_temperature 68.4 degF good");

    let decode = format!("decode bextra --decimals 1 --unit kg --convert t {GROSS}");
    run(&decode).exits(0).says("3.9598 t");
    run(&format!("{decode} --csv")).exits(0).says(",gross,3.9598,t,good,");
    assert_eq!(run(&format!("{decode} --json")).readings(), ["gross 3.9598 t good"]);
}

#[test]
fn a_reading_with_no_unit_is_not_passed_off_as_converted() {
    let read = run("read bextra sim --decimals 1 --convert t --json -n 2 -i 1ms").exits(0);
    assert_eq!(read.readings()[3], "net 500.3 null good");
    assert_eq!(read.stderr.matches("`net` comes with no known unit").count(), 1);
    assert!(!read.stderr.contains("`cycles`"));
    run(&format!("decode bextra --convert t {GROSS}")).exits(0).says("NOT converted");
}

#[test]
fn a_conversion_that_converts_nothing_says_why() {
    let read = run("read alfa2712 sim --convert N --json").exits(0);
    assert_eq!(read.stderr.matches("`net` is in a unit of another kind").count(), 1);
    run("read bextra sim --unit kg --convert t").exits(0).says("`net` has no known decimals");
    assert_eq!(run("read dda sim --convert degC").exits(0).stderr, "");
}

#[test]
fn two_units_of_one_kind_are_refused() {
    run("read dda sim --convert mm,in").exits(2).says("mm and in");
    run("read dda sim --convert furlong").exits(2).says("degC");
}

#[test]
fn the_spreadsheet_form_has_semicolons_and_decimal_commas() {
    let rows = run("read alfa2712 sim --decimal-comma").exits(0).stdout;
    assert!(
        rows.starts_with("time;address;group;") && rows.contains("Z;1;;1;net;1861,68;kg;good;")
    );
    let log =
        "[12.345] < 02 63 50 20 33 39 35 39 38 01 E7\n[12.500] < 02 63 50 20 33 39 34 39 38 01 E7";
    let rows = run_with("decode bextra --decimals 1 --csv --decimal-comma", log).exits(1).stdout;
    let rows: Vec<_> = rows.lines().collect();
    assert_eq!(rows[1], "12,345;1;;;gross;3959,8;;good;;32;;instrument;0;");
    assert!(rows.iter().all(|row| row.split(';').count() == 14), "{rows:?}");
    run("read alfa2712 sim --decimal-comma --json").exits(2);
    run(&format!("decode bextra --decimal-comma --explain {GROSS}")).exits(2);
}

#[test]
fn a_uwt_600_adds_its_peak_and_signal() {
    let readings = run("read uwt600 sim --peak --signal --json").exits(0).readings();
    assert_eq!(readings[2..], ["peak 750.5 kg good", "signal 0.5003 mV/V good"]);
    run("read uwt600 sim --link slave --peak").exits(2).says("--link rtu");
    run("read uwt600 sim --link stream --signal").exits(2).says("--link rtu");
}
