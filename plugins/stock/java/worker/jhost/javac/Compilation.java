package jhost.javac;

import com.sun.tools.javac.api.MultiTaskListener;
import com.sun.tools.javac.main.Main;
import com.sun.tools.javac.util.Context;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import javax.tools.JavaFileManager;

/**
 * One run of javac, through the entry point of its command line: that prints what users know, and
 * unlike the compiler API it keeps neither comments nor end positions.
 */
final class Compilation {
    /** javac's own exit code for a crash. */
    private static final int ABNORMAL = 4;

    private Compilation() {}

    /**
     * Returns javac's exit code.
     *
     * @param request the file for the {@link Survey}, the folder above all sources, then javac's
     *     own arguments
     */
    static int run(List<String> request, boolean runsProcessors, Writer diagnostics) {
        var out = new PrintWriter(diagnostics);
        String[] args = request.subList(2, request.size()).toArray(new String[0]);
        Platforms.reuse(args);
        try {
            if (runsProcessors) {
                // Processors such as Lombok rely on the exact class of javac's file manager.
                return new Main("javac", out).compile(args).exitCode;
            }
            return surveyed(args, Path.of(request.get(0)), Path.of(request.get(1)), out);
        } catch (IOException | RuntimeException | Error crash) {
            crash.printStackTrace(out);
            return ABNORMAL;
        }
    }

    private static int surveyed(String[] args, Path report, Path root, PrintWriter out)
            throws IOException {
        var context = new Context();
        try (var files = new WarmFileManager()) {
            context.put(JavaFileManager.class, files);
            var survey = new Survey(context, root, files.outputs);
            MultiTaskListener.instance(context).add(survey);
            int exit = new Main("javac", out).compile(args, context).exitCode;
            survey.write(report);
            return exit;
        }
    }
}
