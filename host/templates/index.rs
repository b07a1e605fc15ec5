// The projects that `jhost init` writes, by layout: each file's path, and its template here.
templates! {
    "maven": [
        "pom.xml" = "pom.xml.in",
        "src/main/java/PACKAGE_FOLDER/App.java" = "App.java.in",
        "src/test/java/PACKAGE_FOLDER/AppTest.java" = "AppTest.java.in",
        ".gitignore" = "gitignore.in"
    ],
    "modular": [
        "src/PACKAGE/main/module-info.java" = "module-info.java.in",
        "src/PACKAGE/main/PACKAGE_FOLDER/App.java" = "App.java.in",
        "src/PACKAGE.testing/test/module-info.java" = "test-module-info.java.in",
        "src/PACKAGE/test/PACKAGE_FOLDER/AppTest.java" = "AppTest.java.in",
        ".gitignore" = "gitignore.in"
    ]
}
