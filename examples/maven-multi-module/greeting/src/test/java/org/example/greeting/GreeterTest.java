package org.example.greeting;

import org.junit.jupiter.api.Test;

class GreeterTest {
    @Test
    void usesTheFilteredResource() {
        Greetings.assertGreets("Maven", Greeter.greet("Maven"));
    }
}
