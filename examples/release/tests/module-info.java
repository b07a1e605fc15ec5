/**
 * Tests of the greeter.
 *
 * @jhost.test org.example.greeter
 * @jhost.pin org.junit.jupiter/junit-jupiter-api 5.13.4
 */
module org.example.greeter.test {
    requires org.example.greeter;
    requires org.junit.jupiter.api;
}
