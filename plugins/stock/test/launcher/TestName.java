package jhost.launcher;

/** How reports call a test. An empty name stands for the class as a whole. */
final class TestName {
    final String className;
    final String name;

    TestName(String className, String name) {
        this.className = className;
        this.name = name;
    }

    @Override
    public String toString() {
        return name.isEmpty() ? className : className + "#" + name;
    }
}
