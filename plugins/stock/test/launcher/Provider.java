package jhost.launcher;

import java.util.List;

/** Drives one test framework. */
interface Provider {
    /** Runs those of the classes that the framework takes for tests. */
    void run(List<Class<?>> classes, Plan plan, Selection selection, Recorder recorder) throws Exception;
}
