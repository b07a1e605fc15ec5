package jhost.maven;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.maven.model.io.xpp3.MavenXpp3Writer;
import org.apache.maven.project.MavenProject;

/** Finds the files that an execution has left outside the project, in places that end with the jail. */
final class StrayFiles {
    private static final Path TEMPORARY = Path.of("/tmp");
    /** Only a jail with namespaces has this folder, and a {@code /tmp} of its own. */
    private static final Path JAIL = Path.of("/jhost");
    /** Where programs keep their caches on macOS and Windows, as they do in hidden folders elsewhere. */
    private static final Set<String> CACHES = Set.of("Library", "AppData");
    /** A path below {@code /tmp}, or that folder as a whole value. */
    private static final Pattern IN_TEMPORARY =
            Pattern.compile("(?<![\\w}.-])/tmp/[^/\\s<>\"',;:$]+|(?<=[>\"])/tmp(?=/?[<\"]|/\\$)");
    /** The names that programs make up for their scratch files. */
    private static final Pattern SCRATCH = Pattern.compile("\\..*|.*\\p{XDigit}{12}.*");

    private final Session session;
    private final Path project;
    private final Path home;

    StrayFiles(Session session) {
        this.session = session;
        project = session.reactor.places.copy();
        home = session.reactor.places.home();
    }

    /** Removes them, so that no later execution is blamed, and returns the first as the user knows it. */
    String remove() throws IOException {
        List<Path> files = new ArrayList<>();
        gather(children(project.getParent(), it -> !it.equals(project)), files);
        gather(children(home, it -> !name(it).startsWith(".") && !CACHES.contains(name(it))), files);
        if (project.startsWith(JAIL)) {
            gather(namedInTemporary(), files);
        }
        for (Path file : files) {
            Files.deleteIfExists(file);
        }
        return files.stream().sorted().findFirst().map(this::describe).orElse(null);
    }

    static IOException error(String file) {
        return new IOException("it wrote " + file + ", outside the project, where nothing is kept; name a folder"
                + " in the project, or by its absolute path one that `write` under [sandbox] grants");
    }

    private String describe(Path file) {
        if (file.startsWith(home)) {
            return "~/" + home.relativize(file);
        }
        return (file.startsWith(project.getParent()) ? project.relativize(file) : file).toString();
    }

    /** What the POMs or the command spell out. A path through {@code java.io.tmpdir} is meant as scratch. */
    private List<Path> namedInTemporary() throws IOException {
        List<Path> present = children(TEMPORARY, it -> !name(it).startsWith("hsperfdata_"));
        if (present.isEmpty()) {
            return present;
        }
        StringWriter text = new StringWriter();
        for (MavenProject it = session.maven.getCurrentProject(); it != null; it = it.getParent()) {
            new MavenXpp3Writer().write(text, it.getOriginalModel());
        }
        States.toMap(session.maven.getUserProperties()).entrySet().stream()
                .filter(it -> !it.getKey().equals("java.io.tmpdir"))
                .forEach(it -> text.write("\"" + it.getValue() + "\""));
        List<String> named = new ArrayList<>();
        for (Matcher found = IN_TEMPORARY.matcher(text.toString()); found.find(); ) {
            named.add(found.group());
        }
        Predicate<Path> isNamed = path -> named.stream()
                .anyMatch(it -> it.equals("/tmp")
                        ? !SCRATCH.matcher(name(path)).matches()
                        : path.toString().startsWith(it));
        return present.stream().filter(isNamed).toList();
    }

    private void gather(List<Path> paths, List<Path> files) throws IOException {
        for (Path path : paths) {
            if (project.startsWith(JAIL) && path.startsWith(TEMPORARY) && isMount(path)) {
                continue;
            }
            if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
                gather(children(path, it -> true), files);
            } else if (Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)) {
                files.add(path);
            }
        }
    }

    private static List<Path> children(Path folder, Predicate<Path> isWanted) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.filter(isWanted).toList();
        }
    }

    private static String name(Path path) {
        return path.getFileName().toString();
    }

    /** What the user has granted below {@code /tmp} is a mount of its own. */
    private static boolean isMount(Path path) throws IOException {
        return Files.readAllLines(Path.of("/proc/self/mounts")).stream()
                .anyMatch(line -> path.toString().equals(line.split(" ")[1].replace("\\040", " ")));
    }
}
