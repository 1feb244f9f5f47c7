//! Stored transcripts, each of which must go on giving the readings that it names.

use std::path::Path;

use crate::harness::run_with;

#[test]
fn each_stored_trace_gives_its_readings() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/traces");
    let paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let trace = std::fs::read_to_string(&path).unwrap();
        let after =
            |key| trace.lines().filter_map(|line| line.strip_prefix(key)).collect::<Vec<_>>();
        let run = run_with(&format!("decode {} --json", after("# decode: ").concat()), &trace);
        assert_eq!(run.readings(), after("# expect: "), "{}: {run:#?}", path.display());
        let errors = after("# expect error: ");
        errors.iter().fold(run, |run, text| run.says(text)).exits((!errors.is_empty()).into());
    }
}
