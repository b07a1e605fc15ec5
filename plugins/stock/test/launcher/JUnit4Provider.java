package jhost.launcher;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jhost.agent.Agent;
import org.junit.Test;
import org.junit.runner.Description;
import org.junit.runner.Request;
import org.junit.runner.RunWith;
import org.junit.runner.Runner;
import org.junit.runner.manipulation.Filter;
import org.junit.runner.manipulation.NoTestsRemainException;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;
import org.junit.runner.notification.RunNotifier;

/** Runs JUnit 4 tests, and those in JUnit 3's style. Uses only what every 4.x has. */
final class JUnit4Provider implements Provider {
    private static final Pattern METHOD_AND_CLASS = Pattern.compile("(.*)\\((.*)\\)", Pattern.DOTALL);

    @Override
    public void run(List<Class<?>> classes, Plan plan, Selection selection, Recorder recorder) {
        Filter filter = new Selected(selection, Groups.of(plan));
        RunNotifier notifier = new RunNotifier();
        Listener listener = new Listener(recorder);
        notifier.addListener(listener);
        for (Class<?> type : classes) {
            if (Modifier.isAbstract(type.getModifiers()) || !hasTests(type)) {
                continue;
            }
            recorder.entered(type.getName());
            Agent.begin(type.getName());
            Filter wanted = filter;
            for (int reruns = plan.reruns(); wanted != null; reruns--) {
                recorder.attempt(reruns <= 0);
                try {
                    Runner runner = Request.aClass(type).getRunner();
                    if (narrow(runner, wanted)) {
                        runner.run(notifier);
                    }
                } catch (Throwable escaped) {
                    // JUnit lets some errors through. As under Surefire, they fail this class alone.
                    recorder.threw(new TestName(type.getName(), ""), escaped);
                }
                wanted = reruns <= 0 ? null : listener.retry();
                listener.failed.clear();
            }
            Agent.end(type.getName());
        }
    }

    private static boolean hasTests(Class<?> type) {
        return type != null
                && (junit.framework.Test.class.isAssignableFrom(type)
                        || type.isAnnotationPresent(RunWith.class)
                        || Arrays.stream(type.getDeclaredMethods()).anyMatch(JUnit4Provider::isTestOrSuite)
                        || hasTests(type.getSuperclass()));
    }

    private static boolean isTestOrSuite(Method method) {
        return method.isAnnotationPresent(Test.class)
                || method.getName().equals("suite")
                        && junit.framework.Test.class.isAssignableFrom(method.getReturnType());
    }

    /** Drops the tests that are not selected, and says whether any are left. */
    private static boolean narrow(Runner runner, Filter filter) {
        Description all = runner.getDescription();
        if (!filter.shouldRun(all)) {
            return false;
        }
        try {
            // Some runners take badly to a filter, so they see one only if it matters.
            if (!keepsAll(filter, all)) {
                filter.apply(runner);
            }
            return true;
        } catch (NoTestsRemainException none) {
            return false;
        }
    }

    private static boolean keepsAll(Filter filter, Description node) {
        return filter.shouldRun(node) && node.getChildren().stream().allMatch(child -> keepsAll(filter, child));
    }

    private static TestName name(Description test) {
        Matcher parts = METHOD_AND_CLASS.matcher(test.getDisplayName());
        return parts.matches() ? new TestName(parts.group(2), parts.group(1)) : new TestName(test.getDisplayName(), "");
    }

    private static final class Selected extends Filter {
        private final Selection selection;
        private final Predicate<Collection<String>> groups;

        Selected(Selection selection, Predicate<Collection<String>> groups) {
            this.selection = selection;
            this.groups = groups;
        }

        @Override
        public boolean shouldRun(Description node) {
            if (node.isSuite()) {
                return node.getChildren().stream().anyMatch(this::shouldRun);
            }
            TestName test = name(node);
            // This stands in for all tests of a class that JUnit could not set up.
            return test.name.equals("initializationError")
                    || selection.includesMethod(test.className, test.name) && groups.test(categories(test));
        }

        @Override
        public String describe() {
            return "the selected tests";
        }

        private static Set<String> categories(TestName test) {
            Set<String> names = new HashSet<>();
            try {
                Class<?> type = Class.forName(test.className, false, ClassLoader.getSystemClassLoader());
                addCategories(type, names);
                for (Method method : type.getMethods()) {
                    if (method.getName().equals(Selection.withoutParameters(test.name))) {
                        addCategories(method, names);
                    }
                }
            } catch (ReflectiveOperationException notAClass) {
                // A runner may name its tests freely. Those have no categories.
            }
            return names;
        }

        /** By reflection, because categories came with JUnit 4.8. */
        private static void addCategories(AnnotatedElement element, Set<String> names)
                throws ReflectiveOperationException {
            for (Annotation annotation : element.getAnnotations()) {
                Class<?> type = annotation.annotationType();
                if (type.getName().equals("org.junit.experimental.categories.Category")) {
                    for (Class<?> category : (Class<?>[]) type.getMethod("value").invoke(annotation)) {
                        addWithSupertypes(category, names);
                    }
                }
            }
        }

        private static void addWithSupertypes(Class<?> type, Set<String> names) {
            if (type != null && names.add(type.getName())) {
                addWithSupertypes(type.getSuperclass(), names);
                Arrays.stream(type.getInterfaces()).forEach(parent -> addWithSupertypes(parent, names));
            }
        }
    }

    private static final class Failed extends Filter {
        private final Set<Description> tests;

        Failed(Set<Description> tests) {
            this.tests = new HashSet<>(tests);
        }

        @Override
        public boolean shouldRun(Description node) {
            return tests.contains(node) || node.getChildren().stream().anyMatch(this::shouldRun);
        }

        @Override
        public String describe() {
            return "the tests that failed";
        }
    }

    private static final class Listener extends RunListener {
        private final Recorder recorder;
        /** The tests that have started, and of which nothing bad is known yet. */
        private final Set<Description> passing = ConcurrentHashMap.newKeySet();
        private final Set<Description> failed = ConcurrentHashMap.newKeySet();

        Listener(Recorder recorder) {
            this.recorder = recorder;
        }

        /** Announces another attempt at the tests that have failed; null if there are none. */
        Filter retry() {
            failed.forEach(test -> recorder.retried(name(test)));
            return failed.isEmpty() ? null : new Failed(failed);
        }

        @Override
        public void testStarted(Description test) {
            passing.add(test);
            recorder.started(name(test));
        }

        @Override
        public void testFailure(Failure failure) {
            if (passing.remove(failure.getDescription())) {
                failed.add(failure.getDescription());
            }
            recorder.threw(name(failure.getDescription()), failure.getException());
        }

        /** Overrides from JUnit 4.5 on. */
        public void testAssumptionFailure(Failure failure) {
            passing.remove(failure.getDescription());
            recorder.skipped(name(failure.getDescription()), Recorder.reasonOf(failure.getException()));
        }

        @Override
        public void testIgnored(Description test) {
            passing.remove(test);
            recorder.skipped(name(test), "");
        }

        @Override
        public void testFinished(Description test) {
            if (passing.remove(test)) {
                recorder.passed(name(test));
            }
        }
    }
}
