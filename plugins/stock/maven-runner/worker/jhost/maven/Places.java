package jhost.maven;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The worker's folders. Outside the worker they go by made-up paths, so that nothing of this
 * machine enters a key.
 *
 * @param copy the worker's copy of the project
 * @param project the path by which Maven knows that copy
 * @param inputs where the component shows the files that it has fetched
 */
record Places(Path copy, Path project, Path repository, Path inputs) {
    static final String REPOSITORY = "/<repository>";

    private static final String PROJECT = "/<project>";
    private static final String JDK = "/<jdk>";
    private static final String JAVA_HOME = System.getProperty("java.home");

    /** A fourth argument is the checkout's own path, which counts if the jail shows the copy there too. */
    static Places of(List<String> args) {
        Path copy = Path.of(args.get(0));
        Path project = args.size() > 3 && isSame(copy, Path.of(args.get(3))) ? Path.of(args.get(3)) : copy;
        return new Places(copy, project, Path.of(args.get(1)), Path.of(args.get(2)));
    }

    private static boolean isSame(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException absent) {
            return false;
        }
    }

    /** The worker's own home folder, which holds {@code .m2/repository}. */
    Path home() {
        return repository.getParent().getParent();
    }

    String conceal(String text) {
        String concealed = text.replace(copy.toString(), PROJECT)
                .replace(repository.toString(), REPOSITORY)
                .replace(inputs + "/", REPOSITORY + "/")
                .replace(JAVA_HOME, JDK);
        // A checkout's path can be as short as `/app`, which is also a part of other paths.
        String whole = "(?<![\\w.>-])" + Pattern.quote(project.toString()) + "(?![\\w.-])";
        return project.equals(copy) ? concealed : concealed.replaceAll(whole, PROJECT);
    }

    String expand(String text) {
        return text.replace(PROJECT, project.toString())
                .replace(REPOSITORY, repository.toString())
                .replace(JDK, JAVA_HOME);
    }
}
