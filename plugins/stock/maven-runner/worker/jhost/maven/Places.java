package jhost.maven;

import java.nio.file.Path;
import java.util.List;

/**
 * The worker's folders. Outside the worker they go by made-up paths, so that nothing of this
 * machine enters a key.
 *
 * @param inputs where the component shows the files that it has fetched
 */
record Places(Path project, Path repository, Path inputs) {
    static final String REPOSITORY = "/<repository>";

    private static final String PROJECT = "/<project>";
    private static final String JDK = "/<jdk>";
    private static final String JAVA_HOME = System.getProperty("java.home");

    static Places of(List<String> args) {
        return new Places(Path.of(args.get(0)), Path.of(args.get(1)), Path.of(args.get(2)));
    }

    /** The worker's own home folder, which holds {@code .m2/repository}. */
    Path home() {
        return repository.getParent().getParent();
    }

    String conceal(String text) {
        return text.replace(project.toString(), PROJECT)
                .replace(repository.toString(), REPOSITORY)
                .replace(inputs + "/", REPOSITORY + "/")
                .replace(JAVA_HOME, JDK);
    }

    String expand(String text) {
        return text.replace(PROJECT, project.toString())
                .replace(REPOSITORY, repository.toString())
                .replace(JDK, JAVA_HOME);
    }
}
