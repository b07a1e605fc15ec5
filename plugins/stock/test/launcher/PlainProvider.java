package jhost.launcher;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import jhost.agent.Agent;

/** Runs the tests of a project without a framework, as Surefire does: public {@code test*} methods. */
final class PlainProvider implements Provider {
    @Override
    public void run(List<Class<?>> classes, Plan plan, Selection selection, Recorder recorder) {
        for (Class<?> type : classes) {
            if (!Modifier.isAbstract(type.getModifiers())) {
                Agent.begin(type.getName());
                Arrays.stream(type.getMethods())
                        .filter(method -> isTest(method) && selection.includesMethod(type.getName(), method.getName()))
                        .sorted(Comparator.comparing(Method::getName))
                        .forEach(method -> run(type, method, recorder));
                Agent.end(type.getName());
            }
        }
    }

    private static boolean isTest(Method method) {
        return method.getName().startsWith("test")
                && method.getParameterCount() == 0
                && method.getReturnType() == void.class
                && !Modifier.isStatic(method.getModifiers());
    }

    private static void run(Class<?> type, Method method, Recorder recorder) {
        TestName test = new TestName(type.getName(), method.getName());
        recorder.started(test);
        try {
            Object instance = type.getConstructor().newInstance();
            callIfPresent(instance, "setUp");
            try {
                method.invoke(instance);
            } finally {
                callIfPresent(instance, "tearDown");
            }
            recorder.passed(test);
        } catch (InvocationTargetException thrown) {
            recorder.threw(test, thrown.getCause());
        } catch (ReflectiveOperationException | LinkageError unusable) {
            recorder.threw(test, unusable);
        }
    }

    private static void callIfPresent(Object instance, String name) throws ReflectiveOperationException {
        for (Method method : instance.getClass().getMethods()) {
            if (method.getName().equals(name) && method.getParameterCount() == 0) {
                method.invoke(instance);
            }
        }
    }
}
