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
        tar -xf package/*.tar.gz -C tar --strip-components 1 && diff -r deb/usr tar",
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
    for file in [
        "man/man1/wyec.1.gz",
        "bash-completion/completions/wyec",
        "doc/wyec/docs/wye.md",
        "doc/wyec/examples/hello.wye",
    ] {
        assert!(!folder.read(&format!("tar/share/{file}")).is_empty());
    }
}
