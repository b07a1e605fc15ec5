package jhost.launcher;

import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.Launcher;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TagFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs every engine of the JUnit Platform. Uses only what versions 1.0 to 6 have in common. */
final class PlatformProvider implements Provider {
    @Override
    public void run(List<Class<?>> classes, Plan plan, Selection selection, Recorder recorder) throws Exception {
        // By name, once the session is open: its listeners may bring the loader that defines the tests.
        try (AutoCloseable session = openSession()) {
            LauncherDiscoveryRequestBuilder request = request(plan);
            classes.forEach(type -> request.selectors(DiscoverySelectors.selectClass(type.getName())));
            // Ahead of the filters on tags, so that it sees every test.
            PostDiscoveryFilter methods = test -> {
                take(test, recorder);
                return FilterResult.includedIf(
                        includes(selection, test.getSource().orElse(null)) && !Turns.isLeftOut(test, plan));
            };
            request.filters(methods);
            plan.all("groups").forEach(tags -> request.filters(TagFilter.includeTags(split(tags))));
            plan.all("excluded-groups").forEach(tags -> request.filters(TagFilter.excludeTags(split(tags))));
            execute(launcherOf(session), request, plan, recorder);
        }
    }

    private static LauncherDiscoveryRequestBuilder request(Plan plan) {
        LauncherDiscoveryRequestBuilder request = LauncherDiscoveryRequestBuilder.request();
        plan.pairs("parameter").forEach(pair -> request.configurationParameter(pair[0], pair[1]));
        return request;
    }

    /** Runs the tests, and then again those that have failed, as often as the plan allows. */
    private static void execute(Launcher launcher, LauncherDiscoveryRequestBuilder first, Plan plan, Recorder recorder) {
        LauncherDiscoveryRequestBuilder request = first;
        for (int reruns = plan.reruns(); ; reruns--) {
            Listener listener = new Listener(recorder, new Turns(plan));
            recorder.attempt(reruns <= 0);
            launcher.execute(request.build(), listener);
            if (listener.fault != null) {
                throw new IllegalStateException("a test's outcome could not be recorded", listener.fault);
            }
            if (reruns <= 0 || listener.failed.isEmpty()) {
                return;
            }
            request = request(plan);
            for (Map.Entry<String, TestName> test : listener.failed.entrySet()) {
                recorder.retried(test.getValue());
                request.selectors(DiscoverySelectors.selectUniqueId(test.getKey()));
            }
        }
    }

    /** Null before version 1.8, which has no sessions. */
    private static AutoCloseable openSession() throws ReflectiveOperationException {
        try {
            return (AutoCloseable) LauncherFactory.class.getMethod("openSession").invoke(null);
        } catch (NoSuchMethodException older) {
            return null;
        }
    }

    private static Launcher launcherOf(AutoCloseable session) throws ReflectiveOperationException {
        if (session == null) {
            return LauncherFactory.create();
        }
        Class<?> type = LauncherFactory.class.getMethod("openSession").getReturnType();
        return (Launcher) type.getMethod("getLauncher").invoke(session);
    }

    private static void take(TestDescriptor test, Recorder recorder) {
        TestSource source = test.getSource().orElse(null);
        if (source instanceof ClassSource) {
            recorder.take(((ClassSource) source).getClassName());
        }
        test.getParent().ifPresent(parent -> take(parent, recorder));
    }

    private static String[] split(String tags) {
        return Arrays.stream(tags.split(",")).map(String::trim).filter(tag -> !tag.isEmpty()).toArray(String[]::new);
    }

    private static boolean includes(Selection selection, TestSource source) {
        if (!(source instanceof MethodSource)) {
            return true;
        }
        MethodSource method = (MethodSource) source;
        return selection.includesMethod(method.getClassName(), method.getMethodName());
    }

    private static final class Listener implements TestExecutionListener {
        private final Recorder recorder;
        private final Turns turns;
        private final Set<String> reached = ConcurrentHashMap.newKeySet();
        /** By unique id. */
        private final Map<String, TestName> failed = Collections.synchronizedMap(new LinkedHashMap<>());
        private volatile TestPlan plan;
        /** The platform swallows what a listener throws, so a failure could go unseen with it. */
        private volatile Throwable fault;

        Listener(Recorder recorder, Turns turns) {
            this.recorder = recorder;
            this.turns = turns;
        }

        @Override
        public void testPlanExecutionStarted(TestPlan started) {
            plan = started;
        }

        @Override
        public void executionStarted(TestIdentifier node) {
            reached.add(node.getUniqueId());
            turns.begin(node, plan);
            if (node.isTest()) {
                recorder.started(name(node));
            } else if (isClass(node)) {
                recorder.entered(name(node).className);
            }
        }

        @Override
        public void executionSkipped(TestIdentifier node, String reason) {
            Set<TestIdentifier> children = plan.getChildren(node);
            if (reached.add(node.getUniqueId()) && children.isEmpty()) {
                recorder.skipped(name(node), reason);
            }
            children.forEach(child -> executionSkipped(child, reason));
        }

        @Override
        public void executionFinished(TestIdentifier node, TestExecutionResult result) {
            try {
                record(node, result);
            } catch (Throwable failure) {
                fault = failure;
            }
            turns.end(node);
        }

        private void record(TestIdentifier node, TestExecutionResult result) {
            Throwable cause = result.getThrowable().orElse(null);
            switch (result.getStatus()) {
                case SUCCESSFUL:
                    if (node.isTest()) {
                        recorder.passed(name(node));
                    }
                    break;
                case ABORTED:
                    reached.remove(node.getUniqueId());
                    executionSkipped(node, Recorder.reasonOf(cause));
                    break;
                default:
                    recorder.threw(name(node), cause == null ? new AssertionError("no cause was given") : cause);
                    if (node.isTest()) {
                        failed.put(node.getUniqueId(), name(node));
                    }
            }
        }

        /** As Surefire has it: {@code adds}, but {@code adds(int)[1]} for one of several runs. */
        private TestName name(TestIdentifier node) {
            String name = isClass(node) && !node.isTest() ? "" : node.getLegacyReportingName();
            return new TestName(className(node), name.endsWith("()") ? name.substring(0, name.length() - 2) : name);
        }

        /** The nearest class around a test, or else the name of its engine. */
        private String className(TestIdentifier node) {
            if (isClass(node)) {
                return ((ClassSource) node.getSource().get()).getClassName();
            }
            Optional<TestIdentifier> parent = plan.getParent(node);
            return parent.isPresent() ? className(parent.get()) : node.getDisplayName();
        }

        private static boolean isClass(TestIdentifier node) {
            return node.getSource().orElse(null) instanceof ClassSource;
        }
    }
}
