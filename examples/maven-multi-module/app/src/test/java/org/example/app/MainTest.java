package org.example.app;

import static org.example.greeting.Greetings.assertGreets;

import org.junit.jupiter.api.Test;

class MainTest {
    @Test
    void greetsTheWorldUnlessGivenNames() {
        assertGreets("world", Main.greeting());
        assertGreets("Java and Rust", Main.greeting("Java", "Rust"));
    }
}
