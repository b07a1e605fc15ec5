package jhost;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** What a step or a module is given. It sees nothing of the project but its inputs. */
public final class Context {
    final Channel channel;

    private final Path inputs;
    private final Path output;
    private final List<String> names;
    private final Object config;

    Context(Channel channel, Path inputs, Path output) {
        this.channel = channel;
        this.inputs = inputs;
        this.output = output;
        Map<?, ?> start = (Map<?, ?>) channel.hear();
        names = texts(start.get("inputs"));
        config = start.get("config");
    }

    /**
     * The configuration, as a record whose components are strings, numbers, booleans, enums, records,
     * or lists or maps of those. Another key or type is shown at its line in {@code jhost.toml}.
     *
     * @param defaults for the keys that are not given
     */
    public <T extends Record> T config(T defaults) {
        return Settings.read(config, defaults);
    }

    /** The names of the inputs, in the order in which they were wired. */
    public List<String> inputNames() {
        return names;
    }

    /** A read-only folder. */
    public Path input(String name) {
        if (!names.contains(name)) {
            throw error("the input `" + name + "` is not wired").hint("the inputs are: " + String.join(", ", names));
        }
        return inputs.resolve(String.valueOf(names.indexOf(name)));
    }

    /** Every file of an input, at any depth, sorted. */
    public List<Path> files(String input) throws IOException {
        try (Stream<Path> all = Files.walk(input(input))) {
            return all.filter(Files::isRegularFile).sorted().toList();
        }
    }

    /** The files of an input that {@code tools} wires, in the order of a class path. */
    public List<Path> toolFiles(String input) throws IOException {
        List<Path> files = new ArrayList<>();
        Map<?, ?> resolution = (Map<?, ?>) Json.parse(Files.readString(input(input).resolve("resolution.json")));
        for (Object dependency : (List<?>) resolution.get("dependencies")) {
            if (((Map<?, ?>) dependency).get("location") instanceof Map<?, ?> location
                    && location.get("repository") instanceof Map<?, ?> download) {
                files.add(input(input).resolve("dependencies/" + download.get("path")));
            }
        }
        return files;
    }

    /** The class path that a step at one of a module's points is given. */
    public List<Path> classPath() throws IOException {
        List<Path> path = new ArrayList<>();
        for (Object item : (List<?>) module().get("class-path")) {
            if (item instanceof Map<?, ?> entry && entry.get("input") instanceof String input) {
                Path root = input.isEmpty() ? Path.of(System.getProperty("java.home")) : input(input);
                path.add(root.resolve((String) entry.get("path")));
            }
        }
        return path;
    }

    /** {@code module.json} of such a step, with keys such as {@code name} and {@code version}. */
    public Map<?, ?> module() throws IOException {
        return (Map<?, ?>) Json.parse(Files.readString(input("module").resolve("module.json")));
    }

    /** The folder whose content becomes the step's output. */
    public Path output() {
        return output;
    }

    /** A file in the output, whose folder is created. */
    public Path output(String path) throws IOException {
        Path file = output.resolve(path);
        Files.createDirectories(file.getParent());
        return file;
    }

    /** Throw it to end the task, or emit several to report more than the first fault. */
    public Diagnostic error(String message) {
        return new Diagnostic(this, Diagnostic.Severity.ERROR, message);
    }

    /** Once emitted, it is shown again whenever the cached result is used. */
    public Diagnostic warning(String message) {
        return new Diagnostic(this, Diagnostic.Severity.WARNING, message);
    }

    /** Once emitted, it is shown when the task runs. */
    public Diagnostic note(String message) {
        return new Diagnostic(this, Diagnostic.Severity.NOTE, message);
    }

    /** Once emitted, it is shown by {@code -v} and {@code jhost explain}. */
    public Diagnostic detail(String message) {
        return new Diagnostic(this, Diagnostic.Severity.DETAIL, message);
    }

    /** Says what a long task is doing now. */
    public void progress(String text) {
        channel.tell("progress", text);
    }

    /** The value of {@code -Dname=value}. The task runs again when it changes. */
    public Optional<String> property(String name) {
        return Optional.ofNullable((String) channel.ask("property", name));
    }

    /** The values of an option such as {@code profile}, likewise. */
    public List<String> option(String name) {
        return texts(channel.ask("option", name));
    }

    /** An environment variable, likewise. It needs the grant {@code environment}. */
    public Optional<String> variable(String name) {
        return Optional.ofNullable((String) channel.ask("variable", name));
    }

    /** Copies a file or folder of the output into a {@code target} folder. It needs the effect {@code place}. */
    public void place(String destination, Path file) {
        channel.tell("place", List.of(destination, inOutput(file)));
    }

    /** Writes to standard output, also when the result is cached. It needs the effect {@code print}. */
    public void print(String text) {
        channel.tell("print", text);
    }

    String inOutput(Path file) {
        return output.relativize(output.resolve(file)).toString().replace('\\', '/');
    }

    /** The host's name for a file of an input. */
    String describe(Path file) {
        if (!file.startsWith(inputs) || file.equals(inputs)) {
            return file.toString();
        }
        Path inside = inputs.relativize(file);
        String name = names.get(Integer.parseInt(inside.getName(0).toString()));
        return "/in/" + name + "/" + inside.getName(0).relativize(inside).toString().replace('\\', '/');
    }

    private static List<String> texts(Object list) {
        return ((List<?>) list).stream().map(String.class::cast).toList();
    }
}
