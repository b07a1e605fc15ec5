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
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.tools.JavaFileManager;

/**
 * One run of javac, through the entry point of its command line: that prints what users know, and
 * unlike the compiler API it keeps neither comments nor end positions.
 */
final class Compilation extends Thread {
    /** javac recurses over expressions, and generated code nests them deeply. */
    private static final long STACK_BYTES = 64L << 20;
    /** javac's own exit code for a crash. */
    private static final int ABNORMAL = 4;
    private static final AtomicInteger RUNNING = new AtomicInteger();

    private final String[] args;
    private final boolean runsProcessors;
    private final Share share;
    private final Survey survey;
    private final StringWriter printed = new StringWriter();
    private int exit = ABNORMAL;

    private Compilation(List<String> args, boolean runsProcessors, Share share) {
        super(null, null, "javac", STACK_BYTES);
        this.args = args.toArray(new String[0]);
        this.runsProcessors = runsProcessors;
        this.share = share;
        this.survey = new Survey(share, runsProcessors || args.contains("--module-source-path"));
    }

    /**
     * Returns javac's exit code. Where threads share the work, a diagnostic may be repeated.
     *
     * @param request the file for the {@link Survey}, the folder above all sources, then javac's
     *     own arguments
     */
    static int answer(List<String> request, boolean runsProcessors, StringWriter diagnostics)
            throws IOException, InterruptedException {
        String root = request.get(1);
        List<String> args = request.subList(2, request.size());
        List<String> files = new ArrayList<>();
        for (String arg : args) {
            if (arg.startsWith(root) && arg.endsWith(".java")) {
                files.add(arg);
            }
        }
        // A processor must see a compilation once, and whole.
        int cores = runsProcessors ? 1 : Runtime.getRuntime().availableProcessors();
        List<Compilation> threads = new ArrayList<>();
        for (Share share : Share.divide(files, cores - RUNNING.get())) {
            var thread = new Compilation(args, runsProcessors, share);
            threads.add(thread);
            RUNNING.incrementAndGet();
            thread.start();
        }

        int exit = 0;
        List<Survey> surveys = new ArrayList<>();
        for (Compilation thread : threads) {
            thread.join();
            exit = Math.max(exit, thread.exit);
            diagnostics.append(thread.printed.getBuffer());
            surveys.add(thread.survey);
        }
        Path report = Path.of(request.get(0));
        Survey.write(surveys, Path.of(root), report);
        if (runsProcessors) {
            AskedProperties.write(report.resolveSibling("properties"));
        }
        return exit;
    }

    @Override
    public void run() {
        var out = new PrintWriter(printed);
        var ownContext = new Context();
        ownContext.put(Log.errKey, out);
        // Processors such as Lombok rely on the exact class of javac's file manager.
        try (var files = runsProcessors
                ? new JavacFileManager(ownContext, false, null)
                : new WarmFileManager(ownContext)) {
            share.context.put(JavaFileManager.class, files);
            for (TaskListener listener : List.of(new OwnLog(files, files.log), share, survey)) {
                MultiTaskListener.instance(share.context).add(listener);
            }
            OrderedTypes.register(share.context);
            Platforms.reuse(args);
            exit = new Main("javac", out).compile(args, share.context).exitCode;
        } catch (IOException | RuntimeException | Error crash) {
            crash.printStackTrace(out);
        } finally {
            RUNNING.decrementAndGet();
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
