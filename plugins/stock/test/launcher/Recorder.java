package jhost.launcher;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import jhost.agent.Agent;

/** Writes one line of JSON for each event, at once, so that a crash loses none. */
final class Recorder {
    private static final int LONGEST_TEXT = 256 * 1024;
    private static final int MOST_NOTICES = 25;
    private static final int LONGEST_NOTICE = 300;
    private static final long PROGRESS_MILLIS = 1000;

    private final PrintStream events;
    private final Folders folders;
    private final PrintStream console = System.err;
    private final boolean tellsAtOnce;
    private final boolean stopsAtFailure;
    private final Capture out = new Capture();
    private final Capture err = new Capture();
    private final Map<String, Long> startTimes = new HashMap<>();
    private final Set<String> taken = new HashSet<>();
    private final long launchTime = System.nanoTime();
    /** How many more characters of the output of tests that did not fail are kept. */
    private long outputAllowance = 16 << 20;
    private String currentClass = "";
    private boolean isLastAttempt = true;
    private long lastProgress;
    private int finished;
    private int failed;
    private boolean ended;

    Recorder(Path file, Folders folders, Plan plan) throws IOException {
        // Unlike a channel, this stream survives a test that interrupts its own thread.
        this.events = new PrintStream(new FileOutputStream(file.toFile()), false, "UTF-8");
        this.folders = folders;
        tellsAtOnce = plan.has("tell-at-once");
        stopsAtFailure = plan.has("stop-at-failure");
        System.setOut(out.printer());
        System.setErr(err.printer());
    }

    /** Says that a framework has found tests in a class, whether or not any is selected. */
    synchronized void take(String className) {
        taken.add(className);
    }

    synchronized boolean isTaken(String className) {
        return taken.contains(className);
    }

    synchronized void untaken(String className) {
        new Event("untaken", new TestName(className, "")).write();
    }

    /** Says which class is running, possibly before any of its tests is. */
    synchronized void entered(String className) {
        if (!className.equals(currentClass)) {
            currentClass = className;
            take(className);
            showProgress();
            new Event("started", new TestName(className, "")).write();
        }
    }

    synchronized void shuffled(long seed) {
        new Event("shuffled", new TestName("", "")).text("message", Long.toString(seed)).write();
    }

    /** Says whether a test that fails from now on has failed for good. */
    synchronized void attempt(boolean isLast) {
        isLastAttempt = isLast;
    }

    /** Says that the next outcome of a test takes the place of its failure. */
    synchronized void retried(TestName test) {
        new Event("retried", test).write();
    }

    synchronized void started(TestName test) {
        entered(test.className);
        new Event("started", test).write();
        startTimes.put(test.toString(), now());
    }

    void passed(TestName test) {
        finish("passed", test, "", null);
    }

    void skipped(TestName test, String reason) {
        finish("skipped", test, reason, null);
    }

    /** Why an assumption did not hold. A test's own exception may fail to say. */
    static String reasonOf(Throwable cause) {
        try {
            return cause == null ? "" : cause.getMessage();
        } catch (Throwable unprintable) {
            return cause.getClass().getName();
        }
    }

    /** A broken assertion is a failure, and anything else an error. */
    void threw(TestName test, Throwable cause) {
        boolean assertion = cause instanceof AssertionError
                // JUnit 3's own kind is not one of those.
                || cause.getClass().getName().startsWith("junit.framework.");
        finish(assertion ? "failure" : "error", test, "", cause);
    }

    /** For frameworks that do not tell failures from errors. */
    void failed(TestName test, Throwable cause) {
        finish("failure", test, "", cause);
    }

    /** Records why the JVM stops. Only the first reason counts. */
    synchronized void end(String reason, Throwable cause) {
        if (!ended) {
            ended = true;
            Agent.flush();
            Event event = new Event(reason, new TestName("", ""));
            event.cause(cause).text("out", out.drain()).text("err", err.drain()).write();
        }
    }

    private synchronized void finish(String outcome, TestName test, String reason, Throwable cause) {
        long now = now();
        Long start = startTimes.remove(test.toString());
        Event event = new Event(outcome, test).number("clock", now).number("millis", start == null ? 0 : now - start);
        String printed = out.drain();
        String complained = err.drain();
        outputAllowance -= printed.length() + complained.length();
        if (cause != null || outputAllowance > 0) {
            event.text("out", printed).text("err", complained);
        }
        event.text("message", reason).cause(cause).write();
        take(test.className);
        finished++;
        if (cause != null) {
            Agent.failed();
            // A class that cannot be set up gets no other attempt.
            if (isLastAttempt || test.name.isEmpty()) {
                failedForGood(test, cause);
            }
        }
        if (now - lastProgress > PROGRESS_MILLIS) {
            showProgress();
        }
    }

    private void failedForGood(TestName test, Throwable cause) {
        failed++;
        if (stopsAtFailure) {
            end("stopped", null);
            Runtime.getRuntime().halt(0);
        }
        if (tellsAtOnce && failed <= MOST_NOTICES) {
            String text = test + " failed" + placeOf(test, cause) + ": " + summaryOf(cause);
            text = text.replaceAll("\\s+", " ");
            console.println("jhost-notice: " + text.substring(0, Math.min(text.length(), LONGEST_NOTICE)));
        }
    }

    private static String placeOf(TestName test, Throwable cause) {
        for (StackTraceElement frame : cause.getStackTrace()) {
            if (frame.getClassName().equals(test.className)) {
                return " at " + frame.getFileName() + ":" + frame.getLineNumber();
            }
        }
        return "";
    }

    private static String summaryOf(Throwable cause) {
        try {
            return cause instanceof AssertionError && cause.getMessage() != null ? cause.getMessage() : cause.toString();
        } catch (Throwable unprintable) {
            return cause.getClass().getName();
        }
    }

    private void showProgress() {
        lastProgress = now();
        String simpleName = currentClass.substring(currentClass.lastIndexOf('.') + 1);
        console.println("jhost-progress: " + simpleName + " (" + finished + " done"
                + (failed > 0 ? ", " + failed + " failed)" : ")"));
    }

    private long now() {
        return (System.nanoTime() - launchTime) / 1_000_000;
    }

    private final class Event {
        private final StringBuilder json = new StringBuilder();

        Event(String kind, TestName test) {
            json.append("{\"kind\":\"").append(kind).append('"');
            text("class", test.className).text("name", test.name);
        }

        Event number(String key, long value) {
            json.append(",\"").append(key).append("\":").append(value);
            return this;
        }

        Event text(String key, String value) {
            if (value == null || value.isEmpty()) {
                return this;
            }
            String kept = value.length() > LONGEST_TEXT ? value.substring(0, LONGEST_TEXT) + "..." : value;
            json.append(",\"").append(key).append("\":\"");
            for (char character : folders.abbreviate(kept).toCharArray()) {
                if (character < ' ' || character == '"' || character == '\\') {
                    json.append(character < 0x10 ? "\\u000" : "\\u00").append(Integer.toHexString(character));
                } else {
                    json.append(character);
                }
            }
            json.append('"');
            return this;
        }

        Event cause(Throwable cause) {
            if (cause == null) {
                return this;
            }
            text("exception", cause.getClass().getName());
            try {
                StringWriter trace = new StringWriter();
                cause.printStackTrace(new PrintWriter(trace));
                return text("trace", trace.toString()).text("message", cause.getMessage());
            } catch (Throwable unprintable) {
                return text("message", "printing it threw " + unprintable.getClass().getName());
            }
        }

        void write() {
            events.print(json.append("}\n"));
            events.flush();
        }
    }
}
