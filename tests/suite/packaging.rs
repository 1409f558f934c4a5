//! `./dev package`, given the wyec under test.

use crate::support::{FOREIGN_TARGET, Folder, WYEC, project};

#[test]
fn the_package_and_the_tarball_have_all_that_a_user_needs() {
    let folder = Folder::with_main("let Main = print \"hello\";");
    folder
        .shell(&format!(
            "CARGO_TARGET_DIR=$PWD '{}' package '{WYEC}'",
            project("dev").display()
        ))
        .output();
    let needs = folder
        .shell("dpkg-deb --field package/*.deb Depends Recommends")
        .output();
    for package in ["libllvm22", "libc6", "lld-22", "z3", "qemu-user"] {
        assert!(needs.contains(package), "{needs}");
    }

    folder
        .shell(
            "dpkg-deb --extract package/*.deb deb && mkdir tar && \
        tar -xf package/*.tar.gz -C tar --strip-components 1 && diff -r -x copyright -x Apache-2.0 deb/usr tar && \
        dpkg-deb --control package/*.deb && cd deb && md5sum --quiet -c ../DEBIAN/md5sums",
        )
        .output();
    assert_eq!(
        folder
            .shell(&format!(
                "tar/bin/wyec run main.wye && tar/bin/wyec run main.wye {FOREIGN_TARGET}"
            ))
            .output(),
        "hello\nhello\n"
    );
    folder.shell("test -s package/wyec-*.vsix").output();
    for file in [
        "man/man1/wyec.1.gz",
        "bash-completion/completions/wyec",
        "doc/wyec/Apache-2.0",
        "doc/wyec/changelog.gz",
        "doc/wyec/docs/wye.md",
        "doc/wyec/examples/hello.wye",
    ] {
        assert!(!folder.read(&format!("tar/share/{file}")).is_empty());
    }
    for (tree, apache) in [("deb/usr", "common-licenses"), ("tar", "beside this one")] {
        let notices = folder.read(&format!("{tree}/share/doc/wyec/copyright"));
        check_notices(&String::from_utf8_lossy(&notices), apache);
    }
}

fn check_notices(notices: &str, apache: &str) {
    // One of the runtime's crates, one of the compiler's, and some C that a crate bundles.
    for part in ["\n* ryu ", "\n  ariadne ", "Microsoft Corporation", apache] {
        assert!(notices.contains(part), "no {part}");
    }
    for absent in [
        "\n  insta ",
        "\n  lalrpop ",
        "\n  wyec",
        "It comes with no notice",
    ] {
        assert!(!notices.contains(absent), "{absent}");
    }
}

/// A crate that the tests want with more features is compiled again, and so is all that uses it.
#[test]
fn the_tests_want_no_feature_that_a_build_lacks() {
    let crates = |edges: &str| {
        let tree = format!(
            "'{}' tree --locked --manifest-path '{}' --workspace --edges {edges} \
             --prefix none --format '{{p}} {{f}}' | sed 's/ (\\*)//'",
            env!("CARGO"),
            project("Cargo.toml").display()
        );
        Folder::new().shell(&tree).output()
    };
    let built = crates("normal,build");
    let tested = crates("normal,build,dev");
    let is_rebuilt = |line: &&str| !tested.lines().any(|other| other == *line);
    assert!(built.contains("\ninkwell "));
    assert_eq!(
        built.lines().filter(is_rebuilt).collect::<Vec<_>>(),
        [""; 0]
    );
}
