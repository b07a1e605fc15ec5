package org.example.greeter;

import org.example.greeter.internal.Names;
import org.slf4j.LoggerFactory;

/** Makes greetings. */
public final class Greeter {
    private Greeter() {}

    /** Returns a greeting for someone of that name. */
    public static String greet(String name) {
        LoggerFactory.getLogger(Greeter.class).debug("greeting {}", name);
        return "Hello, " + Names.tidy(name);
    }
}
