/**
 * What the tests of all modules require. It is never packaged.
 *
 * @jhost.pin org.junit.jupiter/junit-jupiter-api 5.13.4
 */
module shop.testing {
    requires org.junit.jupiter.api;
}
