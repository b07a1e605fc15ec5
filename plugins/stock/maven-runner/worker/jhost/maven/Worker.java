package jhost.maven;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URLConnection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import jhost.maven.Messages.Failure;
import jhost.maven.Messages.Report;
import jhost.maven.Messages.Request;
import jhost.maven.Messages.State;
import org.apache.maven.shared.utils.logging.MessageUtils;
import org.codehaus.plexus.classworlds.ClassWorld;

/** Keeps Maven's core warm, and carries out one request at a time until its input ends. */
public final class Worker {
    private final Channel channel = new Channel(System.in, System.out);
    private final Log log = new Log(line -> channel.tell("test", line));
    private final Properties pristine = (Properties) System.getProperties().clone();
    private final ClassWorld world;
    private final Repositories repositories = new Repositories(channel);
    private Core core;
    private Reactor reactor;

    private Worker(ClassWorld world) {
        this.world = world;
    }

    /** Started by Maven's own launcher, so that plug-ins see no more of the core than under Maven. */
    public static void main(String[] args, ClassWorld world) {
        // A jar that was built in the reactor changes under its path.
        URLConnection.setDefaultUseCaches("jar", false);
        int status = 1;
        try {
            new Worker(world).serve();
            status = 0;
        } finally {
            // A plug-in's threads must not keep the JVM alive.
            Runtime.getRuntime().halt(status);
        }
    }

    private void serve() {
        log.divertStandardStreams();
        MessageUtils.setColorEnabled(false);
        for (Places places; (places = channel.next()) != null; ) {
            log.divertStandardStreams();
            log.take();
            Report report = answer(channel.ask("request", Map.of(), Request.class), places);
            channel.tell("report", report);
            channel.answer(report.failure == null ? 0 : 1, log.take());
        }
    }

    private Report answer(Request request, Places places) {
        Report report = new Report();
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        repositories.begin(places);
        try {
            carryOut(request, places, report);
        } catch (Throwable failure) {
            int execution = report.failure == null ? 0 : report.failure.execution();
            report.failure = new Failure(execution, messageOf(failure), traceOf(failure));
            // Maven remembers what it could not resolve.
            reactor = null;
        } finally {
            Thread.currentThread().setContextClassLoader(loader);
            Thread.interrupted();
        }
        report.again |= repositories.isOutdated();
        if (repositories.isOutdated() || (core != null && core.loaders.needsNewCore())) {
            dropCore();
        }
        return report;
    }

    private void carryOut(Request request, Places places, Report report) throws Exception {
        if (repositories.forgetUnless(request.build().pinning()) || (core != null && !core.fits(request.build()))) {
            dropCore();
        }
        if (core != null && !repositories.confirm(core.extensionFiles)) {
            dropCore();
            repositories.begin(places);
        }
        // What extensions read must be seen to be read.
        boolean wantsModel = request.action().equals("model");
        if (reactor == null || wantsModel || !reactor.fits(request, places)) {
            reactor = null;
            System.setProperties((Properties) pristine.clone());
            if (core == null) {
                GitSettings.write(places);
                core = new Core(world, request.build(), places, channel, repositories);
            }
            reactor = new Reactor(core, request, places);
            core.extensionFiles.addAll(repositories.takeLoaded());
            // Only the request that happened to read the POMs would have these lines.
            log.take();
        }
        try (Session session = reactor.open(request)) {
            switch (request.action()) {
                case "model" -> report.extended = reactor.extended;
                case "plan" -> {
                    report.state = new States(session, State.UNCHANGED).capture(repositories, Map.of());
                    report.plan = Planner.plan(session, request.tasks(), repositories);
                    report.pluginSources = Planner.sources(session);
                }
                default -> new Executor(session, request, repositories).execute(report);
            }
        }
    }

    private void dropCore() {
        if (core != null) {
            core.dispose();
        }
        core = null;
        reactor = null;
    }

    /** The messages of a failure and its causes, each once, without Maven's own wrapping. */
    private static String messageOf(Throwable failure) {
        List<String> messages = new ArrayList<>();
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable cause = failure; cause != null && seen.add(cause); cause = cause.getCause()) {
            String message = cause.getMessage();
            boolean isWrapper = message != null && message.startsWith("Failed to execute goal ");
            if (isWrapper && cause.getCause() != null) {
                continue;
            }
            String text = message == null || cause instanceof Error ? cause.toString() : message.strip();
            if (messages.stream().noneMatch(earlier -> earlier.contains(text))) {
                messages.add(text);
            }
        }
        return String.join(": ", messages);
    }

    private static String traceOf(Throwable failure) {
        var trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        return trace.toString();
    }
}
