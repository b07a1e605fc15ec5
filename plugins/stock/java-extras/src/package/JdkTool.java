import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code JdkTool FOLDER TOOL ARGUMENT…}: runs the tool, and leaves no link in the folder, as no tree can hold one. */
public final class JdkTool {
    private JdkTool() {}

    public static void main(String[] args) throws IOException {
        ToolProvider tool = ToolProvider.findFirst(args[1]).orElseThrow(() -> new IOException("this JDK has no " + args[1]));
        String[] arguments = Arrays.stream(args).skip(2).map(it -> it.equals("ALL-LINKABLE") ? linkable() : it).toArray(String[]::new);
        int status = tool.run(System.out, System.err, arguments);
        try (Stream<Path> files = Files.walk(Path.of(args[0]))) {
            for (Path link : files.filter(Files::isSymbolicLink).toList()) {
                if (Files.isRegularFile(link)) {
                    Files.copy(link.toRealPath(), link, StandardCopyOption.REPLACE_EXISTING);
                } else {
                    Files.delete(link);
                }
            }
        }
        System.exit(status);
    }

    /** A JDK without JMOD files cannot link its own linker. */
    private static String linkable() {
        return ModuleFinder.ofSystem().findAll().stream()
                .map(module -> module.descriptor().name())
                .filter(name -> !name.matches("jdk\\.(jlink|jpackage|incubator\\..*|graal\\..*|internal\\..*)"))
                .sorted()
                .collect(Collectors.joining(","));
    }
}
