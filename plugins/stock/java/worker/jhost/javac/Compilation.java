package jhost.javac;

import com.sun.source.util.TaskEvent;
import com.sun.source.util.TaskListener;
import com.sun.tools.javac.api.ClientCodeWrapper;
import com.sun.tools.javac.api.MultiTaskListener;
import com.sun.tools.javac.file.JavacFileManager;
import com.sun.tools.javac.main.Main;
import com.sun.tools.javac.util.Context;
import com.sun.tools.javac.util.Log;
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
        var context = new Context();
        var ownContext = new Context();
        ownContext.put(Log.errKey, out);
        // Processors such as Lombok rely on the exact class of javac's file manager.
        try (var files = runsProcessors
                ? new JavacFileManager(ownContext, false, null)
                : new WarmFileManager(ownContext)) {
            context.put(JavaFileManager.class, files);
            MultiTaskListener.instance(context).add(new OwnLog(files, files.log));
            var survey = new Survey(context, Path.of(request.get(1)), runsProcessors);
            MultiTaskListener.instance(context).add(survey);
            int exit = new Main("javac", out).compile(args, context).exitCode;
            survey.write(Path.of(request.get(0)));
            return exit;
        } catch (IOException | RuntimeException | Error crash) {
            crash.printStackTrace(out);
            return ABNORMAL;
        }
    }

    /**
     * Gives the file manager back its own log, whose errors javac does not count. That is how Maven
     * runs javac, and why projects with a stray Latin-1 byte in a comment build there.
     */
    @ClientCodeWrapper.Trusted
    private record OwnLog(JavacFileManager files, Log log) implements TaskListener {
        @Override
        public void started(TaskEvent event) {
            files.log = log;
        }
    }
}
