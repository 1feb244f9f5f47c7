//! Every command that the docs show gives the output that they show.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

/// The commands of a page's `console` blocks, each with the lines below it.
fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => examples.push((command.into(), String::new())),
                None => examples.last_mut().expect(line).1.extend([line, "\n"]),
            }
        }
    }
    examples
}

#[test]
fn each_console_block_is_true() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let binaries = Path::new(env!("CARGO_BIN_EXE_gaugewire")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let (mut count, mut wrong) = (0, Vec::new());
    for page in pages.chain([root.join("README.md")]) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(page.file_name().unwrap());
        std::fs::remove_dir_all(&folder).ok();
        std::fs::create_dir_all(&folder).unwrap();
        for (command, shown) in examples(&std::fs::read_to_string(&page).unwrap()) {
            let script = format!("exec 2>&1; {}", command.replace("cargo run -q --", "gaugewire"));
            let output = Command::new("sh")
                .args(["-c", &script])
                .env("PATH", &path)
                .current_dir(&folder)
                .output();
            let printed = String::from_utf8(output.unwrap().stdout).unwrap();
            count += 1;
            if printed != shown {
                wrong.push(format!(
                    "{}\n$ {command}\n{printed}--- but the page shows:\n{shown}",
                    page.display()
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(count >= 20, "only {count} commands were found");
}
