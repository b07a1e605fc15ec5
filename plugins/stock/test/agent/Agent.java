package jhost.agent;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.net.URL;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Observes the tests for the launcher, which calls it whether or not the JVM was given the agent.
 *
 * <p>This package is on the boot class path, so that the JDK's own classes can reach it. It has no
 * lambdas: linking one would pass the hooks.
 */
public final class Agent {
    private static Instrumentation instrumentation;

    private Agent() {}

    /** Changes nothing yet: a test may hand this JVM's options on to another. */
    public static void premain(String options, Instrumentation given) {
        instrumentation = given;
    }

    /** Takes absolute paths, but for the {@code files} in the project's class folders and jars. */
    public static void observe(String log, String root, List<String> classFolders, List<String> jars, List<String> files)
            throws IOException {
        Usage usage = new Usage(log, root, classFolders, jars, files);
        Probe.usage = usage;
        // Whatever a hook needs is loaded before there is one.
        Caller.find(usage, false);
        usage.passed(Hook.FILE, "/.");
        usage.log.flush();
        instrumentation.addTransformer(new Transformer(usage), true);
        if (hook() && !hasLoadedOwnClass(usage)) {
            usage.log.add("complete");
        }
    }

    /** Whether every hook has found its method in this JDK. */
    private static boolean hook() {
        Set<Class<?>> owners = new LinkedHashSet<>();
        try {
            for (Hook hook : Hook.ALL) {
                owners.add(Class.forName(hook.owner.replace('/', '.'), false, null));
            }
            instrumentation.retransformClasses(owners.toArray(new Class<?>[0]));
        } catch (ClassNotFoundException | UnmodifiableClassException | LinkageError | RuntimeException unfit) {
            return false;
        }
        boolean hasAll = true;
        for (Hook hook : Hook.ALL) {
            hasAll &= hook.isInstalled;
        }
        return hasAll;
    }

    /** The project may have an agent of its own, or a class loader. */
    private static boolean hasLoadedOwnClass(Usage usage) {
        boolean found = false;
        for (Class<?> type : instrumentation.getInitiatedClasses(ClassLoader.getSystemClassLoader())) {
            found |= usage.isOwn(type);
        }
        return found;
    }

    public static void begin(String testClass) {
        mark("begin", testClass);
    }

    public static void end(String testClass) {
        mark("end", testClass);
    }

    /** Counts against the test classes that have begun, and not ended. */
    public static void failed() {
        add("failed");
    }

    /** Says that the test classes need each other, so that none can be left out. */
    public static void entangled() {
        add("entangled");
    }

    /** Says that every test class has had its turn. */
    public static void done() {
        mark("done", "");
    }

    public static void flush() {
        if (Probe.usage != null) {
            Probe.usage.log.flush();
        }
    }

    private static void add(String kind) {
        if (Probe.usage != null) {
            Probe.usage.log.add(kind);
        }
    }

    private static void mark(String kind, String testClass) {
        if (Probe.usage != null) {
            Probe.usage.mark(kind, testClass);
        }
    }

    /**
     * Gives the system class loader its real class path. The JVM shares the data of classes only
     * if their jars come first, so it was started with another order.
     */
    public static void restoreClassPath(String classPath) throws ReflectiveOperationException {
        Class<?> builtIn = Class.forName("jdk.internal.loader.BuiltinClassLoader");
        Map<String, Set<Module>> opened = Map.of(builtIn.getPackageName(), Set.of(Agent.class.getModule()));
        instrumentation.redefineModule(builtIn.getModule(), Set.of(), Map.of(), opened, Set.of(), Map.of());
        Field field = builtIn.getDeclaredField("ucp");
        field.setAccessible(true);
        Class<?> type = field.getType();
        Constructor<?> parser = type.getDeclaredConstructor(String.class, boolean.class);
        parser.setAccessible(true);
        Object ordered = parser.newInstance(classPath, false);
        ClassLoader loader = ClassLoader.getSystemClassLoader();
        // The jars of agents are on it too.
        for (URL url : (URL[]) type.getMethod("getURLs").invoke(field.get(loader))) {
            type.getMethod("addURL", URL.class).invoke(ordered, url);
        }
        field.set(loader, ordered);
        System.setProperty("java.class.path", classPath);
    }
}
