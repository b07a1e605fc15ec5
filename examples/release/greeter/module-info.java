/**
 * Greeter. Greets people by name.
 *
 * @jhost.pin org.slf4j/slf4j-api 2.0.17
 */
module org.example.greeter {
    requires org.slf4j;

    exports org.example.greeter;
}
