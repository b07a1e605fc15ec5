package org.example.greeting;

import java.util.ResourceBundle;

/** Greets with the words that the build filtered into {@code build.properties}. */
public final class Greeter {
    private static final ResourceBundle BUILD = ResourceBundle.getBundle("org.example.greeting.build");

    private Greeter() {}

    public static String greet(String name) {
        return "%s, %s, from version %s".formatted(BUILD.getString("salutation"), name, BUILD.getString("version"));
    }
}
