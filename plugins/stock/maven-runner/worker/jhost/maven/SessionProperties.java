package jhost.maven;

import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.apache.maven.execution.DefaultMavenExecutionRequest;
import org.apache.maven.execution.MavenSession;
import org.apache.maven.plugin.PluginParameterExpressionEvaluator;

/**
 * A session's user or system properties, watched as a module's are.
 *
 * <p>Maven copies all of them to fill in a plug-in's settings, which would count as a use of all.
 * Its copy does without those that it would find further down, so that it asks the module by name.
 */
final class SessionProperties extends WatchedProperties {
    private static final long serialVersionUID = 1;
    /** From here through {@code putAll} to the one that copies. */
    private static final int FRAMES = 6;

    private final transient MavenSession session;

    private SessionProperties(Properties values, MavenSession session, Uses uses) {
        super(values, uses);
        this.session = session;
    }

    static void watch(MavenSession session, Uses uses) throws ReflectiveOperationException {
        // The setters would copy them.
        for (String name : List.of("userProperties", "systemProperties")) {
            Field field = DefaultMavenExecutionRequest.class.getDeclaredField(name);
            field.setAccessible(true);
            Properties values = (Properties) field.get(session.getRequest());
            field.set(session.getRequest(), new SessionProperties(values, session, uses));
        }
    }

    @Override
    public int size() {
        return isMavensCopy() ? unwatched().size() : super.size();
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
        if (!isMavensCopy()) {
            return super.entrySet();
        }
        Map<Object, Object> copy = unwatched();
        if (session.getCurrentProject() != null
                && session.getCurrentProject().getProperties() instanceof WatchedProperties module
                && session.getUserProperties() instanceof WatchedProperties user) {
            // A user property comes between a system property and the module's.
            Map<Object, Object> below = module.unwatched();
            if (user != this) {
                below.putAll(user.unwatched());
            }
            copy.entrySet().removeAll(below.entrySet());
        }
        copy.keySet().forEach(this::get);
        return copy.entrySet();
    }

    private static boolean isMavensCopy() {
        String evaluator = PluginParameterExpressionEvaluator.class.getName();
        return StackWalker.getInstance().walk(frames -> frames.limit(FRAMES)
                .anyMatch(frame -> frame.getClassName().equals(evaluator) && frame.getMethodName().equals("<init>")));
    }
}
