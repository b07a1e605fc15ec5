package org.example.greeter.test;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.example.greeter.Greeter;
import org.junit.jupiter.api.Test;

class GreeterTest {
    @Test
    void greetsSomeoneWithoutAName() {
        assertEquals("Hello, stranger", Greeter.greet(" "));
    }
}
