package jhost.javac;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.sun.management.OperatingSystemMXBean;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes the archive from which later workers map javac's classes instead of loading them. It waits
 * until the build is over, so that it takes no time from it.
 */
final class ClassDataArchive implements Runnable {
    private static final long IDLE_MILLIS = 3000;
    private static final double BUSY_LOAD = 0.5;
    private static final int BUSY_ROUNDS = 10;

    /** Where the archive belongs; null if this worker has no part in it. */
    private final String location = System.getProperty("jhost.archive");

    private int running;
    private long requests;
    private boolean started;
    private Process training;

    synchronized void requestStarted() {
        running++;
        requests++;
    }

    synchronized void requestEnded() {
        running--;
        if (!started && location != null) {
            started = true;
            new Thread(this, "archive").start();
        }
    }

    synchronized void abandon() {
        if (training != null) {
            training.destroyForcibly();
        }
    }

    @Override
    public void run() {
        Path archive = Path.of(location);
        try {
            awaitIdleness();
            // The workers of all projects share the folder.
            try (var lock = FileChannel.open(archive.resolveSibling("lock"), CREATE, WRITE)) {
                if (lock.tryLock() != null && !Files.exists(archive)) {
                    train(archive);
                }
            }
        } catch (IOException | InterruptedException failure) {
            System.err.println("Workers will start without an archive: " + failure);
        }
    }

    private void train(Path archive) throws IOException, InterruptedException {
        // The JVM trusts an archive that it finds, so it must never see half of one.
        Path draft = archive.resolveSibling("draft");
        synchronized (this) {
            training = new ProcessBuilder(trainingCommand(draft))
                    .redirectErrorStream(true)
                    .redirectOutput(archive.resolveSibling("training.log").toFile())
                    .start();
        }
        if (training.waitFor() == 0) {
            Files.move(draft, archive, StandardCopyOption.ATOMIC_MOVE);
        }
    }

    /** While Maven's plug-ins or tests run, the worker is idle but the machine is not. */
    private synchronized void awaitIdleness() throws InterruptedException {
        var machine = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        machine.getCpuLoad();
        long seen;
        int patience = BUSY_ROUNDS;
        do {
            seen = running == 0 ? requests : -1;
            wait(IDLE_MILLIS);
        } while ((machine.getCpuLoad() > BUSY_LOAD && patience-- > 0) || seen != requests);
    }

    /** Compiles the worker's own sources, with the options that shape this JVM's archive. */
    private static List<String> trainingCommand(Path draft) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        List<String> exports = new ArrayList<>();
        for (String option : ManagementFactory.getRuntimeMXBean().getInputArguments()) {
            if (option.startsWith("--add-exports")) {
                exports.add(option);
            } else if (option.startsWith("-Xmx") || option.endsWith("GC")) {
                command.add(option);
            }
        }
        command.addAll(exports);
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:ArchiveClassesAtExit=" + draft));
        command.addAll(List.of("--module", "jdk.compiler/com.sun.tools.javac.Main"));
        command.addAll(exports);
        command.addAll(List.of("-g", "-proc:none", "-d", draft.resolveSibling("out").toString()));
        for (File source : new File(System.getProperty("jhost.sources")).listFiles()) {
            command.add(source.getPath());
        }
        return command;
    }
}
