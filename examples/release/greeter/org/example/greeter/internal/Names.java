package org.example.greeter.internal;

/** Its package is not exported, so it stays out of the Javadoc. */
public final class Names {
    private Names() {}

    public static String tidy(String name) {
        return name.isBlank() ? "stranger" : name.strip();
    }
}
