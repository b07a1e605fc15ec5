package jhost.launcher;

import java.io.File;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import jhost.agent.Agent;

/** Runs the tests of a plan in this JVM, and records what happens to them. */
public final class Main {
    /** How long the tests' shutdown hooks may take. */
    private static final long EXIT_SECONDS = 30;

    private Main() {}

    /** Takes the plan's file, the file to record to, and the folders of inputs and of work. */
    public static void main(String[] arguments) throws Exception {
        Folders folders = new Folders(arguments[2], arguments[3]);
        Plan plan = new Plan(Paths.get(arguments[0]), folders);
        Recorder recorder = new Recorder(Paths.get(arguments[1]), folders, plan);
        Thread runner = Thread.currentThread();

        Runtime.getRuntime().addShutdownHook(new Thread(() -> recorder.end("exit", exitCall())));
        for (String seconds : plan.all("timeout")) {
            haltAfter(Long.parseLong(seconds), () -> recorder.end("timeout", snapshot(runner)));
        }
        for (String ordered : plan.all("class-path")) {
            Agent.restoreClassPath(ordered);
        }
        for (String log : plan.all("usage")) {
            Agent.observe(log, plan.all("root").get(0), plan.all("own-folder"), plan.all("own-jar"), plan.all("own-file"));
        }
        String classPath = System.getProperty("java.class.path");
        System.setProperty("surefire.real.class.path", classPath);
        // The launcher's own classes come last.
        int end = classPath.lastIndexOf(File.pathSeparatorChar);
        System.setProperty("surefire.test.class.path", classPath.substring(0, Math.max(0, end)));
        plan.pairs("property").forEach(pair -> System.setProperty(pair[0], pair[1]));

        try {
            run(plan, recorder);
            Agent.done();
            recorder.end("done", null);
        } catch (Throwable crash) {
            recorder.end("crash", crash);
        }
        haltAfter(EXIT_SECONDS, () -> {});
        System.exit(0); // Threads that a test left behind must not keep the JVM alive.
    }

    private static void run(Plan plan, Recorder recorder) throws Exception {
        Selection selection = new Selection(plan);
        List<Class<?>> classes = new ArrayList<>();
        for (String name : Order.of(plan, recorder)) {
            try {
                if (selection.includesClass(name)) {
                    classes.add(Class.forName(name, false, ClassLoader.getSystemClassLoader()));
                }
            } catch (LinkageError | ClassNotFoundException unloadable) {
                recorder.threw(new TestName(name, ""), unloadable);
            }
        }
        // By name, because only the providers of the project's frameworks are compiled.
        for (String name : plan.all("provider")) {
            Class<?> type = Class.forName("jhost.launcher." + name);
            Provider provider = (Provider) type.getDeclaredConstructor().newInstance();
            provider.run(classes, plan, selection, recorder);
        }
        for (Class<?> type : classes) {
            if (!recorder.isTaken(type.getName()) && !Modifier.isAbstract(type.getModifiers()) && hasTests(type)) {
                recorder.untaken(type.getName());
            }
        }
    }

    /** Whether a class has tests by the marks of any well-known framework. */
    private static boolean hasTests(Class<?> type) {
        try {
            for (Class<?> each = type; each != null; each = each.getSuperclass()) {
                if (each != type && each.getName().matches("junit.framework.TestCase|spock.lang.Specification")) {
                    return true;
                }
                for (Method method : each.getDeclaredMethods()) {
                    for (Annotation annotation : method.getAnnotations()) {
                        if (annotation.annotationType().getSimpleName().matches("(Parameterized|Repeated)?Test")) {
                            return true;
                        }
                    }
                }
            }
        } catch (LinkageError unloadable) {
            // Its framework would have said so, had there been one.
        }
        return false;
    }

    private static void haltAfter(long seconds, Runnable lastWords) {
        Thread watchdog = new Thread(() -> {
            long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
            while (deadline - System.nanoTime() > 0) {
                try {
                    TimeUnit.NANOSECONDS.sleep(deadline - System.nanoTime());
                } catch (InterruptedException ignored) {
                    // A test that interrupts every thread does not lift the limit.
                }
            }
            lastWords.run();
            Runtime.getRuntime().halt(0);
        }, "jhost-watchdog");
        watchdog.setDaemon(true);
        watchdog.start();
    }

    /** The stack of the thread that waits in {@code System.exit}; null after a signal. */
    private static Throwable exitCall() {
        for (Map.Entry<Thread, StackTraceElement[]> thread : Thread.getAllStackTraces().entrySet()) {
            for (StackTraceElement frame : thread.getValue()) {
                if (frame.getClassName().equals("java.lang.Runtime") && frame.getMethodName().equals("exit")) {
                    return snapshot(thread.getKey());
                }
            }
        }
        return null;
    }

    private static Throwable snapshot(Thread thread) {
        Throwable stack = new Throwable();
        stack.setStackTrace(thread.getStackTrace());
        return stack;
    }
}
