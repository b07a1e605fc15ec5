import java.io.IOException;
import java.lang.module.FindException;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/**
 * Prints the stock list of modules: {@code java ModuleList.java JHOST ARTIFACTS SCRATCH}. It holds each
 * jar that the artifacts bring in and that states its module's name, in a descriptor or a manifest.
 */
public final class ModuleList {
    private record Jar(String module, String group, String artifact, String version) {
        /** How many parts of the module's name its coordinates have. A shaded copy has few. */
        long likeness() {
            List<String> own = List.of((group + "." + artifact).toLowerCase().split("[.-]"));
            return Arrays.stream(module.split("\\.")).filter(own::contains).count();
        }

        boolean isRelease() {
            return !version.matches("(?i).*(alpha|beta|rc|[.-]m\\d).*");
        }
    }

    private static final Comparator<Jar> BETTER = Comparator.comparing(Jar::likeness)
            .thenComparing(Jar::isRelease)
            .thenComparing(jar -> ModuleDescriptor.Version.parse(jar.version.replaceFirst("^\\D+", "0-")))
            .thenComparing(jar -> -jar.artifact.length())
            .thenComparing(Jar::toString);

    private ModuleList() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        Path jars = download(args[0], Files.readAllLines(Path.of(args[1])), Path.of(args[2]));
        Map<String, Jar> best = new TreeMap<>();
        try (Stream<Path> files = Files.walk(jars)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                read(jars, file).ifPresent(jar -> best.merge(jar.module, jar, (a, b) -> BETTER.compare(a, b) < 0 ? b : a));
            }
        }
        System.out.println("# Made by `./task module-list`.");
        best.values().forEach(it -> System.out.printf("%s=%s:%s:%s%n", it.module, it.group, it.artifact, it.version));
    }

    /** Returns the folder that holds all jars, as a repository does. */
    private static Path download(String jhost, List<String> artifacts, Path project)
            throws IOException, InterruptedException {
        StringBuilder steps = new StringBuilder();
        for (String artifact : artifacts) {
            steps.append("""
                    [[steps]]
                    name = "%s"
                    task = "resolver:closure"
                    config.dependencies = [{ group = "%s", artifact = "%s", version = "%s" }]
                    place = "target"
                    """.formatted(Stream.concat(Stream.of(artifact.replace(':', '_')), Stream.of(artifact.split(":"))).toArray()));
        }
        Files.writeString(Files.createDirectories(project).resolve("jhost.toml"), steps);
        if (new ProcessBuilder(jhost, "-q", "-C", project.toString()).inheritIO().start().waitFor() != 0) {
            throw new IOException("the artifacts could not be downloaded");
        }
        return project.resolve("target/dependencies");
    }

    private static Optional<Jar> read(Path repository, Path file) throws IOException {
        Path folder = file.getParent().getParent();
        String version = file.getParent().getFileName().toString();
        String artifact = folder.getFileName().toString();
        if (!file.getFileName().toString().equals(artifact + "-" + version + ".jar")) {
            return Optional.empty();
        }
        try (JarFile jar = new JarFile(file.toFile())) {
            ModuleDescriptor module = ModuleFinder.of(file).findAll().iterator().next().descriptor();
            boolean isNamed = jar.getManifest() != null
                    && jar.getManifest().getMainAttributes().getValue("Automatic-Module-Name") != null;
            String group = repository.relativize(folder.getParent()).toString().replace('/', '.');
            return Optional.of(new Jar(module.name(), group, artifact, version))
                    .filter(it -> isNamed || !module.isAutomatic());
        } catch (FindException noModule) {
            return Optional.empty();
        }
    }
}
