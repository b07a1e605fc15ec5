package jhost.javac;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;

/**
 * Keeps javac warm. Reads one request a line from standard input, compiles each on a thread of its
 * own, and answers on standard output until the input ends.
 *
 * <p>It runs annotation processors only if the property {@code jhost.processors} is set, to a key
 * that stands for them.
 */
public final class Worker {
    private final OutputStream responses = System.out;
    private final InheritableThreadLocal<OutputStream> printed = new InheritableThreadLocal<>();
    private final ClassDataArchive archive = new ClassDataArchive();
    private final boolean runsProcessors = System.getProperty("jhost.processors") != null;

    private Worker() {}

    public static void serve() throws IOException, InterruptedException {
        new Worker().answerRequests();
    }

    private void answerRequests() throws IOException, InterruptedException {
        var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        divertStandardStreams();
        if (runsProcessors) {
            AskedProperties.install();
        }
        var jobs = new ArrayList<Thread>();
        for (String line; (line = requests.readLine()) != null; ) {
            archive.requestStarted();
            var job = new Thread(new Job(Protocol.Request.parse(line)));
            jobs.removeIf(earlier -> !earlier.isAlive());
            jobs.add(job);
            job.start();
        }
        for (Thread job : jobs) {
            job.join();
        }
        archive.abandon();
        // A processor's threads must not keep the JVM alive.
        Runtime.getRuntime().halt(0);
    }

    /** What a processor prints belongs to its request, not in the protocol. */
    private void divertStandardStreams() {
        PrintStream log = System.err;
        OutputStream current = new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                OutputStream request = printed.get();
                (request == null ? log : request).write(bytes, offset, length);
            }
        };
        System.setIn(InputStream.nullInputStream());
        System.setOut(new PrintStream(current, true, StandardCharsets.UTF_8));
        System.setErr(System.out);
    }

    private final class Job implements Runnable {
        private final Protocol.Request request;

        Job(Protocol.Request request) {
            this.request = request;
        }

        @Override
        public void run() {
            try {
                var response = new Protocol.Response(request.id());
                printed.set(response.stdout);
                int exit = Compilation.answer(request.args(), runsProcessors, response.stderr);
                byte[] line = response.toLine(exit);
                synchronized (responses) {
                    responses.write(line);
                    responses.flush();
                }
                archive.requestEnded();
            } catch (IOException | InterruptedException | RuntimeException | Error unanswered) {
                // The host notices a dead worker, but would wait for a silent one.
                Runtime.getRuntime().halt(1);
            }
        }
    }
}
