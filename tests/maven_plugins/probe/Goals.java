package probe;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugins.annotations.Execute;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;

/** A plug-in with the habits that make real ones hard to cache and to confine. */
public abstract class Goals extends AbstractMojo {
    @Parameter(defaultValue = "${project.basedir}", readonly = true)
    private File basedir;

    abstract void run() throws IOException, InterruptedException, MojoExecutionException;

    @Override
    public void execute() throws MojoExecutionException {
        try {
            run();
        } catch (IOException | InterruptedException cause) {
            throw new MojoExecutionException(cause);
        }
    }

    String read(String path) throws IOException {
        return Files.readString(basedir.toPath().resolve(path)).trim();
    }

    void write(String path, String text) throws IOException {
        Path file = basedir.toPath().resolve(path);
        Files.createDirectories(file.getParent());
        Files.writeString(file, text);
    }

    /** Joins three things into a resource: a constant, a file read once, and a file read each time. */
    @Mojo(name = "generate", defaultPhase = LifecyclePhase.GENERATE_RESOURCES)
    public static class Generate extends Goals {
        private static String remembered;

        @Override
        void run() throws IOException {
            if (remembered == null) {
                remembered = read("remembered.txt");
            }
            write("target/classes/generated.txt", "first edition, " + remembered + ", " + read("words.txt"));
        }
    }

    /** Needs another goal's result, as {@code pmd:check} does. */
    @Mojo(name = "fork", defaultPhase = LifecyclePhase.GENERATE_RESOURCES)
    @Execute(goal = "generate")
    public static class Fork extends Goals {
        @Override
        void run() throws IOException {
            write("target/classes/forked.txt", read("target/classes/generated.txt"));
        }
    }

    @Mojo(name = "revision", defaultPhase = LifecyclePhase.PACKAGE)
    public static class Revision extends Goals {
        @Override
        void run() throws IOException {
            String branch = read("../.git/HEAD").substring("ref: ".length());
            write("target/revision.txt", read("../.git/" + branch));
        }
    }

    /** Writes outside the build folder, as a formatter does. */
    @Mojo(name = "write", defaultPhase = LifecyclePhase.GENERATE_RESOURCES)
    public static class Write extends Goals {
        @Override
        void run() throws IOException {
            write("src/main/resources/written.txt", "by the plug-in");
        }
    }

    @Mojo(name = "obey", defaultPhase = LifecyclePhase.GENERATE_RESOURCES)
    public static class Obey extends Goals {
        @Override
        void run() throws IOException, InterruptedException, MojoExecutionException {
            String order = read("order.txt");
            switch (order) {
                case "fail" -> throw new MojoExecutionException("the probe was told to give up");
                case "exit" -> System.exit(0);
                case "hang" -> waitToBeEnded();
                case "fill" -> {
                    for (int part = 0; part < 20; part++) {
                        write("target/part-" + part, "x".repeat(8 << 20));
                    }
                    waitToBeEnded();
                }
                default -> write("target/classes/obeyed.txt", order);
            }
        }

        private static void waitToBeEnded() throws InterruptedException {
            Thread.sleep(600_000);
        }
    }
}
