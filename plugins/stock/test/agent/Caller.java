package jhost.agent;

import java.lang.StackWalker.StackFrame;
import java.util.Iterator;
import java.util.function.Function;
import java.util.stream.Stream;

/** Who has caused a use: the nearest method of the project on the stack, and what lies between. */
final class Caller implements Function<Stream<StackFrame>, Caller> {
    private static final StackWalker WALKER = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private static final String[] FRAMEWORKS = {"org.junit", "junit.", "org.testng.", "jhost.launcher."};
    /** The parts of the JDK that keep what they have read. */
    private static final String[] CACHES = {
        "java.util.ResourceBundle", "java.util.logging.", "java.security.", "javax.", "sun.security.", "sun.util.",
        "java.beans.", "java.io.ObjectStreamClass"
    };
    /** They open class files for the declarations alone. */
    private static final String[] SCANNERS = {
        "org.springframework.", "org.hibernate.", "org.jboss.jandex.", "org.apache.catalina.", "io.github.classgraph.",
        "net.bytebuddy.pool.", "org.junit.platform.commons."
    };
    private static final String[] JAR_READERS = {"java.util.zip.ZipFile", "jdk.internal.loader.", "jdk.internal.module.", "sun.net.www."};

    /** In rising order of what it may keep for a later test class. */
    enum Route { JDK, FRAMEWORK, LIBRARY }

    /** As {@code package/Class.method}; null if there is none. */
    String method;
    Route route = Route.JDK;
    boolean isDefiningClass;
    boolean isScanning;
    boolean isOpeningJar;

    private final Usage usage;
    private boolean isAtCallee;

    private Caller(Usage usage, boolean isAtCallee) {
        this.usage = usage;
        this.isAtCallee = isAtCallee;
    }

    /** With {@code isOfMethod}, the innermost method of the project is the one that is used. */
    static Caller find(Usage usage, boolean isOfMethod) {
        return WALKER.walk(new Caller(usage, isOfMethod));
    }

    @Override
    public Caller apply(Stream<StackFrame> stack) {
        for (Iterator<StackFrame> frames = stack.iterator(); method == null && !isDefiningClass && frames.hasNext(); ) {
            StackFrame frame = frames.next();
            Class<?> type = frame.getDeclaringClass();
            if (!usage.isOwn(type)) {
                passThrough(frame, type);
            } else if (isAtCallee) {
                isAtCallee = false;
            } else {
                method = type.getName().replace('.', '/') + '.' + frame.getMethodName();
            }
        }
        return this;
    }

    private void passThrough(StackFrame frame, Class<?> type) {
        String name = type.getName();
        ClassLoader loader = type.getClassLoader();
        if (loader != null && loader != ClassLoader.getPlatformClassLoader()) {
            isScanning |= startsWithAny(name, SCANNERS);
            route = route != Route.LIBRARY && startsWithAny(name, FRAMEWORKS) ? Route.FRAMEWORK : Route.LIBRARY;
        } else if (route == Route.JDK) {
            isOpeningJar |= startsWithAny(name, JAR_READERS);
            isDefiningClass = name.equals("jdk.internal.loader.BuiltinClassLoader")
                    && frame.getMethodName().startsWith("findClass");
            route = startsWithAny(name, CACHES) ? Route.LIBRARY : route;
        }
    }

    private static boolean startsWithAny(String name, String[] prefixes) {
        for (String prefix : prefixes) {
            if (name.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }
}
