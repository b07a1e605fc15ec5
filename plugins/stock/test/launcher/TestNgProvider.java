package jhost.launcher;

import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import jhost.agent.Agent;
import org.testng.IInvokedMethod;
import org.testng.IInvokedMethodListener;
import org.testng.IMethodSelector;
import org.testng.IMethodSelectorContext;
import org.testng.ITestNGListener;
import org.testng.ITestNGMethod;
import org.testng.ITestResult;
import org.testng.TestListenerAdapter;
import org.testng.TestNG;

/** Runs TestNG 6 and 7, on classes or on suite files. */
final class TestNgProvider implements Provider {
    /** Lower than that of TestNG's own selector, which so has the last word on disabled tests. */
    private static final int SELECTOR_PRIORITY = 5;

    // TestNG creates the selector from its name, so it cannot be handed these.
    private static Selection selection;
    private static Predicate<Collection<String>> groups;
    private static Recorder events;

    @Override
    public void run(List<Class<?>> classes, Plan plan, Selection selected, Recorder recorder) {
        selection = selected;
        groups = Groups.of(plan);
        events = recorder;
        Class<?>[] concrete = classes.stream()
                .filter(type -> !Modifier.isAbstract(type.getModifiers()))
                .toArray(Class<?>[]::new);
        TestNG testng = new TestNG(false);
        if (!plan.all("suite").isEmpty()) {
            testng.setTestSuites(plan.all("suite"));
        } else if (concrete.length > 0) {
            testng.setTestClasses(concrete);
        } else {
            return;
        }
        ITestNGListener listener = new Listener(recorder);
        testng.addListener(listener);
        ITestNGListener turns = new Turns();
        testng.addListener(turns);
        testng.addMethodSelector(Selector.class.getName(), SELECTOR_PRIORITY);
        testng.setVerbose(0);
        testng.run();
    }

    /** Applies the selection to tests, and the groups to configuration methods as well. */
    @SuppressWarnings("serial") // Serializable in TestNG 6 only.
    public static final class Selector implements IMethodSelector {
        @Override
        public boolean includeMethod(IMethodSelectorContext context, ITestNGMethod method, boolean isTest) {
            Class<?> type = method.getInstance() == null ? method.getRealClass() : method.getInstance().getClass();
            events.take(type.getName());
            boolean included = groups.test(Arrays.asList(method.getGroups()))
                    && (!isTest || selection.includesMethod(type.getName(), method.getMethodName()));
            context.setStopped(!included);
            return included;
        }

        @Override
        public void setTestMethods(List<ITestNGMethod> methods) {}
    }

    /** TestNG may mix the methods of several classes, so each method is a turn of its class. */
    private static final class Turns implements IInvokedMethodListener {
        @Override
        public void beforeInvocation(IInvokedMethod method, ITestResult result) {
            Agent.begin(result.getTestClass().getName());
        }

        @Override
        public void afterInvocation(IInvokedMethod method, ITestResult result) {
            if (servesOthers(method.getTestMethod())) {
                Agent.entangled();
            }
            Agent.end(result.getTestClass().getName());
        }

        /** Whether a method may need another class, or be needed by one. */
        private static boolean servesOthers(ITestNGMethod method) {
            return method.isBeforeSuiteConfiguration() || method.isBeforeTestConfiguration()
                    || method.isBeforeGroupsConfiguration() || method.getGroupsDependedUpon().length > 0
                    || Arrays.stream(method.getMethodsDependedUpon()).anyMatch(name -> isElsewhere(name, method));
        }

        private static boolean isElsewhere(String name, ITestNGMethod method) {
            return name.contains(".") && !name.startsWith(method.getRealClass().getName() + ".");
        }
    }

    private static final class Listener extends TestListenerAdapter {
        private static final String NAME = "jhost.name";

        private final Recorder recorder;
        private final Map<String, Integer> runs = new HashMap<>();

        Listener(Recorder recorder) {
            this.recorder = recorder;
        }

        @Override
        public void onTestStart(ITestResult result) {
            recorder.started(name(result));
        }

        @Override
        public void onTestSuccess(ITestResult result) {
            recorder.passed(name(result));
        }

        @Override
        public void onTestFailedButWithinSuccessPercentage(ITestResult result) {
            recorder.passed(name(result));
        }

        @Override
        public void onTestSkipped(ITestResult result) {
            recorder.skipped(name(result), Recorder.reasonOf(result.getThrowable()));
        }

        @Override
        public void onTestFailure(ITestResult result) {
            Throwable cause = result.getThrowable();
            recorder.failed(name(result), cause == null ? new AssertionError("no cause was given") : cause);
        }

        @Override
        public void onConfigurationFailure(ITestResult result) {
            onTestFailure(result);
        }

        /** As Surefire has it: {@code adds}, but {@code adds[1, 2](1)} for a run with parameters. */
        private synchronized TestName name(ITestResult result) {
            if (result.getAttribute(NAME) == null) {
                String className = result.getTestClass().getName();
                String name = result.getName();
                if (result.getParameters() != null && result.getParameters().length > 0) {
                    int run = runs.merge(className + "#" + name, 1, Integer::sum);
                    name += Arrays.toString(result.getParameters()) + "(" + run + ")";
                }
                result.setAttribute(NAME, new TestName(className, name));
            }
            return (TestName) result.getAttribute(NAME);
        }
    }
}
