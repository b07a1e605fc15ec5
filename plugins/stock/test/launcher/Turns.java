package jhost.launcher;

import java.lang.annotation.Annotation;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import jhost.agent.Agent;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;

/**
 * Tells the agent whose turn it is on the JUnit Platform. Within that of a class, a slow test has one
 * as {@code Class#method}, and then so has the class's set-up, as {@code Class#}.
 */
final class Turns {
    /** The annotations of a class whose tests may need each other. */
    private static final String ENTANGLING = "FixMethodOrder|Stepwise|TestInstance|TestMethodOrder";

    private final List<String> slow;
    /** By the unique ids of their nodes. */
    private final Map<String, String> open = new ConcurrentHashMap<>();
    private final Set<String> settingUp = ConcurrentHashMap.newKeySet();
    private final Set<String> divided = ConcurrentHashMap.newKeySet();

    Turns(Plan plan) {
        slow = plan.all("slow");
    }

    /** Only where its class runs by itself, rather than in a suite. */
    static boolean isLeftOut(TestDescriptor test, Plan plan) {
        Optional<TestDescriptor> parent = test.getParent();
        return parent.flatMap(TestDescriptor::getParent).filter(TestDescriptor::isRoot).isPresent()
                && plan.all("left-out").contains(nameOf(parent.get().getSource(), test.getSource()));
    }

    void begin(TestIdentifier node, TestPlan tests) {
        TestIdentifier outermost = outermostClass(node, tests);
        if (outermost == null) {
            return;
        }
        ClassSource type = (ClassSource) outermost.getSource().get();
        String name = type.getClassName();
        if (outermost.equals(node)) {
            open(node, name);
            if (slow.stream().anyMatch(test -> test.startsWith(name + "#")) && !isEntangled(type)) {
                divided.add(name);
                settingUp.add(name);
                Agent.begin(name + "#");
            }
        } else if (divided.contains(name)) {
            if (node.isTest()) {
                endSetUp(name);
            }
            String test = nameOf(outermost.getSource(), node.getSource());
            if (slow.contains(test) && tests.getParent(node).equals(Optional.of(outermost))) {
                open(node, test);
            }
        }
    }

    void end(TestIdentifier node) {
        String name = open.remove(node.getUniqueId());
        if (name != null) {
            endSetUp(name);
            Agent.end(name);
        }
    }

    private void open(TestIdentifier node, String name) {
        open.put(node.getUniqueId(), name);
        Agent.begin(name);
    }

    private void endSetUp(String className) {
        if (settingUp.remove(className)) {
            Agent.end(className + "#");
        }
    }

    /** A suite, rather than its members. Null outside of any class. */
    private static TestIdentifier outermostClass(TestIdentifier node, TestPlan tests) {
        TestIdentifier outer = tests.getParent(node).map(parent -> outermostClass(parent, tests)).orElse(null);
        return outer == null && node.getSource().orElse(null) instanceof ClassSource ? node : outer;
    }

    private static boolean isEntangled(ClassSource type) {
        for (Annotation annotation : type.getJavaClass().getAnnotations()) {
            if (annotation.annotationType().getSimpleName().matches(ENTANGLING)) {
                return true;
            }
        }
        return false;
    }

    /** Empty unless they are a class and a method. */
    private static String nameOf(Optional<TestSource> type, Optional<TestSource> method) {
        if (type.orElse(null) instanceof ClassSource && method.orElse(null) instanceof MethodSource) {
            return ((ClassSource) type.get()).getClassName() + "#" + ((MethodSource) method.get()).getMethodName();
        }
        return "";
    }
}
