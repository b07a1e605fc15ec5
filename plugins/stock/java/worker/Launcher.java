import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
        Path classes = Path.of(args[1], "jhost");
        if (!Files.exists(classes)) {
            Path draft = Files.createTempDirectory(Path.of(args[1]), "draft");
            List<String> javac = new ArrayList<>(List.of(args).subList(2, args.length));
            // Inline concatenation spares the worker the start-up of method handles.
            javac.addAll(List.of("-proc:none", "-XDstringConcat=inline", "-d", draft.toString()));
            for (File source : new File(args[0]).listFiles()) {
                javac.add(source.getPath());
            }
            if (ToolProvider.getSystemJavaCompiler().run(null, null, null, javac.toArray(new String[0])) != 0) {
                System.exit(1);
            }
            // If this fails, another worker was quicker.
            draft.resolve("jhost").toFile().renameTo(classes.toFile());
        }
        Class.forName("jhost.javac.Worker").getMethod("serve").invoke(null);
    }
}
