import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32;
import javax.tools.ToolProvider;

/**
 * Starts the worker from source, compiling it unless an earlier worker has. That happens in the JVM
 * that goes on to compile the user's code, so most of its cost is warm-up that was due anyway.
 *
 * <p>Its arguments are the folder of the worker's sources, the folder on the class path that is to
 * hold its classes, and the options that give access to javac's internals.
 */
final class Launcher {
    private Launcher() {}

    public static void main(String[] args) throws Exception {
        File classes = new File(args[1], "jhost");
        if (!seal(classes).exists()) {
            File draft = Files.createTempDirectory(Path.of(args[1]), "draft").toFile();
            compile(new File(args[0]), draft, List.of(args).subList(2, args.length));
            File compiled = new File(draft, "jhost");
            seal(compiled).createNewFile();
            // Another worker may have been quicker; what it left is replaced only if damaged.
            if (!seal(classes).exists()) {
                classes.renameTo(new File(draft, "damaged"));
                compiled.renameTo(classes);
            }
        }
        Class.forName("jhost.javac.Worker").getMethod("serve").invoke(null);
    }

    private static void compile(File sources, File output, List<String> options) {
        List<String> args = new ArrayList<>(options);
        // Inline concatenation spares the worker the start-up of method handles.
        args.addAll(List.of("-proc:none", "-XDstringConcat=inline", "-d", output.getPath()));
        for (File source : sources.listFiles()) {
            args.add(source.getPath());
        }
        var javac = ToolProvider.getSystemJavaCompiler();
        if (javac.run(null, null, null, args.toArray(new String[0])) != 0) {
            System.exit(1);
        }
    }

    /** The file that marks the classes as intact: its name is their checksum. */
    private static File seal(File classes) throws IOException {
        var checksum = new CRC32();
        File[] files = new File(classes, "javac").listFiles();
        if (files != null) {
            Arrays.sort(files);
            for (File file : files) {
                checksum.update(Files.readAllBytes(file.toPath()));
            }
        }
        return new File(classes, Long.toHexString(checksum.getValue()));
    }
}
