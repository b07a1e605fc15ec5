package org.example.greeting;

import static org.junit.jupiter.api.Assertions.assertTrue;

/** An assertion that other modules get through this module's test-jar. */
public final class Greetings {
    private Greetings() {}

    public static void assertGreets(String name, String greeting) {
        assertTrue(greeting.matches("[A-Za-z ]+, " + name + ", from version \\d.*"), greeting);
    }
}
