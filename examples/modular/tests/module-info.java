/**
 * Tests of the text utilities.
 *
 * @jhost.test demo.text
 * @jhost.pin org.junit.jupiter/junit-jupiter-api 5.13.4
 */
module demo.text.test {
    requires demo.text;
    requires org.junit.jupiter.api;
}
